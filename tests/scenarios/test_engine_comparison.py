"""Choosing an engine on the command line, and `armrig verify --engines`."""

import json
import re
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

import armrig.scenarios.envs  # noqa: F401
from armrig.scenarios import Task, verify
from armrig.scenarios.engines.alignment import Alignment
from armrig.scenarios.engines.forces import peak_check, steady_check
from armrig.scenarios.engines.motion import body_checks
from armrig.scenarios.engines.record import TOOL, Record
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.result import Result
from armrig.sim import load_trace
from armrig.sim.trace import Trace

SHORT = ("scara-pd", "--set", "duration=0.1")
PERIOD = 0.005
T = np.arange(2000) * PERIOD


def slope(yaw):
    """A block that should stay put, as tan 25° < 0.5."""
    normal = np.array(
        [np.cos(yaw) * np.sin(tilt := np.radians(25)), np.sin(yaw) * np.sin(tilt), np.cos(tilt)]
    )
    centre, rpy = np.array([1.5, 0, 0.3]), [0, float(tilt), yaw]
    ramp = {"box": [0.6, 0.6, 0.04], "position": centre.tolist(), "rpy": rpy, "friction": 0.5}
    block = {
        "box": [0.04, 0.04, 0.02],
        "mass": 0.1,
        "position": (centre + 0.03 * normal).tolist(),
        "rpy": rpy,
    }
    scene = {"ramp": ramp, "block": block}
    return {"robot": "ur5", "controller": "inverse_dynamics", "duration": 0.5, "scene": scene}


def recorded(force, poses=None):
    """A made-up run with one physics step a tick."""
    trace = Trace({"t": T[: len(force)]}, {"period": PERIOD})
    return Record(Result(trace, {}), 1, {TOOL: force}, poses or {}, {})


def press(start, size):
    """A light touch from 1 s, then a press of 2 s."""
    return np.outer(
        np.interp(T, [1, 1.1, start, start + 0.2, start + 2, start + 2.2], [0, 2, 2, size, size, 0]),
        [0, 0, 1],
    )


def steady(*forces):
    return steady_check("force", forces, Alignment(*map(recorded, forces)))


def test_friction_on_a_diagonal_slope_is_a_disagreement(cli):
    Path("slope.yaml").write_text(json.dumps(slope(np.pi / 4)))
    done = cli("verify", "slope.yaml", "--engines", "--out", "out")
    assert done.returncode == 1
    assert re.search(r"first differ at t = 0\.[12]\d* s, in the position of body 'block'", done.stdout)
    assert "on mujoco with 16 substeps" in done.stderr
    assert Path("out/engines.png").is_file()


def test_a_straight_slope_agrees_with_no_finer_step(cli):
    Path("slope.yaml").write_text(json.dumps(slope(0.0)))
    done = cli("verify", "slope.yaml", "--engines")
    assert (done.returncode, done.stderr.count("running")) == (0, 2)
    assert "The engines agree." in done.stdout


def test_a_force_guided_script_agrees():
    found = verify("twistlock-open", engines=True)
    assert found.agrees
    assert [run.trace.meta["engine"] for run in found.results.values()] == ["pybullet", "mujoco"]
    checks = {check.name: check for check in found.checks}
    assert {"steady force on the tool", "final position of joint 'lock.shaft_joint'"} <= checks.keys()
    peaks = [run.metrics["peak_force"] for run in found.results.values()]
    assert checks["peak force on the tool"].values == pytest.approx(peaks)


def test_a_shift_in_time_is_allowed_and_a_stronger_press_is_not():
    assert steady(press(6, 20), press(6.4, 20.4)).agrees
    stronger = steady(press(6, 20), press(6.4, 21))
    assert stronger.values == pytest.approx((20, 21), abs=0.1)
    assert 6 < stronger.time < 7
    assert not steady(press(6, 20), press(7.5, 20)).agrees
    assert not steady(press(6, 20), press(6, 20)[:, ::-1]).agrees


def test_paths_are_compared_between_their_ticks():
    alignment = Alignment(recorded(press(6, 20)), recorded(press(6, 20)))
    path = lambda delay, y: np.column_stack([np.clip(T - 5 - delay, 0, 1), np.full(len(T), y)])  # noqa: E731
    assert alignment.distances(path(0, 0), path(0.2025, 0)).max() < 1e-9
    assert alignment.distances(path(0, 0), path(0.2025, 0.003)).max() == pytest.approx(0.003)


def test_a_rigid_impact_is_judged_by_its_impulse():
    def impact(*sizes):
        return np.outer(np.pad(sizes, (100, 100 - len(sizes))), [0, 0, 1.0])

    split = peak_check("force", (impact(400), impact(200, 200)), PERIOD, 1)
    assert split.agrees and "400 and 200 N" in split.remark
    assert not peak_check("force", (impact(400), impact(200, 100)), PERIOD, 1).agrees
    resolved = impact(*100 * np.hanning(9)), impact(*80 * np.hanning(11))  # equal impulses
    assert not peak_check("force", resolved, PERIOD, 1).agrees


@pytest.mark.parametrize(
    ("shape", "axis", "agrees"),
    [
        ({"sphere": 0.02}, 0, True),
        ({"cylinder": [0.02, 0.1]}, 2, True),
        ({"cylinder": [0.02, 0.1]}, 0, False),
        ({"box": [0.02, 0.03, 0.04]}, 2, False),
    ],
)
def test_a_turn_counts_only_if_it_can_be_seen(shape, axis, agrees):
    scene = {"part": {**shape, "mass": 0.1, "position": [2, 0, 0]}}
    bodies = Experiment({**slope(0.0), "scene": scene}).scene.bodies
    upright, turned = np.tile([0, 0, 0, 0, 0, 0, 1.0], (2, len(T), 1))
    turned[1000:, 3 + axis] = 0.2
    runs = tuple(recorded(np.zeros((len(T), 3)), {"part": poses}) for poses in (upright, turned))
    assert all(check.agrees for check in body_checks(runs, Alignment(*runs), bodies)) == agrees


def test_results_name_their_engine(cli):
    assert "on mujoco" in cli("run", *SHORT, "--engine", "mujoco", "--out", "m").stdout
    assert json.loads(Path("m/metrics.json").read_text())["engine"] == "mujoco"
    assert "on mujoco" in Path("m/report.html").read_text(encoding="utf-8")
    assert load_trace("m").meta["versions"]["mujoco"] == version("mujoco")
    cli("run", *SHORT, "--out", "p", "--no-report")
    assert "1: p on pybullet" in cli("compare", "p", "m").stdout
    assert "stored runs" in cli("compare", "p", "m", "--engine", "mujoco").stderr
    assert "contradicts" in cli("check", *SHORT, "--engine", "mujoco", "--set", "engine=pybullet").stderr


def test_each_engine_has_its_own_baseline(cli):
    regress = ("regress", *SHORT, "--baselines", "b")
    assert cli(*regress, "--update").returncode == 0
    assert "there is no baseline" in cli(*regress, "--engine", "mujoco").stdout
    assert "created on mujoco" in cli(*regress, "--engine", "mujoco", "--update").stdout
    assert "passed on mujoco" in cli(*regress, "--engine", "mujoco").stdout
    shutil.copy("b/mujoco/scara-pd.npz", "b/scara-pd.npz")
    assert "made on mujoco, and the run is on pybullet" in cli(*regress).stderr


def test_a_sweep_resumes_only_on_its_engine(cli):
    sweep = ("sweep", *SHORT, "--trials", 1, "--workers", 1, "--out", "s")
    assert cli(*sweep).returncode == 0
    assert json.loads(Path("s/summary.json").read_text())["engine"] == "pybullet"
    assert cli(*sweep, "--engine", "pybullet").returncode == 0
    assert "holds a sweep on pybullet" in cli(*sweep, "--engine", "mujoco").stderr


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"{name} scara-pd --engine mujoco"
            for name in ("run", "check", "verify", "regress", "compare scara-pd")
        ),
        "run ur5-pick-place --engine mujoco",
        "verify scara-pd --engines",
        "sweep scara-pd --trials 2 --out s --engine mujoco",
        "sweep scara-pd --out s --vary engine=[pybullet,mujoco]",
    ],
)
def test_without_the_extra_there_is_one_message_and_no_work(command, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    for name in [name for name in sys.modules if name.startswith("armrig") and "mujoco" in name]:
        monkeypatch.delitem(sys.modules, name)
    done = cli(*command.split())
    assert (done.returncode, done.stdout, list(Path().iterdir())) == (2, "", [])
    assert "MuJoCo is not installed" in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_environments_engine_replaces_one_that_is_not_installed(monkeypatch):
    class Wait(Task):
        def reward(self, truth):
            return 0.0

    monkeypatch.setitem(sys.modules, "mujoco", None)
    for name in [name for name in sys.modules if name.startswith("armrig") and "mujoco" in name]:
        monkeypatch.delitem(sys.modules, name)
    scenario = {
        "robot": "ur5",
        "duration": 1,
        "engine": "mujoco",
        "controller": "position",
        "task": {"type": Wait},
    }
    with gym.make("armrig/Scenario-v0", scenario=scenario, engine="pybullet") as env:
        assert env.reset(seed=0)[0] in env.observation_space
