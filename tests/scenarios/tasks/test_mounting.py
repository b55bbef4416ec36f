from types import SimpleNamespace

import numpy as np
import pytest
from scipy.linalg import expm

from armrig.controllers.skills.sway import _MODELS, SwayFilter, _transitions
from armrig.scenarios.tasks.mounting import PoseError, Sway, mounted
from armrig.sim.input.parameters import parse


def test_tilt_comes_after_yaw_and_the_error_turns_about_the_told_part():
    hanging = mounted(np.array([1, 2, 3]), np.pi / 2, np.array([np.pi, 0]))
    assert np.allclose(hanging[:3].T, [[0, -1, 0], [-1, 0, 0], [0, 0, -1], [1, 2, 3]])
    told = parse(PoseError, {"position": ["1 mm", 0, 0], "tilt": [0, "90 deg"]}).estimate(hanging)
    assert np.allclose(told[:3].T, [[0, -1, 0], [0, 0, 1], [-1, 0, 0], [1.001, 2, 3]])


def test_the_camera_reports_at_10_hz_a_tenth_of_a_second_late():
    sway = parse(Sway, {"amplitude": [0.02, 0, 0], "period": 6, "jitter": 0})
    camera = sway.brief_entries("pose", np.eye(4))["camera"]
    for now, taken in ((1.0, 0.9), (1.095, 0.9), (1.1, 1.0)):
        report = camera(SimpleNamespace(t=now))
        assert (report.t, report.pose[0, 3]) == pytest.approx((taken, 0.02 * np.sin(taken * np.pi / 3)))


@pytest.mark.parametrize("period", [6, 11])
def test_the_filter_keeps_up_with_the_sway(period):
    sway = parse(Sway, {"amplitude": [0.02, -0.02, 0], "period": period, "phase": 1})
    brief, state, drifted, errors = (
        sway.brief_entries("pose", np.eye(4)),
        SimpleNamespace(t=0.0),
        np.zeros(3),
        [],
    )
    follower = SwayFilter(brief["camera"], state)
    for state.t in np.arange(0, 15, 0.01):
        errors.append(brief["pose"][:3, 3] + drifted - sway.offset(state.t))
        drifted = drifted + 0.01 * follower.drift(state, drifted)
    assert np.abs(errors[200:]).max() < 0.0015
    assert np.diff(errors[200:], axis=0).std() / 0.01 < 0.002


@pytest.mark.parametrize("elapsed", [0.001, 0.1, 7])
def test_the_filters_transitions_are_the_matrix_exponentials(elapsed):
    assert np.allclose(_transitions(elapsed), expm(_MODELS * elapsed), rtol=0, atol=1e-12)
