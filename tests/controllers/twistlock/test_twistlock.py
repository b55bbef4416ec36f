"""The UR5 turns the twist-lock through contact, and the task judges it from the truth."""

import numpy as np
import pytest

from armrig.controllers.position import PositionLoop
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment


@pytest.mark.parametrize(
    ("name", "stop", "outcome"),
    [
        ("twistlock-close", 0, "closed"),
        *((f"twistlock-{name}", 90, "opened") for name in ("open", "wall", "overhead")),
    ],
)
def test_the_shipped_run_ends_at_the_stop_gently(built_in, name, stop, outcome):
    scenario, result = Experiment(name).scenario, built_in(name)
    assert np.abs(scenario.task.pose_error.position).min() >= 0.003
    assert abs(scenario.task.pose_error.yaw) >= np.radians(2)
    assert scenario.sensor.force_noise >= 0.3

    trace, force = result.trace, np.linalg.norm(result.trace["wrench_true"][:, :3], axis=1)
    assert result.metrics["outcome"] == result.metrics["controller_outcome"] == outcome
    assert np.degrees(trace["lock_angle"][[0, -1]]) == pytest.approx([90 - stop, stop], abs=1)
    assert force.max() < 50
    assert force[-50:].max() == 0
    assert result.metrics["peak_arm_force"] == 0
    assert trace.meta["phases"] == ["approach", "engage", "turn", "feel_stop", "release", "retreat"]


def test_the_lever_moves_by_contact_against_its_friction(built_in):
    trace = built_in("twistlock-open").trace
    force = np.linalg.norm(trace["wrench_true"][:, :3], axis=1)
    midway = np.abs(trace["lock_angle"] - np.pi / 4) < 0.5
    heading = np.radians(135) + trace["lock_angle"]
    against = trace["wrench_true"][:, 0] * np.sin(heading) - trace["wrench_true"][:, 1] * np.cos(heading)
    assert against[midway] == pytest.approx(2.0 / 0.15, rel=0.05)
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
    pushy = {"task.force_limit": 40, "controller.push_force": 45, "controller.abort_force": 75}
    metrics = run("twistlock-open", pushy).metrics
    assert metrics["lock_angle_error"] < 0.01
    assert not metrics["success"]
    assert metrics["outcome"] == metrics["controller_outcome"] == "too_much_force"


def trial(goal="open", position=(0, 0, 0), yaw=0, **task):
    return run(
        "twistlock-open",
        {
            "task": {
                "type": "twistlock",
                "goal": goal,
                "pose_error": {"position": position, "yaw": yaw},
                **task,
            }
        },
    )


def let_go(result):
    """Whether the run ended with the tool free, and above the knob."""
    return not result.trace["wrench_true"][-40:].any() and result.trace["tcp_pose"][-1, 2] > 0.1


def test_the_worst_corner_of_the_table():
    error = {"position": [0.025, -0.025, -0.025], "yaw": "15 deg", "tilt": ["5 deg", "-5 deg"]}
    task = {"task.pose_error": error, "task.friction": 5, "task.force_limit": 50}
    assert run("twistlock-close", task).metrics["controller_outcome"] == "closed"


def test_a_ball_that_slides_in_over_the_rim_is_not_taken_for_a_touch():
    assert trial(position=(-0.004, 0.0039, -0.002), friction=3.1).metrics["success"]


def test_a_knob_beyond_the_face_is_found_by_the_ring_of_probes():
    result = trial(position=(0.045, 0.02, 0))
    assert result.metrics["success"]
    assert "search" in result.trace.meta["phases"]


@pytest.mark.parametrize(("goal", "jam_at"), [("close", 70), ("open", 88.5)])
def test_a_seized_shaft_is_told_from_the_stop(goal, jam_at):
    result = trial(goal, (0.004, 0.004, 0), "3 deg", jam_at=f"{jam_at} deg")
    assert result.metrics["outcome"] == result.metrics["controller_outcome"] == "jammed"
    assert np.degrees(result.metrics["lock_angle"]) == pytest.approx(jam_at, abs=0.5)
    assert result.metrics["peak_force"] < 60
    assert "back_off" in result.trace.meta["phases"]
    assert let_go(result)


def test_another_try_breaks_through_rust():
    result = trial(jam_at="40 deg", jam_torque=7.2)  # 48 N at the knob: more than the first push
    assert "back_off" in result.trace.meta["phases"]
    assert result.metrics["outcome"] == "opened"


@pytest.mark.parametrize("position", [(-0.12, 0.1, 0), (0.106, -0.106, -0.06)], ids=["air", "the housing"])
def test_no_lever_within_reach(position):
    result = trial(position=position)
    assert result.metrics["outcome"] == "not_found"
    assert result.metrics["peak_force"] < 60
    assert let_go(result)


def test_it_lets_go_when_its_patience_runs_out():
    result = run("twistlock-open", {"controller.patience": 7})
    assert result.metrics["outcome"] == "timeout"
    assert let_go(result)


@pytest.mark.parametrize(("offset", "captured"), [(0.004, True), (0.008, False)])
@pytest.mark.parametrize("direction", [0, np.pi / 8])
def test_the_socket_is_no_funnel(offset, captured, direction):
    # Pressed straight down with next to no sideways stiffness, only its shape can guide it.
    error = {"position": [offset * np.cos(direction), offset * np.sin(direction), 0]}
    law = {"type": "twistlock_admittance", "stiffness": [0, 0, 3000]}
    trace = run("twistlock-open", {"task.pose_error": error, "controller": law, "duration": 3.2}).trace
    assert (trace["tcp_pose"][-1, 2] < 0.085) == captured  # the height of the knob's centre


def test_stiff_position_control_forces_the_lock_where_the_others_yield():
    error = {"task.pose_error": {"position": ["3 mm", "-2 mm", "1 mm"], "yaw": "2 deg"}}
    stiff, admittance, impedance = (
        run("twistlock-open", {**error, "controller.type": f"twistlock_{law}"}).metrics
        for law in ("position", "admittance", "impedance")
    )
    assert stiff["peak_force"] > 100
    assert admittance["success"]
    assert impedance["lock_angle_error"] < np.radians(1)
    assert impedance["peak_force"] < stiff["peak_force"] / 2


def test_the_cone_holds_the_casting_only_when_locked(built_in):
    metrics = built_in("twistlock-pull-test").metrics
    assert metrics["locked_lift"] == pytest.approx(0.002, abs=0.0005)  # the gap under the cone's shoulder
    assert metrics["locked_pull"] == 1000
    assert metrics["open_lift"] > 0.1
    assert run("twistlock-pull-test", {"task.open_angle": "45 deg"}).metrics["outcome"] == "not_freed"
    assert run("twistlock-pull-test", {"task.locked_angle": "90 deg"}).metrics["outcome"] == "not_held"
