"""Noise, delay and other locks: the task's keys, and conditions in which the controller once failed."""

import numpy as np
import pytest

from armrig.assets import urdf_path
from armrig.controllers.twistlock.lever import Lever
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError

LOOSE_KNOB = {"task.lever_radius": 0.1, "task.knob_radius": "5.1 mm", "task.travel": "117 deg"}
STIFF_AND_LATE = {"task.friction": 6.5, "sensor.delay": "40 ms", "sensor.force_noise": 1.5}
CASES = {
    "noise is no contact": ("open", {"sensor.force_noise": 2, "sensor.torque_noise": 0.06}),
    "a stiff shaft and a late, noisy sensor": ("close", STIFF_AND_LATE),
    "a loose knob on a short lever": ("open", LOOSE_KNOB | {"task.friction": 3.7}),
    "a long lever with a short travel": ("close", {"task.lever_radius": 0.25, "task.travel": "60 deg"}),
    "the lock sways far during the approach": (
        "overhead",
        {"task.sway": {"amplitude": [0.02, -0.02, 0], "period": 6, "phase": "110 deg"}},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_it_turns_the_lever_and_knows_it(case):
    pytest.importorskip("mujoco")
    name, changes = CASES[case]
    result = run(f"twistlock-{name}", changes | {"engine": "mujoco"})
    assert result.metrics["success"]
    assert result.metrics["controller_outcome"] == result.metrics["outcome"]
    assert "search" not in result.trace.meta["phases"]
    travel = Experiment(f"twistlock-{name}", changes).scenario.task.travel
    assert np.ptp(result.trace["lock_angle"]) == pytest.approx(travel, abs=np.radians(1))


def test_a_wrong_tangent_on_a_stiff_shaft_stays_within_the_limit():
    # Pushed 25° off the tangent, the lever needs more than the noisy sensor can vouch for, so it may end `jammed`.
    pytest.importorskip("mujoco")
    metrics = run(
        "twistlock-close", STIFF_AND_LATE | {"task.pose_error.yaw": "25 deg", "engine": "mujoco"}
    ).metrics
    assert metrics["peak_force"] < 60
    assert metrics["controller_outcome"] == metrics["outcome"]


def test_the_lever_beside_a_high_knob_is_not_taken_for_the_knob():
    pytest.importorskip("mujoco")
    changes = {
        "task.pose_error.position": [-0.03, 0.03, -0.03],
        "task.yaw": "146 deg",
        "sensor.delay": "40 ms",
    }
    assert run("twistlock-open", changes | {"engine": "mujoco"}).metrics["peak_force"] < 60


def test_the_play_of_a_loose_knob_does_not_hide_a_jam_near_the_stop():
    pytest.importorskip("mujoco")
    metrics = run("twistlock-open", LOOSE_KNOB | {"task.jam_at": "115.8 deg", "engine": "mujoco"}).metrics
    assert metrics["outcome"] == metrics["controller_outcome"] == "jammed"


def test_the_default_lock_is_the_shipped_fixture():
    lock = Experiment("twistlock-open").scenario.task.bodies()["lock"]
    assert lock["urdf_text"] == urdf_path("fixtures", "twistlock").read_text(encoding="utf-8")


def test_the_brief_has_the_drawing_and_one_without_the_knob_means_the_usual_knob():
    assert Lever(Experiment("twistlock-open", LOOSE_KNOB).brief).knob_radius == pytest.approx(0.0051)
    brief = Experiment("twistlock-open").brief
    usual = Lever({key: value for key, value in brief.items() if not key.startswith("knob_")})
    assert (usual.knob_radius, usual.knob_height) == (brief["knob_radius"], brief["knob_height"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"task.knob_radius": "7.5 mm"}, "the socket cannot hold"),
        ({"task.knob_radius": "4 mm"}, "the socket cannot hold"),
        ({"task.travel": "170 deg"}, "give 30 deg to 135 deg"),
        ({"task.travel": "60 deg", "task.jam_at": "70 deg"}, "past the stop"),
    ],
)
def test_a_lock_that_cannot_work_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Experiment("twistlock-open", changes)
