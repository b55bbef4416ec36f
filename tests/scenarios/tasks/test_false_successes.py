"""Honest mistakes that must not pass for a success."""

import warnings

import gymnasium as gym
import numpy as np
import pytest

import armrig.scenarios.envs  # noqa: F401 (registers the environments)
from armrig.controllers import InverseDynamics
from armrig.scenarios import run
from armrig.scenarios.metric_text import NOTHING_JUDGED
from armrig.scenarios.run.scenario_checks import DONE_AT_START
from armrig.sim import InputError

HOLD = {"controller": {"type": "position"}}
TABLE = {
    "box": [0.6, 0.8, 0.04],
    "position": [0.5, 0, 0.28],
    "stiffness": 1e4,
    "damping": 40,
    "friction": 0.1,
}


class Quitter(InverseDynamics):
    says: str = "done"
    at: float = 0

    def update(self, state, target):
        self.outcome = self.says if state.t >= self.at else None


def quitting(changes=(), **parameters):
    return run(
        "ur5-quintic",
        {"controller.type": Quitter, **dict(changes)}
        | {f"controller.{key}": value for key, value in parameters.items()},
    )


def warned(name, **keywords):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        gym.make(f"armrig/{name}-v0", **keywords).close()
    return " ".join(str(each.message) for each in heard)


def test_quitting_does_not_meet_the_bounds_of_the_whole_run():
    metrics = quitting().metrics
    assert (metrics["success"], metrics["outcome"]) == (False, "done")
    assert "before its reference ended" in metrics["message"]
    assert quitting({"expect.outcome.equals": "done"}).metrics["success"]
    assert quitting(at=3.2).metrics["success"]
    push = {"disturbances": [{"type": "wrench", "force": [0, 0, 50], "start": 3.5}]}
    assert "before a disturbance" in quitting(push, at=3.2).metrics["message"]


def test_a_guarded_move_still_succeeds_and_is_noted():
    move = {"type": "quintic", "points": [[0.5, 1, 0.1], [1, 1, 0.1]], "times": [0, 1]}
    law = {"type": Quitter, "says": "touched", "at": 0.5}
    result = run(
        {"robot": "scara", "reference": move, "controller": law, "expect": {"peak_force": {"below": 9}}}
    )
    assert (result.metrics["success"], result.metrics["outcome"]) == (True, "touched")
    assert "before its reference ended" in " ".join(result.notes)


def test_a_controller_that_gives_up_is_heard_without_a_task():
    still = {"robot": "ur5", "duration": 1}
    assert not run({**still, "controller": {"type": Quitter, "says": "too_much_force"}}).metrics["success"]
    assert NOTHING_JUDGED in run({**still, "controller": {"type": Quitter, "says": "no_table"}}).notes


@pytest.mark.parametrize(
    ("name", "key"), [("twistlock-open", "lock.joints.shaft_joint"), ("ur5-door", "door.joints.hinge")]
)
def test_a_fixture_that_starts_at_its_goal_is_refused(name, key):
    with pytest.raises(InputError, match="already"):
        run(name, {f"scene.{key}.start": "90 deg", "duration": 0.1})


def test_a_task_that_is_done_at_the_start_is_noted():
    assert DONE_AT_START in run({"robot": "ur5", "task": "reach", "duration": 0.1, **HOLD}).diagnostics
    assert DONE_AT_START not in run("ur5-quintic", {"task": "reach", "duration": 0.1}).diagnostics


def test_a_door_that_falls_open_was_not_opened():
    tilted = {"task.rpy": [0, "-90 deg", 0], "task.position": [2, 0, 1], "task.friction": 0}
    metrics = run("ur5-door", {**HOLD, **tilted, "duration": 3}).metrics
    assert metrics["door.hinge"] > np.radians(60)
    assert (metrics["success"], metrics["outcome"]) == (False, "untouched")


@pytest.mark.parametrize(("tool", "outcome"), [("peg", "inserted"), ({"position": [0, 0, 0.12]}, "no_peg")])
def test_a_tcp_without_a_shape_is_no_peg(tool, outcome):
    scenario = {
        "robot": {"name": "ur5", "tool": tool},
        "task": {"type": "peg_in_hole", "position": [0.4869, 0.10915, 0.29]},
        "reference": {"type": "line", "to": [0.4869, 0.10915, 0.2655], "speed": 0.1},
    }
    metrics = run(scenario | HOLD).metrics
    assert (metrics["success"], metrics["outcome"]) == (outcome == "inserted", outcome)


def test_pressing_on_another_body_is_not_following_the_surface():
    changes = {"task.position": [2, -0.04, 0.3], "scene.table": TABLE, "substeps": 1}
    metrics = run("ur5-surface-follow", changes).metrics
    assert metrics["rms_force_error"] < 1
    assert (metrics["success"], metrics["outcome"]) == (False, "untouched")
    with gym.make("armrig/SurfaceFollow-v0", overrides=changes, duration=6) as env:
        env.reset(seed=0)
        ended = False
        while not ended:
            *_, ended, info = env.step(env.unwrapped.expert_action())
    assert info["rms_force_error"] < 1
    assert not info["is_success"]


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [
        (
            {"task.open_angle": 0}
            | {f"scene.open_{part}.position": [0.8, 0.2, 0.3] for part in ("lock", "casting")},
            "not_freed",
        ),
        ({"task.locked_angle": "90 deg", "scene.locked_casting.mass": 200}, "too_heavy"),
        ({"duration": 0.5}, "unfinished"),
    ],
)
def test_the_pull_test_proves_only_what_it_pulled(changes, outcome):
    metrics = run("twistlock-pull-test", changes).metrics
    assert (metrics["success"], metrics["outcome"]) == (False, outcome)


def test_an_environment_keeps_to_its_tasks_force_limit():
    with gym.make("armrig/TwistLock-v0", overrides={"task.force_limit": 10}) as env:
        env.reset(seed=0)
        for _ in range(30):
            *_, ended, _, info = env.step(np.array([0, 0, -0.5]))
            if ended:
                break
    assert info["outcome"] == "too_much_force"
    assert 10 < info["peak_force"] < 60


@pytest.mark.parametrize(
    ("name", "keywords", "words"),
    [
        ("TwistLock", {"overrides": {"task.friction": 50}}, "task.friction has no effect"),
        ("TwistLock", {"overrides": {"task.pose_error": {"yaw": 0.1}}}, "task.pose_error.yaw has no effect"),
        ("Reach", {"overrides": {"expect": {"peak_effort": {"below": 1}}}}, "does not check it"),
        ("PegInHole", {"force_limit": "100 N"}, "still needs a force under 30 N"),
        ("Reach", {"overrides": {"sensor.delay": 10}}, "sensor.delay"),
    ],
)
def test_an_environment_says_what_it_ignores_or_doubts(name, keywords, words):
    assert words in warned(name, **keywords)


def test_an_environment_is_silent_on_what_it_uses():
    assert not warned("Track")
    assert not warned("SurfaceFollow")
    assert not warned("Door", overrides={"task.friction": 2})
    for name in ("Reach", "TwistLock", "PegInHole", "TwistLockRemove", "TwistLockInsert"):
        assert not warned(name)


def test_verify_says_that_the_run_failed(cli):
    short = ("verify", "scara-pd", "--set", "duration=0.2")
    assert "no success: peak_effort is" in cli(*short, "--set", "expect.peak_effort.below=0").stdout
    assert "no success" not in cli(*short).stdout
