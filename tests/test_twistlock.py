"""The UR5 turns the twist-lock through contact, and the task judges it from the truth."""

import numpy as np
import pytest

from armrig.controllers.position import PositionLoop
from armrig.scenarios import run
from armrig.scenarios.experiment import Experiment


@pytest.mark.parametrize(
    ("name", "stop", "outcome"), [("twistlock-open", 90, "opened"), ("twistlock-close", 0, "closed")]
)
def test_the_shipped_run_ends_at_the_stop_gently(built_in, name, stop, outcome):
    scenario, result = Experiment(name).scenario, built_in(name)
    assert np.abs(scenario.task.pose_error.position).min() >= 0.003
    assert abs(scenario.task.pose_error.yaw) >= np.radians(2)
    assert scenario.sensor.force_noise >= 0.3

    trace, force = result.trace, np.linalg.norm(result.trace["wrench_true"][:, :3], axis=1)
    assert result.metrics["outcome"] == result.metrics["controller_outcome"] == outcome
    assert np.degrees(trace["lock_angle"][[0, -1]]) == pytest.approx([90 - stop, stop], abs=1)
    assert force.max() < 60
    assert force[-50:].max() == 0
    assert trace.meta["phases"] == ["approach", "engage", "turn", "feel_stop", "release", "retreat"]


def test_the_lever_moves_by_contact_against_its_friction(built_in):
    trace = built_in("twistlock-open").trace
    force = np.linalg.norm(trace["wrench_true"][:, :3], axis=1)
    midway = np.abs(trace["lock_angle"] - np.pi / 4) < 0.5
    assert force[midway] == pytest.approx(2.0 / 0.15, rel=0.05)
    assert (trace["lock_angle"][: (force > 0).argmax()] == 0).all()


def test_the_stops_hold_without_a_jolt(built_in):
    trace = built_in("twistlock-open").trace
    assert np.degrees(trace["lock_angle"]).min() > -0.2
    assert np.degrees(trace["lock_angle"]).max() < 90.2
    assert np.abs(trace["ddq"]).max() < 50


def test_a_claim_of_success_does_not_fool_the_task():
    class Boaster(PositionLoop):
        def update(self, state, target):
            self.outcome = "opened"

    metrics = run("twistlock-open", {"controller.type": Boaster}).metrics
    assert (metrics["success"], metrics["outcome"], metrics["false_claim"]) == (False, "not_turned", True)


def test_a_turn_with_too_much_force_fails():
    metrics = run("twistlock-open", {"task.force_limit": 30}).metrics
    assert metrics["lock_angle_error"] < 0.01
    assert not metrics["success"]
    assert metrics["outcome"] == metrics["controller_outcome"] == "too_much_force"
