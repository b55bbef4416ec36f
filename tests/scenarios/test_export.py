"""`armrig export` and `armrig schema`."""

import csv
import json
from collections import defaultdict
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from imageio_ffmpeg import count_frames_and_secs
from jsonschema import Draft202012Validator
from mcap.reader import make_reader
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


@pytest.fixture
def stored(cli):
    scene = {"cube": {"box": [0.04] * 3, "mass": 1, "position": [1, 0, 1]}}
    return run("scara-pd", {"duration": 0.3, "scene": scene, "expect": None}, out="kept", report=False).trace


def test_mcap_holds_every_row_under_its_name(cli, stored):
    assert cli("export", "kept", "--format", "mcap").returncode == 0
    topics = defaultdict(list)
    with Path("kept/trace.mcap").open("rb") as file:
        for schema, channel, message in make_reader(file).iter_messages():
            topics[channel.topic].append((message.log_time / 1e9, values := json.loads(message.data)))
            if not message.log_time:
                jsonschema.validate(values, json.loads(schema.data))
    assert [row["elbow"] for _, row in topics["/q"]] == stored["q"][:, 1].tolist()
    assert [t for t, _ in topics["/tau"]] == pytest.approx(stored["t"])
    last = {row["child_frame_id"]: row["translation"]["z"] for _, row in topics["/tf"]}
    assert last == {"tcp": stored["tcp_pose"][-1, 2], "cube": stored["cube.pose"][-1, 2]}


def test_names_that_clash_in_a_format_are_kept_apart(cli):
    logged = ["tf", "units", "θ", "ω", "tcp pose"]

    class Chatty(PD):
        def update(self, state, target):
            for number, name in enumerate(logged):
                self.log(name, number, name)

    ball = {"sphere": 0.02, "mass": 1}
    scene = {"base": {**ball, "position": [1, 0, 1]}, "tcp": {**ball, "position": [2, 0, 1]}}
    overrides = {"controller.type": Chatty, "duration": 0.02, "scene": scene, "expect": None}
    trace = run("scara-pd", overrides, out="kept", report=False).trace
    assert [cli("export", "kept", "--format", kind).returncode for kind in ("mat", "mcap")] == [0, 0]

    saved = loadmat("kept/trace.mat", simplify_cells=True)
    names = ["tf", "units_1", "x_", "x__1", "tcp_pose_2"]  # the body has tcp_pose_1
    assert [(saved[name][-1], saved["units"][name]) for name in names] == list(enumerate(logged))
    assert_array_equal(saved["tcp_pose"], trace["tcp_pose"])
    with Path("kept/trace.mcap").open("rb") as file:
        moves = [json.loads(message.data) for *_, message in make_reader(file).iter_messages(["/tf"])]
    assert {move["child_frame_id"] for move in moves} == {"tcp", "scene/base", "scene/tcp"}


def test_plots_for_print_and_a_film(cli, stored):
    assert cli("export", "kept", "--format", "svg", "--out", "figures").returncode == 0
    assert "<svg" in Path("figures/torque.svg").read_text(encoding="utf-8")
    assert cli("export", "kept", "--format", "svg", "--out", "figures").returncode == 2
    assert cli("compare", "kept", "kept", "--out", "both", "--format", "pdf").returncode == 0
    assert Path("both/plots/compare_tip.pdf").read_bytes().startswith(b"%PDF")
    assert cli("export", "kept", "--out", "film.mp4").returncode == 0
    assert count_frames_and_secs("film.mp4")[0] == 4
