"""The tick's kernels give the same bits in plain Python and compiled, and the change can come at any time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from armrig.controllers import Target
from armrig.controllers.damped_step import damped_step
from armrig.controllers.inverse_dynamics import InverseDynamics
from armrig.controllers.position import PositionLoop
from armrig.scenarios import run
from armrig.sim import compiling, kernels, load_robot, load_trace
from armrig.sim.model.rotations import pose_error

RUNS = [
    ("twistlock-open", {"duration": 4, "sensor.delay": "10 ms", "sensor.force_range": 12}),
    ("ur5-quintic", {"duration": 1, "model.tool.position": [0, 0, 0.01], "model.base.rpy": [0.01, 0, 0]}),
    ("ur5-surface-follow", {"duration": 2, "substeps": 2}),
    ("scara-inverse-dynamics", {"duration": 1, "robot.tool": "probe", "robot.coulomb_friction": 0.1}),
]
SPEEDS = [
    (0, "completed"),
    ([0] * 6, "completed"),
    (np.zeros(6, int), "completed"),
    (np.zeros(3), "controller_error"),
]


@pytest.fixture(autouse=True)
def plain_afterwards():
    yield
    kernels.use_numba(False)


def test_compiled_runs_give_the_same_bits(monkeypatch):
    unreached = set()

    def watched(function):
        unreached.add(function)
        return lambda *arguments: unreached.discard(function) or function(*arguments)

    for kernel in kernels._kernels:
        kernel.run = watched(kernel.plain)
    plain = [run(*case).trace for case in RUNS]
    assert not unreached

    # The change comes by itself, in the middle of the first run.
    monkeypatch.setattr(kernels, "_steps_left", 700)
    for case, expected in zip(RUNS, plain):
        for name, values in run(*case).trace.items():
            assert_array_equal(values, expected[name], f"{case[0]}: {name}")
    assert all(hasattr(kernel.run, "py_func") for kernel in kernels._kernels)

    # What is not n floats must not fail only once a process has stepped for long.
    for dq, outcome in SPEEDS:
        test_a_subclass_may_pass_what_numpy_would_take(dq, outcome)


def test_short_runs_do_not_load_numba(monkeypatch):
    monkeypatch.setattr(kernels, "_steps_left", 100)
    run("ur5-quintic", {"duration": 0.1})
    assert all(kernel.run is kernel.plain for kernel in kernels._kernels)


def test_ctrl_c_while_compiling_keeps_the_run(monkeypatch, tmp_path):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(compiling, "_compiled", interrupted)
    monkeypatch.setattr(kernels, "_steps_left", 700)
    with pytest.raises(KeyboardInterrupt):
        run("ur5-quintic", out=tmp_path)
    assert len(load_trace(tmp_path)["t"]) == 500


def test_a_broken_numba_costs_only_the_speed(monkeypatch, capsys):
    def broken():
        raise ImportError("Numba needs an older NumPy")

    expected = run("ur5-quintic", {"duration": 0.2}).trace["wrench"]
    monkeypatch.setattr(compiling, "_numba", broken)
    assert not kernels.use_numba(True)
    assert_array_equal(run("ur5-quintic", {"duration": 0.2}).trace["wrench"], expected)
    assert capsys.readouterr().err.count("Numba needs an older NumPy") == 1


def test_feeling_at_every_tick_changes_no_bit_of_the_wrench():
    class Feels(PositionLoop):
        def update(self, state, target):
            assert state.wrench.shape == (6,)

    by_row, in_blocks = (
        run("ur5-quintic", {"controller": {"type": law}}).trace for law in (Feels, "position")
    )
    assert_array_equal(by_row["wrench"], in_blocks["wrench"])
    assert np.ptp(by_row["wrench"], axis=0).all()


@pytest.mark.parametrize("name", ["ur5", "scara"])
@pytest.mark.parametrize("rows", [3, 100])
def test_the_chains_motion_and_efforts_are_pinocchios(name, rows):
    robot = load_robot(name, tool="probe", base={"position": [0.1, 0.2, 0.3], "rpy": [0.3, 0.2, 0.1]})
    rng = np.random.default_rng(0)
    (q, dq), wrenches = rng.uniform(-1, 1, (2, rows, robot.dof)), rng.normal(size=(rows, 6))
    poses, jacobians = np.array([robot.fk(row) for row in q]), np.array([robot.jacobian(row) for row in q])
    positions, rotations, twists = robot._chain.motion(q, dq)
    assert_allclose(positions, poses[:, :3, 3], atol=1e-12)
    assert_allclose(rotations, poses[:, :3, :3], atol=1e-12)
    assert_allclose(twists, np.einsum("nij,nj->ni", jacobians, dq), atol=1e-12)
    assert_allclose(
        robot._chain.joint_efforts(q, wrenches), np.einsum("nij,ni->nj", jacobians, wrenches), atol=1e-12
    )


@pytest.mark.parametrize(("name", "rows"), [("ur5", 6), ("teaching-arm", 6), ("scara", 3)])
def test_the_damped_step_is_lapacks_at_singularities_too(name, rows):
    robot, rng = load_robot(name), np.random.default_rng(0)
    for q in (*rng.uniform(-2, 2, (50, robot.dof)), *rng.integers(-1, 2, (50, robot.dof)) * np.pi / 2):
        jacobian, offset, change = robot.jacobian(q), rng.normal(size=6), np.empty(robot.dof)
        damped_step.run(change, jacobian, offset, rows == 6)
        kept = jacobian[:rows]
        expected = kept.T @ np.linalg.solve(kept @ kept.T + 1e-5 * np.eye(rows), offset[:rows])
        assert_allclose(change, expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("angle", [0, 1e-9, 0.3, 2.09, 2.1, np.pi - 1e-4])
def test_the_pose_error_is_scipys_rotation_vector(angle):
    turn, start = angle * np.array([2, -3, 6]) / 7, Rotation.from_rotvec([0.4, 1.1, -0.7])
    goal, pose = np.eye(4), np.eye(4)
    goal[:3, :3], pose[:3, :3] = (Rotation.from_rotvec(turn) * start).as_matrix(), start.as_matrix()
    goal[:3, 3], pose[:3, 3] = (1, 2, 3), (0.5, 0.5, 0.5)
    assert_allclose(pose_error(goal, pose), [0.5, 1.5, 2.5, *turn], atol=1e-11)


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
        assert ("shape (6,)" in metrics["message"]) == (outcome == "controller_error")


def test_a_subclass_may_change_the_gains():
    class Soft(InverseDynamics):
        def update(self, state, target):
            self.kp, self.kd = 25, 10

    changed, given = (
        run("ur5-quintic", {"duration": 0.5, "controller": law}).trace["q"]
        for law in ({"type": Soft}, {"type": "inverse_dynamics", "kp": 25, "kd": 10})
    )
    assert_array_equal(changed, given)
