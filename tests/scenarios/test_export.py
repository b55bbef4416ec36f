"""`armrig export` and `armrig schema`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from numpy.testing import assert_array_equal
from scipy.io import loadmat

from armrig.controllers.pd import PD
from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.schema.json_schema import scenario_schema
from armrig.sim.input.yaml_io import parse_yaml


class Named(PD):
    phase = "=1+1"


@pytest.fixture
def trace(cli):
    return run("scara-pd", {"duration": 0.1, "controller.type": Named}, out="run", report=False).trace


def test_csv(cli, trace):
    assert cli("export", "run", "--format", "csv").returncode == 0
    header, *rows = csv.reader(Path("run/trace.csv").read_text().splitlines())
    columns = dict(zip(header, zip(*rows)))
    for heading, values in {"q.slide (m)": trace["q"][:, 2], "tau.elbow (N*m)": trace["tau"][:, 1]}.items():
        assert_array_equal(np.array(columns[heading], float), values)
    assert {"t (s)", "tcp_pose.qw (1)", "wrench_true.fz (N)", "ddq.slide (m/s^2)"} <= set(header)
    assert set(columns["phase"]) == {"'=1+1"}
    assert cli("export", "run").returncode == 2
    assert cli("export", "run", "--out", "run/trace.npz", "--overwrite").returncode == 2


def test_mat(cli, trace):
    assert cli("export", "run/trace.npz", "--out", "a.mat").returncode == 0
    loaded = loadmat("a.mat", simplify_cells=True)
    for channel, values in trace.items():
        assert_array_equal(loaded[channel], values)
    assert list(loaded["units"]["tau"]) == ["N·m", "N·m", "N"]
    assert list(loaded["columns"]["q"]) == ["shoulder", "elbow", "slide"]


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json.dumps(scenario_schema()))
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.parametrize("name", built_in_scenarios())
def test_the_schema_accepts_every_built_in_scenario(validator, name):
    validator.validate(parse_yaml(built_in_scenarios()[name].read_text(encoding="utf-8"), name))


def test_the_schema_accepts_a_resolved_scenario(validator):
    validator.validate(Experiment("twistlock-open").scenario.model_dump(mode="json"))


@pytest.mark.parametrize(
    "mistake",
    [
        {"duraton": 1},
        {"controller": {"type": "pd", "kp": 1, "kd": 1, "ki": 1}},
        {"reference": {"type": "line"}},
        {"reference": {"type": "program", "moves": [{"type": "cubic"}]}},
        {"task": {"type": "twistlock", "goal": "ajar"}},
    ],
)
def test_the_schema_catches_mistakes(validator, mistake):
    good = {"robot": "ur5", "controller": {"type": "mine.py:Law", "gain": 3}}
    assert validator.is_valid(good)
    assert not validator.is_valid(good | mistake)
