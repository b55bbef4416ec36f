"""The laws on arms with too few joints or too many, at limits and at singularities."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_arms import random_arm
from scipy.linalg import null_space
from scipy.spatial.transform import Rotation

from armrig.controllers.pose_follower import PoseFollower
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot
from armrig.sim.model.rotations import displaced

ELBOW_UP = [0, -np.pi / 2, np.pi / 2, -np.pi / 2, -np.pi / 2, 0]
BARE_UR5 = {"name": "ur5", "rotor_inertia": 0}
PANDA = {
    "urdf": "package://pybullet_data/franka_panda/panda.urdf",
    "tip": "panda_link8",
    "rotor_inertia": 0.1,
}
PANDA_START = [0, -0.3, 0, -2.2, 0, 2, 0.8]
RANDOM_ARMS = pytest.mark.parametrize(
    ("joints", "rotors"), [(joints, rotors) for joints in range(3, 8) for rotors in (True, False)]
)


def pushed(robot, start, controller, duration, *wrenches, **more):
    loads = [{"type": "wrench", **wrench} for wrench in wrenches]
    scenario = {"robot": robot, "start": start, "controller": controller, "duration": duration}
    result = run({**scenario, "disturbances": loads, **more})
    assert result.metrics["outcome"] == "completed", result.metrics["message"]
    return result.trace


def give(trace):
    first, last = trace["tcp_pose"][[0, -1]]
    return last[:3] - first[:3], (
        Rotation.from_quat(last[3:]) * Rotation.from_quat(first[3:]).inv()
    ).as_rotvec()


def steadily(robot, start, controller, duration, *loads):
    """A run under these loads, with the substeps that its note asks for."""
    scenario = {"robot": robot, "start": start, "controller": controller, "duration": duration}
    scenario["disturbances"] = list(loads)
    asked = [note.split("'substeps' to ")[1] for note in Experiment(scenario).notes if "can fling" in note]
    return run(scenario | {"substeps": int(asked[0].split()[0]) if asked else 1})


@RANDOM_ARMS
def test_the_position_servo_holds_any_load_that_its_drives_can(joints, rotors, seed=0):
    arm, rng = random_arm(seed + rotors, joints, rotors), np.random.default_rng([seed, joints])
    room = arm.robot.max_effort - np.abs(arm.robot.gravity(arm.start))
    load = rng.uniform(0.3, 0.8, joints) * rng.choice([-1, 1], joints) * room
    result = steadily(arm.section, arm.start, "position", 1, {"type": "joint_torque", "value": load})
    assert_allclose(result.trace["q"][-1], arm.start, atol=1e-6)


@RANDOM_ARMS
def test_admittance_gives_way_by_force_over_stiffness_along_the_axes_that_the_arm_has(joints, rotors, seed=0):
    arm, rng = random_arm(seed + rotors, joints, rotors), np.random.default_rng([seed, joints])
    force, torque = rng.normal(0, 3, 3), rng.normal(0, 0.3, 3)
    law = {"type": "admittance", "damping": 140, "rotational_damping": 6.5}
    trace = pushed(arm.section, arm.start, law, 1.2, {"force": force, "torque": torque})
    moved, turned = give(trace)
    assert_allclose(moved, force / 1000, atol=3e-5)
    # About the axes that are left once the position is set, the springs balance the torque.
    jacobian = arm.robot.jacobian(trace["q"][-1])
    axes = jacobian[3:] @ null_space(jacobian[:3])
    assert_allclose(turned @ axes, torque / 50 @ axes, atol=2e-4)


@pytest.mark.parametrize("torque", [1, 25])
def test_a_wrist_with_no_rotor_comes_back_under_a_sudden_torque(torque):
    load = {"type": "wrench", "frame": "tool", "torque": [0, 0, torque], "start": 0.05}
    assert_allclose(steadily(BARE_UR5, ELBOW_UP, "position", 0.7, load).trace["q"][-1], ELBOW_UP, atol=1e-6)


def test_an_overloaded_servo_does_not_wind_up():
    load = {"type": "joint_torque", "value": [0, 0, 0, 0, 0, 29], "stop": 1}
    robot = {"name": "ur5", "viscous_friction": 2}
    wrist = steadily(robot, ELBOW_UP, "position", 1.8, load).trace["q"][:, 5]
    assert wrist.max() > 0.3
    assert abs(wrist[-1]) < 1e-4


@pytest.mark.parametrize(("rotor_inertia", "blamed"), [(0, True), (1e-4, False)])
def test_the_substeps_note_names_missing_rotor_inertia(rotor_inertia, blamed):
    robot = {"name": "ur5", "rotor_inertia": rotor_inertia}
    (note,) = Experiment({"robot": robot, "controller": "cartesian_impedance"}).notes
    assert ("'wrist_3_joint' has no rotor inertia" in note and "'robot.rotor_inertia'" in note) == blamed


def test_admittance_rests_at_the_edge_of_reach_and_comes_back():
    start, law = [0, -0.2, 0.3, -1.67, -1.57, 0], {"type": "admittance", "damping": 150}
    trace = pushed("ur5", start, law, 3, {"force": [-40, 0, 0], "stop": 1.5})
    # The upper arm and the forearm, 0.425 and 0.392 m, span all but half a millimetre of their sum.
    elbow = trace["q"][290, 2]
    assert 0.817 - abs(0.425 + 0.392 * np.exp(1j * elbow)) < 5e-4
    assert np.abs(trace["dq"][250:290]).max() < 0.01
    assert_allclose(trace["q"][-1], start, atol=1e-3)


@pytest.mark.parametrize("law", ["admittance", "cartesian_impedance"])
def test_four_joints_rest_at_full_stretch(law):
    rows = [{"d": 0.1, "alpha": "90 deg"}, {"a": 0.15}, {"a": 0.14}, {"a": 0.08}]
    robot = {"dh": {"convention": "standard", "joints": rows}, "rotor_inertia": 0.01}
    controller = {"type": law, "stiffness": 100, "damping": 30}
    trace = pushed(robot, [0, 0.5, -0.8, -0.3], controller, 2, {"force": [20, 0, 0]})
    assert np.linalg.norm(trace["tcp_pose"][-1, :3] - [0, 0, 0.1]) == pytest.approx(0.37, abs=1e-3)
    assert np.abs(trace["dq"][-20:]).max() < 0.05


@pytest.mark.parametrize("mass", [5, 50])
def test_admittance_leaves_a_stop_at_once(mass):
    law = {"type": "admittance", "stiffness": 0, "damping": 100, "mass": mass}
    down, up = {"force": [0, 0, -20], "stop": 1.5}, {"force": [0, 0, 20], "start": 1.5}
    trace = pushed("scara", [0.3, 1, 0.1], law, 1.9, down, up)
    assert trace["q"][295, 2] == pytest.approx(load_robot("scara").lower[2], abs=1e-4)
    assert trace["tcp_twist"][-1, 2] == pytest.approx(0.2 * (1 - np.exp(-0.4 * 100 / mass)), rel=0.03)


def test_admittances_turns_compose():
    law = {"type": "admittance", "rotational_stiffness": 0, "rotational_damping": 1, "rotational_mass": 0.05}
    first, second = {"torque": [0, 0, 2], "stop": 1.8}, {"torque": [0.5, 0, 0], "start": 2.1}
    trace = pushed("ur5", [*ELBOW_UP[:5], 3], law, 2.5, first, second)
    assert_allclose(trace["tcp_twist"][-1, 3:], [0.5, 0, 0], atol=0.003)


@pytest.mark.parametrize("law", ["admittance", "cartesian_impedance", "impedance", "hybrid"])
def test_spare_joints_keep_the_references_posture(law):
    robot, end = load_robot(PANDA), np.add(PANDA_START, [0.6, 0, -0.4, 0, 0.3, 0, 0])
    controller = {"type": law, "force": [0, 0, 0]} if law == "hybrid" else {"type": law}
    knock = {"type": "joint_torque", "value": 2 * null_space(robot.jacobian(PANDA_START))[:, 0], "stop": 0.2}
    reference = {"type": "stops", "points": [PANDA_START, end], "dwell": 0.1, "move_time": 1}
    trace = pushed(PANDA, PANDA_START, controller, 2.2, reference=reference, disturbances=[knock])
    q = trace["q"][-1]
    assert abs((q - end) @ null_space(robot.jacobian(q))[:, 0]) < 1e-3
    assert_allclose(q, end, atol=0.05)


@pytest.mark.parametrize("joints", [3, 4, 5])
def test_cartesian_impedance_puts_the_position_first(joints):
    arm = random_arm(2, joints)
    trace = pushed(arm.section, arm.start, "cartesian_impedance", 1.5, {"force": [3, -4, 2]})
    assert_allclose(give(trace)[0], [0.003, -0.004, 0.002], atol=2e-5)


def test_a_spare_joint_makes_up_for_one_on_its_limit():
    robot = load_robot(PANDA)
    start = np.array([robot.upper[0] - 0.02, 0.5, *PANDA_START[2:]])
    goal, follower = robot.fk(start + np.eye(7)[0] * 0.2), PoseFollower(robot, start, 0.005)
    for _ in range(100):
        follower.follow(goal, posture=start + np.eye(7)[0] * 0.2)
        assert follower.q[0] <= robot.upper[0] + 1e-12
    assert follower.q[0] == pytest.approx(robot.upper[0])
    assert_allclose(follower.reached, goal, atol=1e-6)


def test_the_follower_says_when_it_falls_short_and_comes_to_rest():
    robot = load_robot("ur5")
    follower = PoseFollower(robot, np.array(ELBOW_UP), 0.005)
    follower.follow(near := displaced(follower.reached, np.full(6, 1e-4)))
    assert not follower.constrained
    assert_allclose(follower.reached, near, atol=1e-6)
    far = displaced(near, np.array([-1, 0, 0, 0, 0, 0]))
    speeds = np.array([follower.follow(far).dq for _ in range(600)])
    assert follower.constrained
    assert (np.abs(speeds) <= robot.max_speed + 1e-9).all()
    assert np.abs(speeds[-1]).max() < 0.01


@pytest.mark.parametrize("position", [[1, 0, 0], [0.5, 0, 1.2], [0, -3, 0]])
def test_a_lock_out_of_reach_is_refused_before_the_run(position):
    with pytest.raises(InputError, match=r"position.*out of reach"):
        Experiment("twistlock-open", {"task.position": position})
