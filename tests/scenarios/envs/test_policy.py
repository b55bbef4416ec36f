"""The controller `policy`, ranges on a task's and a scene's keys, and episodes saved as runs."""

import re
import runpy
import sys
from pathlib import Path
from unittest.mock import Mock

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from typer.testing import CliRunner

from armrig.scenarios import Simulation, linearize, run, sweep, tasks
from armrig.scenarios.cli import app
from armrig.scenarios.envs import SaveTraces
from armrig.scenarios.episodes.episode import _CHECKS_OF_A_RUN
from armrig.sim import InputError, load_trace

CODE = """
import numpy as np
from armrig.scenarios import Task

class Slide(Task):
    mass: float = 0.5
    count: int = 1
    def draw(self, rng):
        return {"mass": rng.uniform(0.3, 2)}
    def bodies(self):
        return {"table": {"box": [0.5, 0.5, 0.04], "position": [0.5, 0.15, 0.28]},
                "puck": {"box": [0.12, 0.06, 0.04], "mass": self.mass, "position": [0.487, 0.155, 0.32]}}
    def done(self, truth):
        return truth["puck.y"] > 0.17
    def reward(self, truth):
        return truth["puck.y"]

calls = []
def push(observation):
    calls.append(1)
    return [0, min(1, len(calls) / 4), 0.1 * observation[13]]

def fail(observation):
    return 1 / 0

def short(observation):
    return [0, 0]
"""
REACH = {"robot": "ur5", "duration": 0.5, "task": "reach"}


@pytest.fixture
def slide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)
    Path("slide.yaml").write_text(
        "robot: {name: ur5, tool: probe}\nduration: 1.5\ntask: mine.py:Slide\nsensor: {force_noise: 0.3}\n"
        "controller: {type: policy, function: 'mine.py:push', ticks_per_step: 8}\n"
    )
    return "slide.yaml"


def play(env, policy, most_steps=10_000, **reset):
    observation, first = env.reset(**reset)
    for _ in range(most_steps):
        observation, _, terminated, truncated, info = env.step(policy(observation))
        if terminated or truncated:
            break
    return first["drawn"], info


def feedback(size):
    """A policy in which every observed value matters."""
    return lambda seen: np.sin(np.arange(size) + 3 * seen.sum())


def assert_same(one, other):
    assert list(one) == list(other)
    for channel in one:
        assert_array_equal(one[channel], other[channel], channel)


@pytest.mark.parametrize(
    ("name", "scenario", "overrides", "keys"),
    [
        ("Reach", {**REACH, "controller": "inverse_dynamics"}, {}, {}),
        ("Reach", {**REACH, "controller": "idle"}, {}, {"action_mode": "impedance", "ticks_per_step": 7}),
        ("Track", "ur5-quintic", {"task": "track", "expect": {}, "duration": 1.5}, {}),
        ("TwistLock", "twistlock-open", {}, {"randomize": {"payload": [0, 0.2], "delay": [0, 0.01]}}),
        ("TwistLock", "twistlock-open", {}, {"randomize": {}, "action_mode": "residual"}),
        ("Door", "ur5-door", {}, {"randomize": {}}),
        ("PegInHole", "ur5-peg-in-hole", {}, {"randomize": {}}),
        ("SurfaceFollow", "ur5-surface-follow", {}, {"randomize": {}}),
        ("TwistLockRemove", "twistlock-remove", {}, {"randomize": {}}),
    ],
)
def test_an_episode_its_policys_run_and_its_replay_have_one_trace(name, scenario, overrides, keys, tmp_path):
    overrides = {"duration": 0.5} | overrides
    made = gym.make(f"armrig/{name}-v0", scenario=scenario, overrides=overrides, **keys)
    with SaveTraces(made, tmp_path) as env:
        play(env, policy := feedback(env.action_space.shape[0]), seed=3)
    saved = load_trace(tmp_path / "episode-0001")
    base = {"base": "twistlock"} if keys.get("action_mode") == "residual" else {}
    controller = {"type": "policy", "function": policy, **keys, **base}
    assert np.ptp(saved["q"], axis=0).max() > 1e-3
    assert_same(run(scenario, overrides | {"controller": controller}, seed=3).trace, saved)
    assert_same(run(tmp_path / "episode-0001").trace, saved)


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_a_policy_with_memory_acts_alike_in_its_environment_and_in_every_run(slide, engine):
    with SaveTraces(
        gym.make("armrig/Scenario-v0", scenario=slide, engine=engine), "saved", "mine.py:push"
    ) as env:
        _, info = play(env, runpy.run_path("mine.py")["push"], seed=3)
    result = run(slide, {"engine": engine}, seed=3, out="run", report=False)
    assert (info["is_success"], result.metrics["success"], result.metrics["outcome"]) == (True, True, "done")
    for trace in (load_trace("saved/episode-0001"), run("saved/episode-0001").trace, run("run").trace):
        assert_same(trace, result.trace)


def test_a_policy_is_swept_and_stepped_but_not_linearised(slide):
    trials = sweep(slide, vary={"duration": [0.2, 1.5]}, workers=1).rows
    assert [trial["success"] for trial in trials] == [False, True]
    with Simulation(slide) as simulation:
        while not simulation.done:
            simulation.step()
        assert_same(simulation.result().trace, run(slide).trace)
    with pytest.raises(InputError, match="a policy acts in steps"):
        linearize(slide)


def test_a_key_that_the_scenario_gives_stays_unless_it_is_randomized():
    def friction(**keys):
        controller = {"type": "policy", "function": feedback(3), **keys}
        overrides = {"controller": controller, "task.friction": 7, "duration": 0.05}
        with Simulation("twistlock-open", overrides) as simulation:
            return simulation._loop.task.friction, [each.message for each in simulation.diagnostics]

    assert friction() == (7, [])
    drawn, notes = friction(randomize={"friction": [1, 2]})
    assert 1 < drawn < 2
    assert any("task.friction is replaced" in each for each in notes)


@pytest.mark.parametrize(
    ("function", "message"),
    [("fail", "ZeroDivisionError at mine.py:24"), ("short", "mine.py:26 returned a wrong action")],
)
def test_a_policys_mistake_is_a_controller_error_with_its_line(slide, function, message):
    metrics = run(slide, {"controller.function": f"mine.py:{function}"}).metrics
    assert (metrics["success"], metrics["outcome"]) == (False, "controller_error")
    assert message in metrics["message"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"function": "mine.py:psuh"}, "Did you mean 'push'"),
        ({"function": None}, "give either this"),
        ({"action_mode": "residual"}, "controller.base"),
        ({"randomize": {"mas": [1, 2]}}, "Did you mean 'mass'"),
        ({"randomize": {"mass": [2, 1]}}, "low ≤ high"),
        ({"randomize": {"scene.pack.mass": [1, 2]}}, "Did you mean 'puck'"),
        ({"randomize": {"scene.puck.colour": ["blue", "white"]}}, "needs numbers"),
        ({"function": None, "actions": "none.npy"}, "is missing"),
    ],
)
def test_a_bad_key_is_refused(slide, keys, message):
    with pytest.raises(InputError, match=message):
        run(slide, {f"controller.{key}": value for key, value in keys.items()})


def test_a_tasks_and_a_scenes_keys_are_drawn_fixed_and_saved(slide):
    places = [["480 mm", 0.155, 0.32], [0.49, 0.16, 0.32]]
    ranges = {
        "mass": [3, 4],
        "count": [1, 3],
        "scene.table.friction": [0.2, 0.6],
        "scene.puck.position": places,
    }
    with SaveTraces(gym.make("armrig/Scenario-v0", scenario=slide, randomize=ranges), "saved") as env:
        first, _ = play(env, feedback(3), 1, seed=0)
        drawn, info = play(env, lambda _: [0, 1, 0], options={"scene.table.friction": 0.9})
        scene = env.unwrapped._task.scene
        assert (scene["puck"].mass, scene["table"].friction) == (drawn["mass"], 0.9)
    assert 3 < first["mass"] < 4 and first["mass"] != drawn["mass"] and first["count"] in (1, 2, 3)
    assert 0.2 < first["scene.table.friction"] < 0.6 and 0.48 < first["scene.puck.position"][0] < 0.49
    trace, again = load_trace("saved/episode-0002"), run("saved/episode-0002")
    assert trace["puck.pose"][0, :3] == pytest.approx(drawn["scene.puck.position"])
    assert_same(again.trace, trace)
    assert again.metrics["success"] == info["is_success"]
    assert run("saved/episode-0001").metrics["outcome"] == "unfinished"
    for command in ("compare saved/episode-0001 saved/episode-0002", "export saved/episode-0002"):
        assert CliRunner().invoke(app, command).exit_code == 0


def test_training_ends_with_a_report_of_its_policy(tmp_path, monkeypatch):
    library = Mock()  # it is optional, and training takes minutes
    library.PPO.load().predict = lambda seen, deterministic: (np.sin(seen[:6] + 1), None)
    for name in ("torch", "stable_baselines3", "stable_baselines3.common.monitor"):
        monkeypatch.setitem(sys.modules, name, library)
    write_report = runpy.run_path(str(Path(__file__).parents[3] / "examples/train.py"))["write_report"]
    page = write_report(
        gym.make("armrig/Reach-v0", duration=0.2), lambda seen: np.sin(seen[:6] + 1), tmp_path
    )
    assert page.is_file()
    assert_same(run(page.parent).trace, load_trace(page.parent))


def test_the_verdict_knows_every_check_that_a_task_turns_off_in_an_episode():
    code = "".join(file.read_text(encoding="utf-8") for file in Path(tasks.__file__).parent.glob("*.py"))
    assert set(re.findall(r"^    (_\w+): bool = True", code, re.MULTILINE)) == set(_CHECKS_OF_A_RUN)
