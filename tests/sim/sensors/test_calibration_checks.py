"""Faults in a table of poses must be named, and clean tables must pass with honest intervals."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from armrig.sim import InputError, fit_calibration
from armrig.sim.sensors.calibration import load_calibration

COM, BIAS = np.array([0.01, -0.02, 0.08]), np.array([3, -4, 12, 0.1, -0.2, 0.05])
POSES = Rotation.random(9, random_state=2)


def readings(poses=POSES, seed=0):
    weight = poses.inv().apply([0, 0, -2 * 9.81])
    noise = np.random.default_rng(seed).normal(0, [0.03] * 3 + [0.001] * 3, (len(weight), 6))
    return np.hstack([weight, np.cross(COM, weight)]) + BIAS + noise


def corrected(wrenches, poses=POSES):
    """Checks that the fit finds the truth, and returns its notes."""
    fit = fit_calibration(poses.as_matrix(), wrenches)
    assert fit.calibration.mass == pytest.approx(2, rel=0.005)
    assert fit.calibration.com == pytest.approx(COM, abs=5e-4)
    return " ".join(fit.notes)


def calibrate(cli, wrenches):
    header = "qx,qy,qz,qw,fx,fy,fz,tx,ty,tz"
    np.savetxt("poses.csv", np.hstack([POSES.as_quat(), wrenches]), delimiter=",", header=header, comments="")
    return cli("calibrate", "poses.csv", "--out", "tool.json")


def test_wrenches_in_base_axes():
    assert "base's axes" in corrected(np.hstack([POSES.apply(each) for each in np.hsplit(readings(), 2)]))


@pytest.mark.parametrize("degrees", [15, 90, 180])
def test_a_turned_sensor(degrees):
    notes = corrected(readings(POSES * Rotation.from_euler("z", degrees, True)))
    assert float(notes.split("turned by ")[1].split("°")[0]) == pytest.approx(degrees, abs=0.3)


@pytest.mark.parametrize(("rows", "push"), [([7], [0, 8, 0, -1.6, 0, 0]), ([1, 4], [0, 0, 0, 0, 0.3, 0])])
def test_poses_that_do_not_belong(rows, push):
    wrenches = readings()
    wrenches[rows] += push
    notes = corrected(wrenches)
    assert [row for row in range(9) if f"pose {row + 1} " in notes] == rows


def test_a_long_rest_counts_as_one_pose():
    poses = POSES[[*range(9), *[0] * 900]]
    assert corrected(readings(poses), poses) == ""


@pytest.mark.parametrize(
    ("order", "words"), [([0, 1, 2, 5, 3, 4], "hold tz tx ty"), ([1, 0, 2, 3, 4, 5], "hold fy fx fz")]
)
def test_mixed_axes(order, words):
    with pytest.raises(InputError, match=words):
        fit_calibration(POSES.as_matrix(), readings()[:, order])


@pytest.mark.parametrize(
    ("drift", "words"), [([6, 0, 0, 0, 0, 0], "forces"), ([0, 0, 0, 0.5, 0, 0], "torques")]
)
def test_a_fit_beyond_the_noise_fails_and_is_not_saved(cli, drift, words):
    done = calibrate(cli, readings() + np.outer(np.linspace(-1, 1, 9), drift))
    assert (done.returncode, f"misses the {words}" in done.stdout) == (1, True)
    assert not Path("tool.json").exists()


def test_the_intervals_are_printed_and_saved_in_a_file_that_opens(cli):
    done = calibrate(cli, readings())
    width = json.loads(Path("tool.json").read_text())["uncertainty"]["mass"]
    assert f"kg  ± {width:.4f}" in done.stdout
    assert load_calibration(Path("tool.json")).mass == pytest.approx(2, abs=0.01)


def test_clean_tables_get_no_alarm_and_honest_intervals():
    fits = [fit_calibration(POSES.as_matrix(), readings(seed=seed)) for seed in range(100)]
    assert sum(bool(fit.notes) for fit in fits) <= 2
    inside = [abs(fit.calibration.com - COM) < fit.uncertainty.com for fit in fits]
    assert 0.9 < np.mean(inside) < 0.99
