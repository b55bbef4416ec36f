"""The F/T calibration: the routine, the fit of a table, and its use in a run."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, fit_calibration, fit_calibration_csv

ROUTINE = "ur5-ft-calibration"
EXAMPLE = Path(__file__).parents[3] / "examples" / "ft_poses.csv"
MASS, COM, BIAS = 1.7, [0.01, -0.02, 0.06], [3, -4, 2, 0.2, -0.1, 0.3]
TURNS = Rotation.random(8, random_state=1)


def readings(turns):
    weight = turns.inv().apply([0, 0, -9.81 * MASS])
    return np.hstack([weight, np.cross(COM, weight)]) + BIAS


def values(calibration):
    return [calibration.mass, *calibration.com, *calibration.bias]


def test_the_routine_finds_the_socket_and_the_twist_lock_uses_what_it_found(built_in):
    result = built_in(ROUTINE)
    fitted = json.loads(result.files["calibration.json"])
    assert result.metrics["outcome"] == "calibrated"
    assert 0 < abs(fitted["mass"] / 0.8 - 1) < 0.01
    assert np.linalg.norm(np.subtract(fitted["com"], [0.002, -0.001, 0.045])) < 0.001
    assert result.metrics["force_residual"] < 0.2
    for name in ("twistlock-open", "twistlock-close"):
        used = Experiment(name).scenario.sensor.calibration
        assert_allclose(values(used), [fitted["mass"], *fitted["com"], *fitted["bias"]], atol=1e-6)


def test_a_saved_calibration_cancels_a_load_that_the_model_lacks_even_in_motion(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unknown = {"robot.tool": "socket", "robot.payload": 0.5, "model.payload": 0, "sensor.bias": BIAS}
    quick = {"reference.dwell": 0.8, "task.settle": 0.5}
    assert run(ROUTINE, unknown | quick, out="fit", report=False).metrics["success"]
    unknown["sensor.force_noise"] = 0  # which would hide what is left
    before = run("ur5-quintic", unknown).trace["wrench"]
    after = run(
        "ur5-quintic", unknown | {"sensor.calibration": "fit/calibration.json"}, out="use", report=False
    )
    assert np.linalg.norm(before[:, :3], axis=1).mean() > 3
    assert np.linalg.norm(after.trace["wrench"][:, :3], axis=1).max() < 0.2

    # A failed routine leaves no earlier fit behind, and the resolved scenario needs none.
    failed = run(ROUTINE, {"duration": 0.5}, out="fit", report=False, overwrite=True)
    assert failed.metrics["outcome"] == "unfinished"
    assert not Path("fit/calibration.json").exists()
    assert run("use").metrics == after.metrics


def test_poses_that_only_turn_about_the_vertical_are_refused_before_the_run():
    points = [[3, -np.pi / 2, np.pi / 2, -np.pi / 2, -np.pi / 2, turn / 3] for turn in range(9)]
    with pytest.raises(InputError, match="Tilt the sensor"):
        Experiment(ROUTINE, {"reference.points": points})
    with pytest.raises(InputError, match="3 still poses"):
        Experiment(ROUTINE, {"reference": "hold"})


def test_saturated_readings_are_not_fitted():
    result = run(ROUTINE, {"sensor.force_range": 9, "reference.dwell": 0.5})
    assert (result.metrics["outcome"], result.files) == ("saturated", {})


def test_a_fit_that_its_check_poses_refute_is_not_saved(built_in):
    end = built_in(ROUTINE).metrics["duration"]
    result = run(ROUTINE, {"disturbances": [{"type": "wrench", "force": [6, 0, 0], "start": end - 2.5}]})
    assert (result.metrics["outcome"], result.files) == ("poor_fit", {})
    assert result.metrics["force_residual"] == pytest.approx(6 / 3, abs=0.1)  # one of three poses


def test_a_copy_of_a_built_in_scenario_finds_its_calibration(tmp_path):
    (tmp_path / "copy.yaml").write_bytes(built_in_scenarios()["twistlock-open"].read_bytes())
    assert Experiment(tmp_path / "copy.yaml").scenario.sensor.calibration


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "upgrade"),
        ("fx,fy", "not valid JSON"),
        ("{}", "required"),
        ('{"mass": 1, "mass": 2}', "twice"),
    ],
)
def test_a_bad_calibration_file_is_named(tmp_path, text, message):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        Experiment("twistlock-open", {"sensor.calibration": tmp_path / "bad.json"})


@pytest.mark.parametrize(
    ("header", "orientations"),
    [("qx,qy,qz,qw", TURNS.as_quat()), ("Roll (deg),Pitch (deg),Yaw (deg)", TURNS.as_euler("xyz", True))],
)
def test_a_table_gives_back_the_tool_that_made_it(tmp_path, header, orientations):
    rows, path = np.hstack([orientations, readings(TURNS)]), tmp_path / "poses.csv"
    np.savetxt(path, rows, delimiter=",", header=f"{header},Fx,Fy,Fz,Mx,My,Mz", comments="")
    assert_allclose(values(fit_calibration_csv(path).calibration), [MASS, *COM, *BIAS], atol=1e-9)


def test_readings_that_cannot_be_a_weight_are_refused():
    with pytest.raises(InputError, match="Negate"):
        fit_calibration(TURNS.as_matrix(), -readings(TURNS))
    with pytest.raises(InputError, match="no tool's weight"):
        fit_calibration(TURNS.inv().as_matrix(), readings(TURNS))
    up_and_down = Rotation.from_euler("x", [[0], [np.pi], [0], [np.pi]])
    with pytest.raises(InputError, match="Tilt the sensor"):
        fit_calibration(up_and_down.as_matrix(), readings(up_and_down))


def test_the_command_saves_a_file_and_never_overwrites_one_unasked(cli):
    assert "0.80" in cli("calibrate", EXAMPLE, "--out", "tool.json").stdout
    assert json.loads(Path("tool.json").read_text())["mass"] == pytest.approx(0.8, rel=0.01)
    assert "--overwrite" in cli("calibrate", EXAMPLE, "--out", "tool.json").stderr
    assert "cannot be written" in cli("calibrate", EXAMPLE, "--out", ".", "--overwrite").stderr
