"""Taking the twist-lock out and putting it in, judged from the trace and not by the task."""

from xml.etree import ElementTree

import numpy as np
import pytest

from armrig.controllers import PositionLoop
from armrig.controllers.quay.drawing import LockDrawing
from armrig.scenarios import run
from armrig.scenarios.tasks.quay import InsertTask, RemoveTask
from armrig.sim import InputError

WEIGHT = 4 * 9.81
STILL = {"task.sway.amplitude": [0, 0, 0], "task.pose_error": {}}
NOISY = {
    "engine": "mujoco",
    "sensor.force_noise": 1.2,
    "sensor.torque_noise": 0.04,
    "controller.hold_until": 0,
}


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


def scaled_urdf(text, scale):
    """The same body with every length times `scale`, and the same density."""
    robot = ElementTree.fromstring(text)
    powers = {"origin": 1, "box": 1, "sphere": 1, "cylinder": 1, "capsule": 1, "mass": 3, "inertia": 5}
    for element in robot.iter():
        for key, words in element.attrib.items():
            if element.tag in powers and key != "rpy":
                element.set(
                    key, " ".join(str(float(x) * scale ** powers[element.tag]) for x in words.split())
                )
    return ElementTree.tostring(robot, encoding="unicode")


def with_scaled_lock(task, scale):
    class OtherLock(task):
        lock_mass = task.lock_mass * scale**3
        drawing = LockDrawing(*(size * scale for size in task.drawing))._replace(travel=task.drawing.travel)

        def bodies(self):
            return {
                name: {**body, "urdf_text": scaled_urdf(body["urdf_text"], scale)}
                for name, body in super().bodies().items()
            }

    return OtherLock


def with_brief(task, change):
    class OtherBrief(task):
        def brief(self):
            return change(dict(super().brief()))

    return OtherBrief


def without_drawing(brief):
    return {key: value for key, value in brief.items() if key not in ("lock_drawing", "palm_depth")}


def test_a_smaller_lock_comes_out_by_its_drawing_alone():
    task = with_scaled_lock(RemoveTask, 0.85)
    result = run("twistlock-remove", NOISY | {"task.type": task})
    assert (result.metrics["outcome"], result.metrics["controller_outcome"]) == ("removed", "removed")
    assert in_casting(result.trace)[-1, 2] < -0.85 * 0.08
    assert result.trace["grip_width"][-1] == pytest.approx(0.85 * 0.056, abs=0.001)
    assert result.trace["lock.force"][-5:, 2].mean() == pytest.approx(0.85**3 * WEIGHT, abs=3)


def test_a_larger_lock_goes_in_by_its_drawing_alone():
    task = with_scaled_lock(InsertTask, 1.15)
    result = run("twistlock-insert", NOISY | {"task.type": task})
    assert (result.metrics["outcome"], result.metrics["controller_outcome"]) == ("inserted", "inserted")
    assert_hangs_locked(result.trace)
    untold = run("twistlock-insert", NOISY | {"task.type": with_brief(task, without_drawing)})
    assert untold.metrics["controller_outcome"] == "no_lock"


@pytest.mark.parametrize(
    ("name", "task"), [("twistlock-remove", RemoveTask), ("twistlock-insert", InsertTask)]
)
def test_a_brief_without_a_drawing_means_the_built_in_lock(name, task):
    assert LockDrawing.from_brief({}) == pytest.approx(task.drawing)
    short = NOISY | {"duration": 2}
    told, untold = run(name, short), run(name, short | {"task.type": with_brief(task, without_drawing)})
    assert untold.trace["tcp_pose"] == pytest.approx(told.trace["tcp_pose"], abs=1e-6)


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"colar_width": 0.05}, "exactly these keys"),
        ({"top": "75 mm"}, "lock_drawing.top must be a number"),
        ({"clearance": 0}, "lock_drawing.clearance must be more than 0"),
        ({"bottom": 0.1}, "bottom < 0"),
        ({"travel": 90}, "travel under"),
        ({"grip_width": 0.2}, "wider gripper"),
    ],
)
def test_a_drawing_that_cannot_be_used_is_refused(sizes, words):
    task = with_brief(RemoveTask, lambda brief: brief | {"lock_drawing": brief["lock_drawing"] | sizes})
    metrics = run("twistlock-remove", {"task.type": task, "duration": 0.1}).metrics
    assert metrics["outcome"] == "controller_error"
    assert words in metrics["message"]


def camera_error(millimetres, yaw, tilt):
    tilts = [f"{tilt} deg", f"{-tilt} deg"]
    return {"task.pose_error": {"position": [f"{millimetres} mm"] * 3, "yaw": f"{yaw} deg", "tilt": tilts}}


@pytest.mark.parametrize(
    ("name", "changes", "outcome"),
    [
        ("twistlock-insert", camera_error(-10, 3, 3) | {"task.friction": 5}, "inserted"),
        # Beyond the range that the controllers are made for, they must fail safely and say so.
        ("twistlock-insert", camera_error(-13, 5, 4) | {"task.sway.period": 11}, "jammed"),
        ("twistlock-insert", camera_error(13, -5, -4) | {"task.sway.period": 6}, "not_found"),
        ("twistlock-remove", camera_error(13, -5, -4) | {"task.sway.period": 6}, "not_found"),
    ],
)
def test_the_largest_camera_errors_with_a_noisy_sensor(name, changes, outcome):
    result = run(name, NOISY | changes)
    metrics = result.metrics
    assert (metrics["outcome"], metrics["controller_outcome"]) == (outcome, outcome)
    assert metrics["peak_force"] < WEIGHT + 80
    if name == "twistlock-insert" and outcome != "inserted":
        assert_is_held(result.trace)
    else:
        assert_hangs_locked(result.trace)
