import control
import numpy as np
import pytest
from scipy import signal

from armrig.controllers import PD, Controller
from armrig.scenarios import linearize, run
from armrig.sim import InputError, load_robot

POSE = [0.4, -1.1, 1.3, -1.9, -1.2, 0.7]
UR5 = {"robot": {"name": "ur5", "payload": 1.5}, "start": POSE, "duration": 1}
SLIDE = {"dh": {"convention": "standard", "joints": [{"type": "prismatic", "mass": 2}]}}


def on_a_slide(law, **more):
    return linearize({"robot": SLIDE, "controller": law, "duration": 1, **more})


def static_gain(model):
    return model.D - model.C @ np.linalg.solve(model.A, model.B)


@pytest.mark.parametrize("at", [0, 1.3])
def test_inverse_dynamics_has_the_roots_of_its_gains_at_rest_or_moving(at):
    law = {"type": "inverse_dynamics", "kp": 150, "kd": 12}
    poles = linearize("ur5-quintic", {"controller": law}, at=at).poles
    assert np.sort(poles.imag) == pytest.approx(np.sort(np.repeat(np.roots([1, 12, 150]).imag, 6)), abs=1e-3)
    assert poles.real == pytest.approx(-6, abs=1e-3)


@pytest.mark.parametrize("law", ["cartesian_impedance", "admittance"])
def test_the_static_gain_is_one_over_the_stiffness(law):
    gains = {"type": law, "stiffness": [800, 1500, 3000], "rotational_stiffness": 40}
    gain = static_gain(linearize({**UR5, "controller": gains}))[6:, 6:]
    assert gain * [800, 1500, 3000, 40, 40, 40] == pytest.approx(np.eye(6), abs=2e-3)


@pytest.mark.parametrize("law", ["inverse_dynamics", "position", "cartesian_impedance", "admittance"])
def test_a_small_step_in_pybullet_follows_the_model(law):
    scenario = {**UR5, "controller": law, "period": "0.5 ms", "duration": 0.6}
    force = [0.3, -0.2, 0.4]
    trace = run({**scenario, "disturbances": [{"type": "wrench", "force": force}]}).trace
    model = linearize(scenario)
    inputs = np.tile([0] * 6 + force + [0] * 3, (len(trace["t"]), 1))
    _, linear, _ = signal.lsim((model.A, model.B, model.C, model.D), inputs, trace["t"])
    for actual, predicted in ((trace["q"], linear[:, :6]), (trace["tcp_pose"][:, :3], linear[:, 6:9])):
        assert np.abs(actual - actual[0] - predicted).max() < 0.02 * np.abs(predicted).max()


def test_python_control_takes_the_matrices():
    model = on_a_slide({"type": "pd", "kp": 50, "kd": 4})
    system = control.ss(model.A, model.B, model.C, model.D, inputs=model.inputs, outputs=model.outputs)
    assert system(3j)[0, 0] == pytest.approx(1 / (2 * (3j) ** 2 + 4 * 3j + 50), rel=1e-4)


def test_a_users_integral_and_filter_are_states():
    class Filtered(Controller):
        def start(self, state):
            self.memory = {"sum": 0, "speed": np.zeros(1)}

        def control(self, state, target):
            memory, error = self.memory, target.q - state.q
            memory["sum"] += error * state.dt
            memory["speed"] += 30 * (state.dq - memory["speed"]) * state.dt
            return 80 * error + 100 * memory["sum"] - 15 * memory["speed"] + self.robot.gravity(state.q)

    # 2 s² + 15 · 30 s / (s + 30) + 80 + 100 / s = 0
    expected = np.roots(np.polyadd(np.polymul([2, 0, 80, 100], [1, 30]), [450, 0, 0]))
    assert on_a_slide(Filtered).poles == pytest.approx(np.sort_complex(expected)[::-1], rel=1e-3)


def test_a_difference_of_readings_is_a_derivative():
    class Differencing(Controller):
        def start(self, state):
            self.last = state.q.copy()

        def control(self, state, target):
            speed, self.last = (state.q - self.last) / state.dt, state.q.copy()
            return 50 * (target.q - state.q) - 4 * speed + self.robot.gravity(state.q)

    assert on_a_slide(Differencing).poles == pytest.approx(np.roots([2, 4, 50]), rel=1e-3)


def test_the_sensors_filter_adds_its_poles():
    poles = linearize({**UR5, "controller": "admittance", "sensor": {"cutoff": 25}}).poles
    assert np.isclose(poles, -2 * np.pi * 25, rtol=1e-3).sum() == 6


def test_an_upright_pendulum_is_unstable():
    link = {"a": 0.5, "mass": 1, "com": [0, 0, 0], "inertia": [1e-9] * 3}
    arm = load_robot({"dh": {"convention": "standard", "joints": [link]}}, gravity=[-9.81, 0, 0])
    model = linearize({"robot": arm, "controller": "idle", "duration": 1})
    assert model.poles == pytest.approx(np.sqrt(9.81 / 0.5) * np.array([1, -1]), rel=1e-4)


class Relay(PD):
    def control(self, state, target):
        return super().control(state, target) + np.sign(target.q - state.q)


class Secretive(PD):
    sums = {}  # noqa: RUF012

    def control(self, state, target):
        Secretive.sums[id(self)] = total = Secretive.sums.get(id(self), 0) + target.q - state.q
        return super().control(state, target) + 20 * total


@pytest.mark.parametrize("law", [Relay, Secretive])
def test_a_law_with_no_linear_model_is_refused(law):
    with pytest.raises(InputError, match="cannot be linearised: its answers"):
        on_a_slide({"type": law, "kp": 50, "kd": 4})


@pytest.mark.parametrize(
    ("scenario", "overrides", "at", "words"),
    [
        ("twistlock-open", None, 0, "runs a script"),
        ("ur5-quintic", {"robot.max_effort": 5}, 0, "at its limit"),
        ("ur5-quintic", None, 99, "within the run"),
    ],
)
def test_refusals(scenario, overrides, at, words):
    with pytest.raises(InputError, match=words):
        linearize(scenario, overrides, at=at)


def test_a_point_that_the_law_does_not_hold_is_noted():
    law = {"type": "pd", "kp": 50, "kd": 4}
    assert on_a_slide(law).notes == ()
    assert "19.6 off" in on_a_slide({**law, "gravity_compensation": False}).notes[0]
