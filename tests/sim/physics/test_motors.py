"""DC-motor drives, the digital PID, the cascade and the servo study."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

from armrig.controllers.constant_voltage import ConstantVoltage
from armrig.controllers.digital_pid import DigitalPID
from armrig.scenarios import run
from armrig.scenarios.studies import servo
from armrig.sim import InputError, load_robot

KE = 0.00062 * 30 / np.pi
TA, TM = 4.85e-5, 0.02476


def joint_6_step(volts, law="constant_voltage", **more):
    """The other joints are held by their friction, as by brakes."""
    robot = {"name": "teaching-arm", "drive": "dc_motor", "coulomb_friction": [500] * 5 + [0]}
    controller = {"type": law, "voltage": [0] * 5 + [volts]}
    return run({"robot": robot, "controller": controller, "duration": 0.2, "substeps": 10, **more})


def test_joint_6_follows_the_linear_model():
    trace = joint_6_step(0.5).trace
    final, hand = 0.5 / KE / 128, 0.63 * 0.024**2 / 2
    # The published model is the bare motor; the hand's own inertia lengthens Tm by 5%.
    for tm, tolerance in ((TM, 0.02), (TM * (1 + hand / (0.6 * 128**2 * 3.81e-7)), 0.005)):
        linear = signal.step(([final], [TA * tm, tm, 1]), T=trace["t"])[1]
        assert np.abs(trace["dq"][:, 5] - linear).max() < tolerance * final
    assert_allclose(trace["tau"][:, 5], 0.6 * 128 * 0.0059 * trace["current"][:, 5])
    assert (trace["voltage"][:, 5] == 0.5).all()


@pytest.mark.parametrize("substeps", [1, 200])
def test_the_fast_winding_is_stable_at_any_step(substeps):
    trace = joint_6_step(1, substeps=substeps, duration=0.02).trace
    step = 0.005 / substeps
    assert trace["current"][0, 5] == pytest.approx(
        (1 - TA / step * (1 - np.exp(-step / TA))) / 2.27, rel=1e-3
    )
    assert (np.diff(trace["dq"][:, 5]) > 0).all()


def test_voltage_and_current_limits():
    result = joint_6_step(50)
    assert result.trace["voltage"].max() == 6
    assert 2.3 < result.trace["current"].max() <= 2.61
    assert result.trace["dq"][-1, 5] == pytest.approx(6 / KE / 128, rel=2e-3)
    assert result.metrics["clipped_ticks"] == 41


def test_the_controller_sees_counts_and_their_differences():
    seen = []

    class Watcher(ConstantVoltage):
        def control(self, state, target):
            seen.append((state.q[5], state.dq[5]))
            return self.voltage

    trace = joint_6_step(0.5, Watcher).trace
    q, dq = np.transpose(seen[-410:])
    count = 2 * np.pi / 4000 / 128
    assert_allclose(q / count, np.round(q / count), atol=1e-6)
    assert_allclose(dq[1:], np.diff(q) / 0.0005)
    assert 0 < np.abs(q[::10] - trace["q"][:, 5]).max() <= count / 2


def test_the_servo_run_keeps_to_its_path_and_limits(built_in):
    result, robot = built_in("teaching-arm-servo"), load_robot("teaching-arm", tool="gripper")
    trace = result.trace
    assert np.linalg.norm(robot.fk(trace["q_ref"])[:, :3, 3] - trace["tcp_pose"][:, :3], axis=1).max() < 0.001
    assert (np.abs(trace["voltage"]) < robot.motors.max_voltage).all()
    assert (np.abs(trace["dq"]) <= robot.max_speed).all()
    assert result.metrics["clipped_ticks"] == 0


@pytest.mark.parametrize(
    ("robot", "law", "message"),
    [
        ("teaching-arm", "cascade", "drive: dc_motor"),
        ({"name": "teaching-arm", "drive": "dc_motor"}, "inverse_dynamics", "drive: torque"),
        ({"name": "ur5", "drive": "dc_motor"}, "cascade", "no motor data"),
    ],
)
def test_volts_and_torques_are_not_mixed_up(robot, law, message):
    with pytest.raises(InputError, match=message):
        run({"robot": robot, "controller": law})


def outputs(law, set_points, measured):
    return np.array([law.step(np.array(a, float), np.array(b, float)) for a, b in zip(set_points, measured)])


@given(st.integers(0, 2**32))
def test_the_two_forms_agree_while_nothing_saturates(seed):
    rng = np.random.default_rng(seed)
    gains, signals = rng.uniform(0, 5, (3, 2)), rng.normal(size=(2, 100, 2))
    extras = {"separation": 1.5, "dead_band": 0.1, "filter_time": rng.uniform(0, 0.05)}
    both = [
        outputs(DigitalPID(*gains, 0.01, form=form, **extras), *signals)
        for form in ("positional", "incremental")
    ]
    assert_allclose(*both, atol=1e-9)


def test_the_incremental_form_is_the_textbooks():
    y = np.random.default_rng(0).normal(size=20)
    u, e = outputs(DigitalPID(2, 3, 4, 1, form="incremental"), 0 * y, y), -y
    assert_allclose(np.diff(u)[1:], 2 * (e[2:] - e[1:-1]) + 3 * e[2:] + 4 * (e[2:] - 2 * e[1:-1] + e[:-2]))


@pytest.mark.parametrize("form", ["positional", "incremental"])
def test_each_refinement(form):
    def last(set_points, measured=None, **settings):
        law = DigitalPID(**{"kp": 0, "ki": 1, "kd": 0, "dt": 1, "form": form, **settings})
        return outputs(law, set_points, measured or [0] * len(set_points))[-1]

    assert last([1] * 10 + [-1], limit=3) == 2
    assert last([1] * 10 + [-1], limit=3, anti_windup=False) == 3
    assert last([5, 1], separation=2) == 1
    assert last([0.1, 1], dead_band=0.2) == 1
    assert last([0, 9], ki=0, kd=1) == 0
    assert last([0, 0, 0], [0, 1, 1], ki=0, kd=1, filter_time=1) == -0.25


def test_pid_holds_the_scaras_slide_up_without_a_model():
    controller = {
        "type": "pid",
        "kp": [20, 10, 300],
        "ki": [0, 0, 1500],
        "kd": [8, 2, 25],
        "filter_time": "2 ms",
    }
    result = run({"robot": "scara", "start": [0, 1, 0.1], "controller": controller, "duration": 2})
    assert result.metrics["max_joint_error"] > 0.005
    assert result.metrics["final_joint_error"] < 1e-5


def test_the_servo_study_gives_the_published_figures():
    study = servo()
    loops = {(row["design"], row["loop"]): row for row in study.tables["loops"]}
    for loop, overshoot, settling in (("speed", 5.1, 0.40), ("position", 2.1, 0.55)):
        assert loops["published", loop]["overshoot (%)"] == pytest.approx(overshoot, abs=0.2)
        assert loops["published", loop]["settling (ms)"] == pytest.approx(settling, abs=0.01)
    assert study.tables["designs"][2]["Tm (s)"] == pytest.approx(TM, rel=1e-3)
    # With the motor's pole cancelled, the open loop is ω / (s (Ta s + 1)).
    assert loops["cascade", "speed"]["phase margin (°)"] == pytest.approx(
        90 - np.degrees(np.arctan(250 * TA)), abs=0.1
    )
    assert loops["cascade", "position"]["sampled overshoot (%)"] < 1
    assert loops["published", "position"]["sampled settling (ms)"] is None


def test_the_servo_study_from_the_command_line(cli, tmp_path):
    assert cli("study", "servo", "--set", "joint=2", "--out", "out").returncode == 0
    assert {path.name for path in tmp_path.glob("out/**/*.*")} == {
        "designs.csv",
        "loops.csv",
        "bode.png",
        "steps.png",
    }
    assert "no motor data" in cli("study", "servo", "--robot", "ur5").stderr
