"""One definition of success for runs and episodes, the manual's list of hooks, and classes written for 0.2."""

import re
from pathlib import Path
from typing import ClassVar

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose

import armrig.scenarios.envs  # noqa: F401
from armrig.scenarios import Simulation, Task, run
from armrig.scenarios.tasks.legacy import LegacyMethods
from armrig.scenarios.tasks.ranges import Draw
from armrig.scenarios.tasks.registry import TASKS
from armrig.scenarios.tasks.task import Assessment, Setup, Verdict
from armrig.sim import InputError

STILL = {"robot": "ur5", "controller": "position", "duration": 0.1}
TASK_CLASSES = {cls for task in TASKS.values() for cls in task.__mro__ if issubclass(cls, Task)} - {Task}


def public(cls):
    return {name for name in vars(cls) if not name.startswith(("_", "model_"))}


def make(task, **keywords):
    return gym.make("armrig/Scenario-v0", scenario={**STILL, "task": task}, **keywords)


def test_the_manual_explains_every_hook_and_flag():
    manual = (Path(__file__).parents[3] / "docs" / "own-task.md").read_text(encoding="utf-8")
    explained = " ".join(row.split("|")[1] for row in manual.splitlines() if row.startswith("| `"))
    members = {name for name in public(Task) if not isinstance(vars(Task)[name], property)}
    assert {"evaluate", "draw", "upright"} <= members
    assert members - set(re.findall(r"`(\w+)", explained)) == set()


def test_no_built_in_task_overrides_a_former_hook():
    assert {name for cls in TASK_CLASSES for name in public(cls)} & public(LegacyMethods) == set()


class Wait(Task):
    until: float = 0.07
    metric_units: ClassVar = {"waited": "s"}

    def evaluate(self, truth):
        waited = truth.history("t")[-1]
        return Verdict(waited > self.until, "waited", {"waited": waited})

    def reward(self, truth):
        return 0


@pytest.mark.parametrize(("until", "success"), [(0.07, True), (0.2, False)])
def test_evaluate_decides_runs_and_episodes(until, success):
    task = {"type": Wait, "until": until}
    assert run({**STILL, "task": task}).metrics["success"] is success
    with make(task) as env:
        env.reset(seed=0)
        assert [env.step(np.zeros(3))[-1]["is_success"] for _ in range(2)] == [False, success]


def test_the_history_holds_the_truth_of_every_tick():
    truths = []
    with Simulation("ur5-surface-follow", {"duration": 2}) as simulation:
        while not simulation.done:
            truths.append(simulation.truth)
            simulation.step()
    assert truths[-1]["wrench_true"][2] > 5
    for channel in ("t", "q", "dq", "tcp_pose", "wrench_true", "surface_sag"):
        assert_allclose(truths[-1].history(channel), [each[channel] for each in truths], atol=1e-9)


def test_an_environment_reports_the_ranges_that_its_task_does_not_read():
    with pytest.warns(UserWarning, match="does not use yaw_error$"):
        env = gym.make("armrig/Reach-v0", randomize={"yaw_error": 0.1, "pose_error": 0.01})
    with env:
        assert [each.code for each in env.unwrapped.diagnostics] == ["unused_input"]


class Former(Task):
    """Overrides every hook of armrig 0.2 that has since been replaced."""

    x: float = 2.0
    y: float = 0.0
    metric_units: ClassVar = {"rows": "", "ticks": ""}
    unused_ranges = ("friction",)
    _ticks: int = 0

    def draw(self, rng):
        return {"x": rng.uniform(3, 4)}

    def bodies(self):
        return {"post": {"box": [0.1, 0.1, 0.1], "position": [self.x, self.y, 0]}}

    def check(self, setup: Setup):
        if setup.ticks > 100:
            raise InputError("too long")

    def within(self, setup: Setup):
        task = super().within(setup)
        task._ticks = setup.ticks
        return task

    def done(self, truth):
        return truth["t"] > 0.07

    def judge(self, trace, truth, claim):
        success, outcome, *_ = super().judge(trace, truth, claim)
        return Verdict(success, f"old_{outcome}", {"rows": len(trace["t"]), "ticks": self._ticks})

    def episode(self, rng, draw: Draw):
        return self.drawn(rng).changed(y=draw.yaw_error)

    def reward(self, truth):
        return 3

    def assess(self, truth, log):
        success, terms, _ = super().assess(truth, log)
        return Assessment(
            success, terms, {"post": self.scene["post"].position.tolist(), "period": log.period}
        )


def test_a_class_written_for_the_former_hooks_still_works():
    metrics = run({**STILL, "task": {"type": Former}}).metrics
    assert [metrics[name] for name in ("success", "outcome", "rows", "ticks")] == [True, "old_done", 21, 20]
    with pytest.raises(InputError, match="too long"):
        run({**STILL, "task": {"type": Former}, "duration": 1})
    with make({"type": Former}) as env:
        _, info = env.reset(seed=0, options={"yaw_error": 0.25})
        assert 3 < info["drawn"]["x"] < 4
        assert info["post"] == [info["drawn"]["x"], 0.25, 0]
        first, second = (env.step(np.zeros(3)) for _ in range(2))
    assert (first[1], first[-1]["is_success"], second[-1]["is_success"]) == (3, False, True)
