"""The built-in laws do what their equations say."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from armrig.controllers import Target
from armrig.controllers.inverse_dynamics import InverseDynamics
from armrig.controllers.planning.piecewise import cubic_spline, quintic_moves
from armrig.controllers.pose_follower import PoseFollower
from armrig.controllers.position import PositionLoop
from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.sim import load_robot
from armrig.sim.model.rotations import displaced

PUSHED = {
    "robot": {"name": "ur5", "tool": "socket"},
    "duration": 4,
    "disturbances": [{"type": "wrench", "force": [20, -10, 15], "torque": [1, 0.5, -2]}],
}


def give(trace, row=-1):
    """How far the tool has moved and turned since the start."""
    first, last = trace["tcp_pose"][[0, row]]
    turn = Rotation.from_quat(last[3:]) * Rotation.from_quat(first[3:]).inv()
    return np.concatenate([last[:3] - first[:3], turn.as_rotvec()])


# The longest runs are made once, by the tests in test_scara.py and test_weld_planning.py, which assert this too.
@pytest.mark.parametrize(
    "name", sorted({*built_in_scenarios()} - {"scara-impedance", "scara-impedance-push", "weld-crack"})
)
def test_built_in_scenario_succeeds(built_in, name):
    metrics = built_in(name).metrics
    assert metrics["success"] and not metrics["warning_codes"], metrics


def test_cartesian_impedance_gives_way_by_force_over_stiffness(built_in):
    trace = built_in("ur5-impedance-push").trace
    assert_allclose(give(trace, 799)[:3], np.array([20, -10, 15]) / 1000, rtol=0.02)
    assert_allclose(trace["wrench"][600:799, :3].mean(axis=0), [20, -10, 15], atol=0.1)


@pytest.mark.parametrize("law", ["cartesian_impedance", "admittance"])
def test_all_six_axes_give_way_by_their_own_stiffness(law):
    controller = {
        "type": law,
        "stiffness": [2000, 1000, 3000],
        "rotational_stiffness": [50, 80, 100],
        "damping": 400,
    }
    expected = np.divide([20, -10, 15, 1, 0.5, -2], [2000, 1000, 3000, 50, 80, 100])
    assert_allclose(give(run({**PUSHED, "controller": controller}).trace), expected, rtol=0.02)


@pytest.mark.parametrize(("frame", "expected"), [("base", [0.02, 0, 0]), ("tool", [0, -0.01, 0])])
def test_admittance_yields_only_along_its_axes(frame, expected):
    trace = run({**PUSHED, "controller": {"type": "admittance", "axes": ["x"], "frame": frame}}).trace
    assert_allclose(give(trace), [*expected, 0, 0, 0], atol=1e-4)


def test_the_model_can_differ_from_the_plant():
    loaded = {"robot.payload": 2, "expect": {}}
    assert run("ur5-quintic", loaded).metrics["final_joint_error"] < 1e-6
    assert run("ur5-quintic", {**loaded, "model.payload": 0}).metrics["final_joint_error"] > 0.01


def test_cubics_agree_with_scipy():
    times, points = np.array([0.5, 1, 2.5, 3, 5]), np.random.default_rng(0).normal(size=(5, 3))
    t, expected = np.linspace(0.5, 4.999, 100), CubicSpline(times, points, bc_type="clamped")
    target = cubic_spline(times, points)(t)
    assert_allclose([target.q, target.dq, target.ddq], [expected(t, order) for order in range(3)], atol=1e-10)


def test_a_quintic_rests_at_its_ends_and_peaks_midway():
    target = quintic_moves(np.array([1.0, 3]), np.array([[1.0], [5]]))(np.array([0, 1, 2, 3 - 1e-7, 9]))
    assert_allclose(target.q.ravel(), [1, 1, 3, 5, 5])
    assert_allclose(target.dq.ravel(), [0, 0, 15 / 8 * 4 / 2, 0, 0], atol=1e-9)
    assert_allclose(target.ddq, 0, atol=1e-5)


def test_a_step_jumps_on_its_tick():
    trace = run(
        "scara-inverse-dynamics", {"reference": {"type": "step", "to": 0.1, "at": 0.035}, "duration": 0.1}
    ).trace
    assert_allclose(trace["q_ref"][:, 0], [0] * 7 + [0.1] * 14)


def test_inverse_dynamics_breaks_a_sticking_joint_loose():
    metrics = run("scara-inverse-dynamics", {"robot.coulomb_friction": 5, "duration": 2}).metrics
    assert metrics["max_joint_error"] < 0.001


SPEEDS = [
    (0, "completed"),
    ([0] * 6, "completed"),
    (np.zeros(6, int), "completed"),
    (np.zeros(3), "controller_error"),
]


@pytest.mark.parametrize(("dq", "outcome"), SPEEDS)
def test_a_subclass_may_pass_what_numpy_would_take(dq, outcome):
    class FromUpdate(PositionLoop):
        def update(self, state, target):
            return Target(target.q.tolist(), dq, 0)

    class FromControl(InverseDynamics):
        def control(self, state, target):
            return super().control(state, Target(target.q, dq, target.ddq))

    for law in (FromUpdate, FromControl):
        metrics = run({"robot": "ur5", "duration": 0.05, "controller": {"type": law}}).metrics
        assert metrics["outcome"] == outcome
        assert ("(6,)" in metrics["message"]) == (outcome == "controller_error")


def test_a_subclass_may_change_the_gains():
    class Soft(InverseDynamics):
        def update(self, state, target):
            self.kp, self.kd = 25, 10

    changed, given = (
        run("ur5-quintic", {"duration": 0.5, "controller": law}).trace["q"]
        for law in ({"type": Soft}, {"type": "inverse_dynamics", "kp": 25, "kd": 10})
    )
    assert_array_equal(changed, given)


@pytest.mark.parametrize(("name", "rows"), [("ur5", 6), ("teaching-arm", 6), ("scara", 3)])
def test_the_followers_step_is_damped_least_squares_at_singularities_too(name, rows):
    robot, rng = load_robot(name, max_speed=1e6), np.random.default_rng(0)
    for q in (*rng.uniform(-2, 2, (50, robot.dof)), *rng.integers(-1, 2, (50, robot.dof)) * np.pi / 2):
        q, offset = q.clip(robot.lower + 0.01, robot.upper - 0.01), 1e-6 * rng.normal(size=6)
        follower = PoseFollower(robot, q, 0.005)
        follower.follow(displaced(robot.fk(q), offset))
        stacked = np.vstack([robot.jacobian(q)[:rows], np.sqrt(1e-5) * np.eye(robot.dof)])
        expected = np.linalg.lstsq(stacked, np.pad(offset[:rows], (0, robot.dof)))[0]
        assert_allclose(follower.q - q, expected, atol=1e-6 * np.abs(expected).max())
