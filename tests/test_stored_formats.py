"""Files that version 1 wrote must always open. See formats/README.md before changing anything here."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armrig.scenarios import run, sweep
from armrig.scenarios.regression.baseline import load_baseline
from armrig.scenarios.regression.differences import compare
from armrig.sim import load_robot, load_trace

FORMATS = Path(__file__).parent / "formats"


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    shutil.copytree(FORMATS / "v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def read_table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_a_trace():
    trace = load_trace("run")
    assert (trace.meta["robot"], trace.meta["joint_units"]) == ("scara", ["rad", "rad", "m"])
    assert_allclose(trace["t"], np.arange(21) * 0.005)
    assert_allclose(trace["q"][0], [np.pi / 6, np.pi / 3, 0.1])
    assert_allclose(trace["tcp_pose"][0, :3], [0.216506, 0.375, 0.1], atol=1e-6)
    assert_allclose(trace["tau_ext"][[9, 10, 15, 16], 0], [0, 0.2, 0.2, 0])
    assert trace["wrench"].shape == (21, 6)


def test_a_run_folder_exports_and_compares(cli):
    assert cli("export", "run", "--format", "csv").returncode == 0
    now, then = (read_table(Path(folder, "trace.csv")) for folder in ("run", "export"))
    assert len(now) == 21
    assert then[0].items() <= now[0].items()
    shutil.copytree("run", "twin")
    assert "max_joint_error" in cli("compare", "run", "twin").stdout


def test_newer_metrics_are_refused(cli):
    Path("run/metrics.json").write_text('{"format": 2}')
    assert "metrics.json: its format is 2" in cli("compare", "run", "run").stderr


def test_a_resolved_scenario_repeats_its_run():
    result, stored = run("run/scenario.yaml"), load_trace("run")
    for channel in stored:
        assert_allclose(result.trace[channel], stored[channel], atol=1e-7, err_msg=channel)
    metrics = json.loads(Path("run/metrics.json").read_text(encoding="utf-8"))
    assert metrics.pop("format") == 1
    assert {name: result.metrics[name] for name in metrics} == pytest.approx(metrics)


def test_a_program_passes_through_what_was_taught():
    reference = {"type": "program", "file": "program.yaml"}
    trace = run({"robot": "scara", "controller": "inverse_dynamics", "reference": reference}).trace
    taught = [[0.2, 1.0, 0.05], [0.3, 1.1, 0.06], [0.4, 1.0, 0.06], [0.45, 1.1, 0.06]]
    for point in load_robot("scara").fk(taught)[:, :3, 3]:
        assert np.linalg.norm(trace["tcp_pose"][:, :3] - point, axis=1).min() < 1e-3
    assert_allclose(trace["q"][-1], taught[-1], atol=1e-4)


def test_commands_add_up():
    reference = {"type": "commands", "file": "commands.csv"}
    q = run({"robot": "weld-arm", "controller": "inverse_dynamics", "reference": reference}).trace["q"]
    assert_allclose(np.degrees(q[-1] - q[0]), [3.7, -2, 0.1, 0.7, 2, 2], atol=1e-3)


def test_a_calibration_cancels_its_tool_and_biases():
    still = {
        "robot": {"name": "ur5", "payload": {"mass": 0.8005, "com": [0.00193, -0.00108, 0.04496]}},
        "model": {"payload": 0},
        "controller": {"type": "pd", "kp": 2000, "kd": 20},
        "duration": 0.1,
        "sensor": {"bias": [3.098, -4.199, 2.397, 0.210, -0.130, 0.080]},
    }
    assert np.abs(run(still).trace["wrench"][-1]).max() > 4
    assert np.abs(run(still, {"sensor.calibration": "calibration.json"}).trace["wrench"][-1]).max() < 0.01


def test_a_baseline_passes_its_scenario_and_no_other():
    scenario, baseline = "regression/slide.yaml", load_baseline(Path("regression/baselines/slide.npz"))
    assert compare(run(scenario), baseline).moved == []
    assert compare(run(scenario, {"controller.torque": [0.1, -0.1, 6.01]}), baseline).moved


def test_a_finished_sweep_resumes_with_nothing_to_run():
    journal, table = Path("sweep/trials.jsonl").read_bytes(), read_table(Path("sweep/results.csv"))
    summary = json.loads(Path("sweep/summary.json").read_text(encoding="utf-8"))
    definition = json.loads(Path("sweep/sweep.json").read_text(encoding="utf-8"))
    found = sweep(
        definition["scenario"], {"controller.kp": [10, 20], "controller.kd": "1..2"}, 4, seed=7, out="sweep"
    )
    assert Path("sweep/trials.jsonl").read_bytes() == journal
    assert "4 of the trials in sweep were run by another version" in found.notes[-1]
    assert table[0].keys() <= found.rows[0].keys()
    for column in ("seed", "controller.kp", "controller.kd[0]", "final_joint_error"):
        assert_allclose(
            [row[column] for row in found.rows], [float(row[column]) for row in table], rtol=1e-12
        )
    assert [row["controller.kp"] for row in found.rows] == [10, 20, 10, 20]
    assert summary["overall"].keys() <= found.summary["overall"].keys()
    assert found.summary["overall"]["success_rate"] == 1


def test_a_run_with_a_scene_and_a_gripper(cli):
    shutil.copytree(FORMATS / "scene-run-v1", "scene")
    assert cli("export", "scene", "--format", "csv").returncode == 0
    last = read_table(Path("scene/trace.csv"))[-1]
    assert float(last["cube.pose.z (m)"]) == pytest.approx(1 - 9.81 * 0.1**2 / 2, abs=0.003)
    assert float(last["belt.pose.x (m)"]) == pytest.approx(-0.99, abs=1e-4)
    stored, again = load_trace("scene"), run("scene/scenario.yaml").trace
    for channel in ("q", "grip_width", "cube.pose", "belt.pose", "door.hinge"):
        assert_allclose(again[channel], stored[channel], atol=1e-5, err_msg=channel)


def test_a_robot_file():
    robot = load_robot(FORMATS / "robot-v1/robot.yaml")
    true = load_robot("ur5-cb3", payload=1)
    motion = np.random.default_rng(0).uniform(-1, 1, (3, 20, 6))
    assert_allclose(robot.inverse_dynamics(*motion), true.inverse_dynamics(*motion), atol=0.5)


def test_a_doubtful_fit_is_what_its_figures_say():
    figures = json.loads((FORMATS / "fit-v1/fit.json").read_text(encoding="utf-8"))
    robot = load_robot(FORMATS / "fit-v1/robot.yaml")
    assert (figures["format"], figures["doubtful"]) == (1, True)
    assert_allclose(robot.coulomb_friction, figures["coulomb_friction"])
    assert figures["doubts"][0] in robot.notes[0]


def test_a_replays_figures():
    figures = json.loads((FORMATS / "replay-v1/replay.json").read_text(encoding="utf-8"))
    assert figures["format"] == 1
    assert figures["joint_names"] == list(load_robot("ur5").joint_names)


def test_an_excitation_repeats_its_table():
    table = np.loadtxt(FORMATS / "excitation-v1/trajectory.csv", delimiter=",", skiprows=1)
    trace = run(FORMATS / "excitation-v1/scenario.yaml", {"duration": 3}).trace
    assert_allclose(
        np.column_stack([trace["t"], trace["q_ref"], trace["dq_ref"]])[::100], table[:7, :13], atol=1e-6
    )


def test_the_failure_that_stress_wrote_still_fails():
    assert json.loads((FORMATS / "stress-v1/stress.json").read_text(encoding="utf-8"))["format"] == 1
    metrics = run(FORMATS / "stress-v1/failures/max_joint_error_too_high.yaml").metrics
    assert metrics["outcome"] == "expectation_missed"


def test_the_scenario_that_tune_wrote_is_still_better():
    assert json.loads((FORMATS / "tune-v1/tune.json").read_text(encoding="utf-8"))["format"] == 1
    tuned, before = (run(FORMATS / name) for name in ("tune-v1/tuned.yaml", "stress-v1/searched.yaml"))
    assert tuned.metrics["max_joint_error"] < 0.8 * before.metrics["max_joint_error"]


@pytest.mark.parametrize("folder", ["episode-v1", "cell-run-v1"])
def test_a_run_on_mujoco_repeats(folder):
    stored, again = load_trace(FORMATS / folder), run(FORMATS / folder).trace
    assert stored.meta["engine"] == again.meta["engine"] == "mujoco"
    assert_allclose(again["q"][: len(stored["q"])], stored["q"], atol=1e-6)
