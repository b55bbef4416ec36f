"""The examples that teach run, and what they claim is so."""

import runpy
import sys
from pathlib import Path
from unittest.mock import Mock

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"
CLAIMS = """
assert np.allclose(sag, predicted, rtol=1e-3)
pd_error, exact_error, loaded_error = (each.metrics["rms_joint_error"] for each in results.values())
assert 10 * exact_error < pd_error < loaded_error
"""
SWEEP = """
from armrig.controllers import PD
from armrig.scenarios import sweep

class Mine(PD):
    def control(self, state, target):
        return super().control(state, target) - arm.gravity(state.q)

table = sweep({**hold, "controller": {**pd, "type": Mine}}, {"robot.payload": [0, 1]}, workers=2).rows
assert np.isclose(table[0]["final_joint_error"], sag.max())
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_notebook_runs_and_its_class_can_be_swept():
    notebook = nbformat.read(EXAMPLES / "pd_and_inverse_dynamics.ipynb", as_version=4)
    notebook.cells += [nbformat.v4.new_code_cell(code) for code in (CLAIMS, SWEEP)]
    NotebookClient(notebook, timeout=300).execute()
    shown = [
        kind for cell in notebook.cells for out in cell.get("outputs", ()) for kind in out.get("data", ())
    ]
    assert (shown.count("image/png"), shown.count("text/html")) == (3, 1)


def test_the_observer_follows_the_outside_load():
    made = runpy.run_path(str(EXAMPLES / "momentum_observer.py"))
    trace = made["trace"]
    t, outside, error = trace["t"], trace["tau_ext"], trace["residual"] - trace["tau_ext"]
    settled = (t > 1.1) & (t < 1.8)
    assert (np.linalg.norm(error, axis=1) < 0.05 * np.linalg.norm(outside, axis=1))[settled].all()
    assert np.abs(error[t < 1]).max() < 0.1
    assert 1 < made["hit"] < 1.03


def test_tuning_lowers_the_cost():
    made = runpy.run_path(str(EXAMPLES / "tune_gains.py"))
    assert made["best"].fun < 0.7 * made["cost"](made["first"])


def test_the_validation_script_finds_its_reference_values(capsys):
    runpy.run_path(str(EXAMPLES.parent / "benchmarks/validation.py"))["six_axis_arms"]()
    assert capsys.readouterr().out.count("| 8 solutions | 8 solutions |") == 2


def test_training_offers_every_environment(monkeypatch):
    for name in ("torch", "stable_baselines3", "stable_baselines3.common.monitor"):
        monkeypatch.setitem(sys.modules, name, Mock())  # they are optional, and only training calls them
    names = runpy.run_path(str(EXAMPLES / "train.py"))["NAMES"]
    assert {"Reach", "Door", "PegInHole", "TwistLockInsert", "TwistLockRemove", "Scenario"} <= set(names)
