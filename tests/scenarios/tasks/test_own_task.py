"""A user's task plugs into runs, sweeps and environments with no edit of ours."""

from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose, assert_array_equal

import armrig.scenarios.envs  # noqa: F401
from armrig.controllers import InverseDynamics
from armrig.scenarios import Task, run, sweep
from armrig.scenarios.tasks.door import DoorTask
from armrig.sim import InputError
from armrig.sim.model.rotations import pose_error

EXAMPLE = Path(__file__).parents[3] / "examples" / "push_block" / "push.yaml"
STILL = {"robot": "ur5", "controller": "position", "duration": 0.1}


def make(**keywords):
    return gym.make("armrig/Scenario-v0", **{"scenario": EXAMPLE, **keywords})


def test_a_run_draws_by_its_seed_keeps_what_is_given_and_repeats(tmp_path):
    first, second = run(EXAMPLE, out=tmp_path, report=False), run(EXAMPLE, seed=1)
    assert first.metrics["outcome"] == second.metrics["outcome"] == "done"
    assert first.trace["block.pose"][0, 0] != second.trace["block.pose"][0, 0]
    assert run(tmp_path, seed=5).metrics["block.x"] == first.metrics["block.x"]
    assert run(EXAMPLE, {"task.block_x": 0.6, "duration": 0.05}).trace["block.pose"][0, 0] == pytest.approx(
        0.6
    )
    assert run(EXAMPLE, {"task.goal_x": 0.9}).metrics["outcome"] == "not_done"


def test_a_sweep_judges_by_it():
    rows = sweep(EXAMPLE, {"task.goal_x": [0.62, 0.9]}, workers=1).rows
    assert [row["success"] for row in rows] == [True, False]


def test_with_a_reward_it_is_an_environment():
    with make() as env:
        check_env(env.unwrapped, skip_render_check=True)
        _, info = env.reset(seed=0, options={"block_x": 0.56})
        assert info["drawn"]["block_x"] == info["truth"]["block.x"] == 0.56
        for _ in range(100):
            _, reward, ended, _, info = env.step(np.array([1, 0, 0]))
            if ended:
                break
        assert info["is_success"]
        assert reward == pytest.approx(10 - abs(0.62 - info["truth"]["block.x"]) - 0.01 / 3)
        with pytest.raises(InputError, match="no expert"):
            env.unwrapped.expert_action()


class Sized(Task):
    """Its block's shape is drawn, so that each episode needs a new world."""

    side: float = 0.04
    action_axes = 6

    def draw(self, rng):
        return {"side": rng.choice([0.04, 0.06])}

    def bodies(self):
        return {
            "block": {"box": [self.side] * 3, "mass": 0.3, "position": [0.54, 0.11, 0.29 + self.side / 2]}
        }

    def reward(self, truth):
        return {"far": truth["block.x"]}


@pytest.mark.parametrize("task", [None, Sized])
def test_the_same_seed_gives_the_same_bits_after_any_episode(task):
    def episode(env, seed):
        rows = [env.reset(seed=seed)[0]]
        for action in np.random.default_rng(seed).uniform(0, 1, (25, *env.action_space.shape)) * 0.2:
            action[0] = 1
            seen, reward, ended, _, _ = env.step(action)
            rows.append(seen + reward)
            if ended:
                break
        return np.array(rows)

    keywords = {"overrides": {"task": {"type": task}}} if task else {}
    with make(**keywords) as fresh, make(**keywords) as used:
        for seed in (1, 2, 4):
            episode(used, seed)
        assert_array_equal(episode(used, 3), episode(fresh, 3))


@pytest.mark.parametrize(("mode", "turn"), [("admittance", 5), ("impedance", 8)])
def test_six_axis_actions_turn_the_tool(mode, turn):
    with make(overrides={"task": {"type": Sized}}, action_mode=mode) as env:
        env.reset(seed=0)
        for step in range(30):
            *_, info = env.step(np.eye(turn + 1)[turn] * (step < 20))
        robot = env.unwrapped._experiment.robot
        assert_allclose(
            pose_error(robot.fk(info["truth"]["q"]), robot.fk(robot.home)), [0, 0, 0, 0, 0, 0.5], atol=0.01
        )


@pytest.mark.parametrize("method", ["bodies", "brief", "draw", "done"])
def test_a_task_that_raises_is_refused_with_its_line(method, tmp_path, cli):
    source = (
        f"from armrig.scenarios import Task\nclass Mine(Task):\n def {method}(self, *_):\n  return 1 / 0\n"
    )
    (tmp_path / "mine.py").write_text(source)
    done = cli("check", "scara-pd", "--set", "task=mine.py:Mine")
    assert done.returncode == 2
    assert "the task Mine raised ZeroDivisionError at mine.py:4" in done.stderr


def test_a_misspelt_name_of_the_truth_is_named():
    class Slip(Task):
        def done(self, truth):
            return truth["peak_froce"] < 1

    with pytest.raises(InputError, match="Did you mean 'peak_force'"):
        run({**STILL, "task": {"type": Slip}})


def test_a_verdict_that_raises_late_keeps_the_trace():
    class Late(Task):
        def done(self, truth):
            return 1 / (truth["t"] == 0)

    result = run({**STILL, "task": {"type": Late}})
    assert (result.metrics["success"], result.metrics["outcome"], len(result.trace["t"])) == (
        False,
        "task_error",
        21,
    )


def test_a_task_without_a_reward_is_no_environment():
    with pytest.raises(InputError, match="has no reward"):
        make(scenario="scara-pd")


def test_an_entry_point_names_a_task(tmp_path, monkeypatch):
    (tmp_path / "plug.py").write_text(
        "from armrig.scenarios import Task\nclass Never(Task):\n done = lambda *_: False"
    )
    (info := tmp_path / "plug-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: plug\nVersion: 1")
    (info / "entry_points.txt").write_text("[armrig.tasks]\nnever = plug:Never")
    monkeypatch.syspath_prepend(tmp_path)
    assert {run({**STILL, "task": name}).metrics["outcome"] for name in ("never", "plug:Never")} == {
        "not_done"
    }


@pytest.mark.parametrize(
    ("task", "good", "bad"), [("reach", "reached", "not_done"), ("track", "tracked", "strayed")]
)
def test_the_environments_tasks_judge_runs_too(task, good, bad):
    laws = ("inverse_dynamics", {"type": "pd", "kp": 1, "kd": 1})
    assert [
        run("ur5-quintic", {"task": task, "controller": law, "expect": None}).metrics["outcome"]
        for law in laws
    ] == [good, bad]


@pytest.mark.parametrize(
    ("reference", "until", "outcome"),
    [
        ("hold", 0.5, "unfinished"),
        ({"type": "quintic", "times": [0, 0.4], "points": [[0, 1, 0.1], [0.1, 1, 0.1]]}, 0.2, "unfinished"),
        ({"type": "quintic", "times": [0, 0.4], "points": [[0, 1, 0.1], [0.1, 1, 0.1]]}, 0.5, "tracked"),
    ],
)
def test_quitting_before_the_paths_end_is_not_tracking(reference, until, outcome):
    class Quitter(InverseDynamics):
        def update(self, state, target):
            self.outcome = "quit" if state.t >= until else None

    scenario = {"robot": "scara", "duration": 1, "task": "track", "reference": reference}
    metrics = run({**scenario, "controller": {"type": Quitter}}).metrics
    assert (metrics["outcome"], metrics["success"]) == (outcome, outcome == "tracked")


def test_its_files_are_found_beside_it_from_any_folder(tmp_path):
    link = '<link name="a"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>'
    (tmp_path / "ball.urdf").write_text(f'<robot name="ball">{link}</robot>')
    (tmp_path / "job.py").write_text(
        "from armrig.scenarios import Task\n"
        "class Job(Task):\n"
        "    def bodies(self): return {'ball': {'urdf': 'ball.urdf', 'position': [2, 0, 0]}}\n"
    )
    assert run({**STILL, "task": f"{tmp_path / 'job.py'}:Job"}).metrics["ball.peak_force"] == 0


def test_a_subclass_that_draws_keeps_the_environments_ranges_and_the_scenarios_keys():
    class StiffDoor(DoorTask):
        def draw(self, rng):
            return {"friction": rng.uniform(5, 6), "radius": "390 mm"}

    overrides = {"task": {"type": StiffDoor, "friction": 2}}
    with gym.make("armrig/Door-v0", overrides=overrides) as env:
        drawn, task = env.reset(seed=1)[1]["drawn"], env.unwrapped._task
    assert (task.friction, task.radius) == (2, pytest.approx(0.39))
    assert task.handle_error.any() and (task.handle_error == drawn["pose_error"]).all()
