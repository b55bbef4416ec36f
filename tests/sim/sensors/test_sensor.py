"""The wrist sensor against Newton-Euler on the tool, worked out here from the trace's own motion."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from armrig.controllers.inverse_dynamics import InverseDynamics
from armrig.controllers.position import PositionLoop
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim.physics.bullet.client import bullet

MASS, COM, INERTIA = 0.8, np.array([0.002, -0.001, 0.045]), np.diag([0.0016, 0.0016, 0.0005])
TCP = np.array([0, 0, 0.12])
PERFECT = {"sensor": {}, "expect": {}}
STILL = {"robot": {"name": "ur5", "tool": "socket"}, "controller": "inverse_dynamics", "duration": 2}
WEIGHT = np.array([0, 0, MASS * 9.81, -0.001 * MASS * 9.81, -0.002 * MASS * 9.81, 0])


def newton_euler(trace):
    """What the sensor should read in each row but the first, for the step that ended there."""
    to_tool = Rotation.from_quat(trace["tcp_pose"][:, 3:]).inv()
    spin = trace["tcp_twist"][:, 3:]
    com_velocity = trace["tcp_twist"][:, :3] + np.cross(spin, to_tool.inv().apply(COM - TCP))
    to_tool = to_tool[:-1]
    carried = MASS * to_tool.apply(np.diff(com_velocity, axis=0) / 0.005 + [0, 0, 9.81])
    spin_rate, spin = to_tool.apply(np.diff(spin, axis=0) / 0.005), to_tool.apply(spin[:-1])
    force, torque = to_tool.apply(trace["wrench_true"][1:, :3]), to_tool.apply(trace["wrench_true"][1:, 3:])
    torque += (
        np.cross(TCP, force) - np.cross(COM, carried) - spin_rate @ INERTIA - np.cross(spin, spin @ INERTIA)
    )
    return np.hstack([force - carried, torque])


@pytest.mark.parametrize(
    ("scenario", "overrides", "least_load"),
    [
        (STILL, {}, 0),
        ("ur5-quintic", {"reference.times": [0, 1], "duration": 1.2}, 0),
        ("ur5-impedance-push", {"disturbances.0.torque": [1, -0.5, 0.3]}, 25),
        ("twistlock-open", {}, 40),
    ],
    ids=["still", "moving", "pushed", "in contact"],
)
def test_the_reading_matches_newton_euler(scenario, overrides, least_load):
    result = run(scenario, {**PERFECT, **overrides})
    trace = result.trace
    assert result.metrics["peak_force"] >= least_load
    for gap in (trace["wrench_raw"][1:] - newton_euler(trace), trace["wrench"] - trace["wrench_true"]):
        assert np.abs(gap[:, :3]).max() < 0.2
        assert np.abs(gap[:, 3:]).max() < 0.03


def test_the_reading_matches_pybullets_own_joint_reaction_in_contact():
    experiment = Experiment("twistlock-open", {**PERFECT, "task.friction": 5})
    with experiment.new_plant() as plant:
        loop, reactions = experiment.new_loop(plant), []
        joint = plant.engine.arm.handle, plant.engine.arm.joints["armrig_sensor"]
        mode = bullet.JOINT_FEEDBACK_IN_JOINT_FRAME
        bullet.setPhysicsEngineParameter(jointFeedbackMode=mode, physicsClientId=plant.engine.world.client)
        bullet.enableJointForceTorqueSensor(*joint, True, plant.engine.world.client)
        while loop.plant.observe()["lock_angle"] < 1 and loop.tick < experiment.ticks:
            loop.advance(1)
            reactions.append(bullet.getJointState(*joint, plant.engine.world.client)[2])
    readings = loop.recording.wrench_raw[1 : loop.tick]
    assert np.abs(readings).max() > 30
    # In the quick approach PyBullet's own figure is 0.3 N off the tool's mass times its acceleration.
    touching = loop.recording.outside[1 : loop.tick].any(axis=1)
    assert (np.abs(readings + reactions[:-1])[touching].max(axis=0) < [0.2] * 3 + [0.03] * 3).all()


def test_the_first_row_holds_the_tools_weight():
    assert_allclose(run(STILL).trace["wrench_raw"][:2], [WEIGHT, WEIGHT], atol=1e-6)


def test_noise_and_bias():
    bias = [1, -2, 3, 0.1, -0.2, 0.3]
    raw = run(STILL, {"sensor": {"force_noise": 0.3, "torque_noise": 0.01, "bias": bias}}).trace["wrench_raw"]
    assert_allclose(raw.mean(axis=0), WEIGHT + bias, atol=0.05)
    assert_allclose(raw.std(axis=0), [0.3] * 3 + [0.01] * 3, rtol=0.12)


def test_range_and_delay():
    push = {"disturbances": [{"type": "wrench", "force": [0, 0, -30], "torque": [0, 0, 2], "start": 1}]}
    prompt = run(STILL, push).trace["wrench_raw"]
    late = run(STILL, {**push, "sensor": {"delay": "15 ms", "force_range": 20, "torque_range": 1}}).trace[
        "wrench_raw"
    ]
    limit = np.repeat([20, 1], 3)
    assert_allclose(late[3:], np.clip(prompt[:-3], -limit, limit))
    assert_allclose(late[-1, [2, 5]], [20, -1])


def test_the_filter_is_first_order():
    push = {"disturbances": [{"type": "wrench", "force": [0, 0, 1], "start": 1}], "sensor.cutoff": 2}
    trace = run(STILL, push).trace
    assert_allclose(trace["wrench"][200:, 2], 1 - np.exp(-4 * np.pi * (trace["t"][200:] - 1)), atol=2e-3)


@pytest.mark.parametrize("every", [1, 7])
def test_the_trace_holds_what_the_controller_felt_whether_or_not_it_looks(every):
    felt = {}

    class Feeler(InverseDynamics):
        def update(self, state, target):
            if (tick := round(state.t / state.period)) % every == 0:
                felt[tick] = state.wrench

    changes = {"sensor.delay": 0.01, "substeps": 1, "duration": 1}
    trace = run("ur5-quintic", {**changes, "controller.type": Feeler}).trace
    assert_allclose(trace["wrench"][list(felt)], list(felt.values()), atol=0)
    assert_allclose(trace["wrench"], run("ur5-quintic", changes).trace["wrench"], atol=1e-10)


def test_taring_removes_the_bias_at_any_later_orientation():
    class Tares(InverseDynamics):
        def update(self, state, target):
            if state.t == 0.25:
                state.tare()

    changes = {
        "sensor": {"bias": [3, -4, 2, 0.2, -0.1, 0.1]},
        "reference.times": [0.5, 3],
        "controller.type": Tares,
    }
    wrench = run("ur5-quintic", changes).trace["wrench"]
    assert np.abs(wrench[50]).max() > 2
    assert np.abs(wrench[51:]).max() < 0.05


def test_feeling_at_every_tick_changes_no_bit_of_the_wrench():
    class Feels(PositionLoop):
        def update(self, state, target):
            assert state.wrench.shape == (6,)

    by_row, in_blocks = (
        run("ur5-quintic", {"controller": {"type": law}}).trace for law in (Feels, "position")
    )
    assert_array_equal(by_row["wrench"], in_blocks["wrench"])
    assert np.ptp(by_row["wrench"], axis=0).all()
