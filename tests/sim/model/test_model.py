"""The model against published values, finite differences and mechanics' identities."""

import copy
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.sim import InputError, load_robot
from armrig.sim.model.rotations import pose_error, quaternions

MOUNTED = {
    "base": {"position": [0.1, 0.2, 0.3], "rpy": [0.3, -0.2, 1]},
    "tool": {"name": "socket", "rpy": [1, 0, 2]},
}
ROBOTS = [load_robot(name, **MOUNTED) for name in ("scara", "ur5", "teaching-arm")]
cases = given(st.sampled_from(ROBOTS), st.integers(0, 2**32))


def random_motion(robot, seed):
    rng = np.random.default_rng(seed)
    return rng.uniform(robot.lower, robot.upper), *rng.normal(size=(2, robot.dof))


def test_teaching_arm_check_values():
    robot = load_robot("teaching-arm")
    pose = robot.fk(np.radians([30, -60, 20, 40, -50, 70]))
    assert_allclose(pose[:3, 3], [0.364706, 0.210563, 0.087208], atol=1e-6)
    assert_allclose(pose[:3, 2], [0.9933, 0.0049, -0.1152], atol=5e-5)
    assert_allclose(robot.fk(robot.home)[:3, 3], [0.322, 0, 0.3], atol=1e-12)


def test_ur5_follows_the_manufacturers_table():
    table = zip(
        [0, -0.425, -0.39225, 0, 0, 0],
        [0.089159, 0, 0, 0.10915, 0.09465, 0.0823],
        [90, 0, 0, 90, -90, 0],
        [3.7, 8.393, 2.33, 1.219, 1.219, 0.1879],
        [
            [0, -0.02561, 0.00193],
            [0.2125, 0, 0.11336],
            [0.15, 0, 0.0265],
            [0, -0.0018, 0.01634],
            [0, 0.0018, 0.01634],
            [0, 0, -0.001159],
        ],
    )
    table, robot, q = list(table), load_robot("ur5"), np.array([0.3, -1, 0.8, 2, -0.6, 1.1])

    def pose_and_energy(q):
        pose, energy = np.eye(4), 0
        for angle, (a, d, alpha, mass, com) in zip(q, table):
            link = np.eye(4)
            link[:3, :3] = Rotation.from_euler("ZX", [angle, np.radians(alpha)]).as_matrix()
            link[:3, 3] = a * np.cos(angle), a * np.sin(angle), d
            pose = pose @ link
            energy += mass * 9.81 * (pose @ [*com, 1])[2]
        return pose, energy

    slope = [(pose_and_energy(q + h)[1] - pose_and_energy(q - h)[1]) / 2e-6 for h in 1e-6 * np.eye(6)]
    assert_allclose(robot.fk(q), pose_and_energy(q)[0], atol=1e-12)
    assert_allclose(robot.gravity(q), slope, atol=1e-6)


@cases
def test_batches_agree_with_single_poses(robot, seed):
    q = [random_motion(robot, seed + row)[0] for row in range(3)]
    assert_allclose(robot.fk(q), [robot.fk(row) for row in q], atol=1e-12)


@cases
def test_jacobians_are_the_rate_of_the_pose(robot, seed):
    q, dq, _ = random_motion(robot, seed)
    before, pose, after = robot.fk([q - 1e-6 * dq, q, q + 1e-6 * dq])
    turn = Rotation.from_matrix(after[:3, :3] @ before[:3, :3].T).as_rotvec()
    twist = np.array([(after - before)[:3, 3], turn]) / 2e-6
    assert_allclose(robot.jacobian(q) @ dq, twist.ravel(), atol=1e-7)
    assert_allclose(robot.jacobian(q, "tool") @ dq, (twist @ pose[:3, :3]).ravel(), atol=1e-7)


@cases
def test_the_terms_of_the_dynamics_fit_together(robot, seed):
    q, dq, ddq = random_motion(robot, seed)
    mass, coriolis, tau = robot.mass_matrix(q), robot.coriolis(q, dq), robot.inverse_dynamics(q, dq, ddq)
    mass_rate = (robot.mass_matrix(q + 1e-6 * dq) - robot.mass_matrix(q - 1e-6 * dq)) / 2e-6
    assert_allclose(mass @ ddq + coriolis @ dq + robot.gravity(q), tau, atol=1e-9)
    assert_allclose(mass_rate, coriolis + coriolis.T, atol=1e-6)
    assert_allclose(robot.forward_dynamics(q, dq, tau), ddq, atol=1e-8)


def test_base_and_tool_frames_stand_before_and_after_the_chain():
    base, tool = np.eye(4), np.eye(4)
    base[:3, :3], tool[:3, :3] = Rotation.random(2, 1).as_matrix()
    base[:3, 3], tool[:3, 3] = [1, 2, 3], [0.1, 0, 0.2]
    q = np.arange(6) / 5
    assert_allclose(
        load_robot("ur5", base=base, tool=tool).fk(q), base @ load_robot("ur5").fk(q) @ tool, atol=1e-11
    )


def test_payload_rotor_and_mass_scale_enter_the_model():
    bare, q = load_robot("ur5"), np.arange(6) / 5
    assert_allclose(
        load_robot("ur5", payload=2).gravity(q) - bare.gravity(q), 2 * 9.81 * bare.jacobian(q)[2], atol=1e-9
    )
    rotors = bare.mass_matrix(q) - load_robot("ur5", rotor_inertia=0).mass_matrix(q)
    assert_allclose(rotors, np.diag([1.5, 1.5, 1.5, 0.1, 0.1, 0.1]), atol=1e-12)
    assert_allclose(load_robot("ur5", mass_scale=1.1).gravity(q), 1.1 * bare.gravity(q), atol=1e-9)


def test_quaternions_agree_with_scipy_and_never_jump():
    turns = Rotation.from_rotvec(np.linspace(0, 13, 200)[:, None] * [0.6, -0.3, 0.74])
    found = quaternions(turns.as_matrix())
    assert_allclose(np.abs((found * turns.as_quat()).sum(axis=1)), 1)
    assert np.abs(np.diff(found, axis=0)).max() < 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: load_robot("ur6"), "Did you mean 'ur5'"),
        (lambda: load_robot("ur5", tip="flang"), "Did you mean 'flange'"),
        (lambda: load_robot("ur5", rotor_inertia=[1, 2]), "has 2 values; give 6"),
        (lambda: load_robot("missing.urdf"), "there is no file"),
        (lambda: load_robot("scara").gravity([0, 0]), "has 3 joints"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("name", ["ur5", "scara"])
@pytest.mark.parametrize("rows", [3, 100])
def test_the_chains_motion_and_efforts_are_pinocchios(name, rows):
    robot = load_robot(name, tool="probe", base={"position": [0.1, 0.2, 0.3], "rpy": [0.3, 0.2, 0.1]})
    rng = np.random.default_rng(0)
    (q, dq), wrenches = rng.uniform(-1, 1, (2, rows, robot.dof)), rng.normal(size=(rows, 6))
    poses, jacobians = np.array([robot.fk(row) for row in q]), np.array([robot.jacobian(row) for row in q])
    positions, rotations, twists = robot.chain.motion(q, dq)
    assert_allclose(positions, poses[:, :3, 3], atol=1e-12)
    assert_allclose(rotations, poses[:, :3, :3], atol=1e-12)
    assert_allclose(twists, np.einsum("nij,nj->ni", jacobians, dq), atol=1e-12)
    assert_allclose(
        robot.chain.joint_efforts(q, wrenches), np.einsum("nij,ni->nj", jacobians, wrenches), atol=1e-12
    )


@pytest.mark.parametrize("angle", [0, 1e-9, 0.3, 2.09, 2.1, np.pi - 1e-4])
def test_the_pose_error_is_scipys_rotation_vector(angle):
    turn, start = angle * np.array([2, -3, 6]) / 7, Rotation.from_rotvec([0.4, 1.1, -0.7])
    goal, pose = np.eye(4), np.eye(4)
    goal[:3, :3], pose[:3, :3] = (Rotation.from_rotvec(turn) * start).as_matrix(), start.as_matrix()
    goal[:3, 3], pose[:3, 3] = (1, 2, 3), (0.5, 0.5, 0.5)
    assert_allclose(pose_error(goal, pose), [0.5, 1.5, 2.5, *turn], atol=1e-11)


def test_threads_share_a_robot():
    robot = load_robot("ur5")
    rows = np.random.default_rng(0).uniform(-3, 3, (4, 6))

    def answers(q):
        parts = robot.fk(q), *robot.chain.pose_and_jacobian(q), *robot.sensor_dynamics(q, q, q)
        return b"".join(part.tobytes() for part in parts)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            seen = list(threads.map(lambda q: {answers(q) for _ in range(5000)}, rows))
    finally:
        sys.setswitchinterval(interval)
    assert seen == [{answers(q)} for q in rows]


def test_a_robot_can_be_copied_and_pickled():
    robot = load_robot("ur5", tool="probe")
    for twin in (copy.deepcopy(robot), pickle.loads(pickle.dumps(robot))):
        assert_allclose(twin.gravity(robot.home), robot.gravity(robot.home), rtol=0, atol=0)
        assert len(twin.ik(robot.fk(robot.home))) == 8


def test_friction_that_is_set_after_loading_counts():
    robot, ones = load_robot("scara"), np.ones(3)
    free = robot.inverse_dynamics(ones, ones, ones)
    robot.coulomb_friction = 2 * ones
    assert_allclose(robot.inverse_dynamics(ones, ones, ones), free + 2)


@pytest.mark.parametrize("in_place", [False, True])
@pytest.mark.parametrize(
    "ask",
    [
        lambda robot: robot.mass_matrix(robot.home),
        lambda robot: robot.inverse_dynamics(robot.home, [1] * 6, [1] * 6),
        lambda robot: robot.forward_dynamics(robot.home, [1] * 6, [1] * 6),
        lambda robot: robot.pinocchio_model().armature.copy(),
    ],
)
def test_rotor_inertia_that_is_set_after_loading_counts(ask, in_place):
    robot = load_robot("ur5")
    before = ask(robot)
    if in_place:
        robot.rotor_inertia[:] = 4
    else:
        robot.rotor_inertia = 4
    assert not np.allclose(ask(robot), before)
    assert_allclose(ask(robot), ask(load_robot("ur5", rotor_inertia=4)))
    assert_allclose(ask(load_robot("ur5")), before)
