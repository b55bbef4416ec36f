"""Metrics against closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from armrig.controllers import Controller
from armrig.scenarios import run
from armrig.scenarios.run.metrics import impact_notes

START = [0.5, 1.0, 0.1]


def slide(damping_ratio, size=0.02, **more):
    """The SCARA's slide steps at 0.5 s, with ë + 2ζω ė + ω² e = 0 and ω = 10."""
    scenario = {
        "robot": "scara",
        "duration": 2.5,
        "substeps": 10,
        "start": START,
        "reference": {"type": "step", "to": [0.5, 1.0, 0.1 + size], "at": 0.5},
        "controller": {"type": "inverse_dynamics", "kp": 100, "kd": 20 * damping_ratio},
    }
    return run(scenario | more).metrics


@pytest.mark.parametrize(("ratio", "size"), [(0.3, 0.02), (0.6, -0.02)])
def test_overshoot_is_that_of_a_second_order_system(ratio, size):
    assert slide(ratio, size)["overshoot"] == approx(
        100 * np.exp(-np.pi * ratio / np.sqrt(1 - ratio**2)), rel=0.02
    )


def test_critical_damping_has_its_settling_time_and_rms_error():
    metrics = slide(1)
    assert metrics["overshoot"] == approx(0, abs=1e-3)
    assert metrics["settling_time"] == approx(
        brentq(lambda x: (1 + x) * np.exp(-x) - 0.02, 1, 9) / 10, abs=0.01
    )
    # ∫ (1 + ωt)² exp(−2ωt) dt = 5 / 4ω
    assert metrics["rms_tip_error"] == approx(0.02 * np.sqrt(5 / 40 / 2.5), rel=0.02)


def test_a_later_push_is_no_part_of_the_step_response():
    push = {"type": "joint_torque", "value": [0, 0, 2], "start": 2}
    assert slide(1, disturbances=[push])["settling_time"] == slide(1)["settling_time"]


def test_step_metrics_are_null_where_they_mean_nothing():
    assert slide(0.05)["settling_time"] is None
    for metrics in (slide(1, reference="hold"), slide(1, size=0)):
        assert metrics["overshoot"] is metrics["settling_time"] is None


def test_effort_is_that_which_the_law_commands():
    class Sine(Controller):
        def control(self, state, target):
            return np.array([-0.5 + np.sin(2 * np.pi * state.t), 0, 0])

    metrics = run({"robot": "scara", "duration": 1, "start": START, "controller": Sine}).metrics
    assert metrics["peak_effort"] == approx(1.5)
    assert metrics["rms_effort"] == approx(np.sqrt((0.25 + 0.5) / 3), rel=0.005)


@pytest.mark.parametrize(("force", "codes"), [(4.9, []), (5.1, ["unresolved_impact"])])
def test_a_light_touch_is_no_unresolved_impact(force, codes):
    peak, no_wrench = SimpleNamespace(force=force, rise=force, steps=1), np.zeros((200, 6))
    log = SimpleNamespace(peak=peak, arm_peak=peak, outside=no_wrench, pushed=no_wrench, period=0.001)
    assert [each.code for each in impact_notes(log)] == codes
