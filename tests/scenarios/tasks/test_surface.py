"""Holding a force on a surface of unknown height and stiffness."""

from math import radians, tan

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.sim import InputError

NAME = "ur5-surface-follow"


@pytest.mark.parametrize(
    ("law", "stiffness", "height"),
    [("adaptive_impedance", 2e3, -0.01), ("adaptive_impedance", 5e4, 0.005), ("hybrid", 5e4, 0)],
)
def test_twenty_newtons_are_held_within_one(law, stiffness, height):
    result = run(NAME, {"controller.type": law, "task.stiffness": stiffness, "task.height": height})
    judged = result.trace["t"] >= 4
    assert result.metrics["outcome"] == "followed"
    assert np.sqrt(np.mean((result.trace["wrench_true"][judged, 2] - 20) ** 2)) < 1
    # Hooke's law confirms both the force and the stiffness.
    assert result.trace["surface_sag"][judged].mean() == pytest.approx(20 / stiffness, rel=0.02)


def test_the_fixed_law_is_off_by_its_damping_times_the_speed_of_the_climb():
    result = run(NAME, {"controller.adaptation": 0})
    mid_ramp = np.abs(result.trace["tcp_pose"][:, 1] - 0.029) < 0.0345
    climb = result.trace["tcp_twist"][mid_ramp, 1].mean() * tan(radians(10))
    assert result.metrics["outcome"] == "force_missed"
    assert result.metrics["ramp_force_offset"] == pytest.approx(1000 * climb, rel=0.1)


def test_pressing_without_sliding_is_no_success():
    assert run(NAME, {"duration": 4.5}).metrics["outcome"] == "unfinished"


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"task": "none"}, "names no force"),
        ({"controller.axes": ["x"]}, "must hold 'z'"),
        ({"task.stiffness": 1e6}, "shorten it"),
    ],
)
def test_what_cannot_work_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        run(NAME, overrides)


@pytest.mark.parametrize("law", ["adaptive_impedance", "hybrid"])
def test_both_force_laws_read_their_input_alike(law):
    def short(**keys):
        return run(NAME, {"duration": 0.1, "controller": {"type": law, **keys}})

    assert np.array_equal(short(force=15).trace["tau"], short(force=[0, 0, -15]).trace["tau"])
    assert any("along the tool's axes" in note for note in short(frame="tool").notes)
    motors = {"name": "teaching-arm", "drive": "dc_motor"}
    with pytest.raises(InputError, match="drive: torque"):
        run({"robot": motors, "duration": 0.1, "controller": {"type": law, "force": [0, 0, -5]}})
