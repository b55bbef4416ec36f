"""The command line's plain uses, and what a run leaves on disk."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.report.figures import draw, time_panels
from armrig.sim import InputError, load_trace

SHORT = ("scara-pd", "--set", "duration=0.5", "--no-report")


def test_list_show_and_check(cli):
    assert [line.split()[0] for line in cli("list").stdout.splitlines()] == list(built_in_scenarios())
    Path("copy.yaml").write_text(cli("show", "ur5-quintic").stdout)
    assert "copy: valid" in cli("check", "copy.yaml").stdout


def test_a_run_writes_its_folder(cli):
    done = cli("run", "scara-pd")
    folder = Path("runs/scara-pd")
    assert (done.returncode, done.stderr) == (0, "")
    assert "success" in done.stdout
    assert str(folder) in done.stdout
    metrics = json.loads((folder / "metrics.json").read_text())
    assert (metrics["format"], metrics["success"], metrics["outcome"]) == (1, True, "completed")
    plots = {"position", "speed", "acceleration", "torque", "error", "tip_path", "tip_velocity", "wrench"}
    assert {path.stem for path in folder.glob("plots/*.png")} >= plots
    assert (folder / "report.html").is_file()

    with np.load(folder / "trace.npz") as trace:
        assert_array_equal(trace["t"], np.arange(2001) * 0.005)
        widths = dict.fromkeys(["q", "dq", "ddq", "tau", "tau_ext", "q_ref", "dq_ref"], 3)
        widths |= dict.fromkeys(["tcp_twist", "wrench_raw", "wrench", "wrench_true"], 6) | {"tcp_pose": 7}
        assert {name: trace[name].shape for name in widths} == {name: (2001, n) for name, n in widths.items()}
        meta = json.loads(str(trace["meta"]))
    assert (meta["format"], meta["seed"], meta["frames"]["wrench_raw"]) == (1, 0, "sensor")


@pytest.mark.parametrize("name", built_in_scenarios())
def test_the_resolved_scenario_repeats_the_run(tmp_path, name):
    first = run(name, {"duration": 0.5}, seed=3, out=tmp_path, report=False)
    again = run(tmp_path / "scenario.yaml")
    assert again.metrics == first.metrics
    for channel, values in load_trace(tmp_path).items():
        assert_array_equal(again.trace[channel], values)


def test_an_earlier_run_is_never_overwritten_unasked(cli):
    cli("run", *SHORT)
    earlier = Path("runs/scara-pd/trace.npz").read_bytes()
    assert "scara-pd-2" in cli("run", *SHORT, "--seed", 1).stdout
    refused = cli("run", *SHORT, "--seed", 1, "--out", "runs/scara-pd")
    assert refused.returncode == 2
    assert "--overwrite" in refused.stderr
    assert Path("runs/scara-pd/trace.npz").read_bytes() == earlier

    Path("runs/scara-pd/notes.txt").write_text("mine")
    assert cli("run", *SHORT, "--seed", 1, "--out", "runs/scara-pd", "--overwrite").returncode == 0
    assert load_trace("runs/scara-pd").meta["seed"] == 1
    assert Path("runs/scara-pd/notes.txt").read_text() == "mine"


def test_run_writes_nothing_unless_asked(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert run("ur5-quintic", {"duration": 0.1}).folder is None
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


def test_a_file_that_is_no_trace_is_refused(tmp_path):
    np.savez(tmp_path / "pickled.npz", meta=np.array({"format": 1}, object))
    (tmp_path / "text.npz").write_text("hello")
    for name in ("pickled.npz", "text.npz"):
        with pytest.raises(InputError, match="not an armrig trace"):
            load_trace(tmp_path / name)


def test_a_run_too_short_for_its_reference_or_its_push_says_so(cli):
    notes = cli(
        "check", "scara-pd", "--set", "duration=1", "--set", "disturbances=[{type: wrench, start: 4}]"
    ).stdout
    assert "before its reference does at 10 s" in notes
    assert "before the disturbance at 4 s" in notes


def test_version(cli):
    assert cli("--version").stdout.startswith("armrig 0.")


def test_a_long_traces_plot_keeps_its_peaks():
    values = np.zeros(200_001)
    values[[12_345, 150_001]] = 7, -3
    panel = time_panels("title", ["label"])[1][0]
    draw(panel, np.arange(len(values)) * 0.005, values)
    drawn = panel.lines[0].get_ydata()
    assert (drawn.max(), drawn.min()) == (7, -3)
    assert len(drawn) < 5000
