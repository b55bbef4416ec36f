"""A run that goes wrong stops with the time and the cause, and keeps its trace."""

import json
from pathlib import Path

import pytest

from armrig.scenarios import run
from armrig.sim import load_trace

LAW = """
import os, signal
from armrig.controllers import Controller

class Law(Controller):
    def control(self, state, target):
        if state.t < 0.5:
            return self.robot.gravity(state.q)
        {}
"""


@pytest.mark.parametrize(
    ("line", "status", "outcome", "cause"),
    [
        ("return 1 / 0", 1, "controller_error", "ZeroDivisionError at law.py:9"),
        ("return [0, float('nan'), 0]", 1, "controller_error", "nan for joint 'elbow'"),
        ("return [0, 0, float('inf')]", 1, "controller_error", "inf for joint 'slide'"),
        ("return [0, 0]", 1, "controller_error", "shape (2,)"),
        ("pass", 1, "controller_error", "returned None"),
        ("state.q[0] = 1", 1, "controller_error", "read-only"),
        ("signal.raise_signal(signal.SIGINT)", 130, "interrupted", "Ctrl-C"),
    ],
)
def test_a_failing_controller(cli, line, status, outcome, cause):
    Path("law.py").write_text(LAW.format(line))
    done = cli("run", "scara-pd", "--set", "controller.type=law.py:Law", "--out", "out", "--no-report")
    metrics = json.loads(Path("out/metrics.json").read_text())
    assert (done.returncode, metrics["success"], metrics["outcome"]) == (status, False, outcome)
    assert "t = 0.5 s" in done.stdout
    assert cause in done.stdout
    assert "Traceback" not in done.stdout + done.stderr
    assert load_trace("out")["q"].shape == (100, 3)


def test_a_controller_that_fails_at_once_leaves_an_empty_trace(cli):
    Path("law.py").write_text(LAW.replace("0.5", "0").format("raise KeyError('x')"))
    assert cli("run", "scara-pd", "--set", "controller.type=law.py:Law", "--out", "out").returncode == 1
    assert load_trace("out")["q"].shape == (0, 3)


@pytest.mark.parametrize(("effort", "cause"), [(300, "effort limits"), (1e9, "ran away")])
def test_a_diverging_run(cli, effort, cause):
    done = cli("run", "scara-pd", "--set", "substeps=1", "--set", f"robot.max_effort={effort}", "--no-report")
    assert done.returncode == 1
    assert "diverged" in done.stdout
    assert cause in done.stdout
    assert 0 < load_trace("runs/scara-pd")["t"][-1] < 1


def test_a_missed_expectation():
    metrics = run("scara-inverse-dynamics", {"expect.max_joint_error.below": "0.001 deg"}).metrics
    assert (metrics["success"], metrics["outcome"]) == (False, "expectation_missed")
    assert "not below 1.74533e-05" in metrics["message"]
