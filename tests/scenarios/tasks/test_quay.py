"""Taking the twist-lock out and putting it in, judged from the trace and not by the task."""

import numpy as np
import pytest

from armrig.controllers import PositionLoop
from armrig.scenarios import run
from armrig.sim import InputError

WEIGHT = 4 * 9.81
STILL = {"task.sway.amplitude": [0, 0, 0], "task.pose_error": {}}


def in_casting(trace):
    return trace["lock.pose"][:, :3] - trace["casting.pose"][:, :3]


def assert_hangs_locked(trace):
    assert in_casting(trace)[-1] == pytest.approx([0, 0, -0.002], abs=0.0025)
    assert abs(trace["lock.shaft"][-1]) < np.radians(1)
    assert not trace["lock.force"][-1].any()


def assert_is_held(trace):
    assert trace["grip_width"][-1] == pytest.approx(0.056, abs=0.001)
    assert trace["lock.force"][-5:, 2].mean() == pytest.approx(WEIGHT, abs=5)


def test_the_lock_comes_out_of_a_swaying_casting(built_in):
    result = built_in("twistlock-remove")
    trace, metrics = result.trace, result.metrics
    assert (metrics["outcome"], metrics["controller_outcome"]) == ("removed", "removed")
    assert np.ptp(trace["casting.pose"][:, :2], axis=0) == pytest.approx([0.04, 0.04], abs=1e-4)
    assert in_casting(trace)[-1, 2] < -0.08
    assert_is_held(trace)
    assert WEIGHT < metrics["peak_force"] < WEIGHT + 80


def test_the_page_draws_the_limit_with_the_locks_weight(tmp_path):
    run("twistlock-remove", {"duration": 0.1}, out=tmp_path)
    assert f'"name":"limit {80 + WEIGHT:.0f}"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_lock_goes_in_and_is_tugged_before_it_is_let_go(built_in):
    result = built_in("twistlock-insert")
    trace, metrics = result.trace, result.metrics
    assert (metrics["outcome"], metrics["controller_outcome"]) == ("inserted", "inserted")
    assert_hangs_locked(trace)
    assert trace["lock.force"][:, 2].min() < -15
    assert metrics["peak_force"] < WEIGHT + 80


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [({"task.friction": 50}, "jammed"), ({"task.pose_error.position": [0.05, 0, 0]}, "not_found")],
)
def test_a_lock_that_cannot_be_removed_is_left_hanging(changes, outcome):
    result = run("twistlock-remove", changes)
    assert (result.metrics["outcome"], result.metrics["success"]) == (outcome, False)
    assert_hangs_locked(result.trace)


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [
        ({"scene.lid": {"box": [0.2, 0.2, 0.01], "position": [0.5, 0.1, 0.744]}}, "not_found"),
        ({"scene.lock.joints.shaft.lower": "6 deg"}, "jammed"),
    ],
)
def test_a_lock_that_cannot_be_inserted_stays_in_the_hand(changes, outcome):
    result = run("twistlock-insert", STILL | changes)
    assert (result.metrics["outcome"], result.metrics["dropped"]) == (outcome, False)
    assert_is_held(result.trace)


class Boast(PositionLoop):
    def update(self, state, target):
        if state.t > 0.4:
            self.outcome = "removed"


@pytest.mark.parametrize(("angle", "outcome"), [("0 deg", "not_done"), ("90 deg", "dropped")])
def test_the_lock_hangs_by_its_cone_alone_and_a_claim_counts_for_nothing(angle, outcome):
    changes = {"controller": {"type": Boast}, "scene.lock.joints.shaft.start": angle}
    metrics = run("twistlock-remove", changes).metrics
    assert (metrics["outcome"], metrics["success"], metrics["false_claim"]) == (outcome, False, True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"robot.tool": "probe"}, "gripper"), ({"start": [3.14, -1.57, 1.57, -1.57, -1.57, 0]}, "points up")],
)
def test_an_arm_that_cannot_carry_the_lock_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        run("twistlock-insert", changes)
