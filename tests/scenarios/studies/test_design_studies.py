"""The studies `workspace`, `accuracy` and `sizing`, against closed forms and hand calculations."""

from math import hypot, pi, radians

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import differential_evolution

from armrig.scenarios.studies import accuracy, servo, sizing, workspace
from armrig.sim import load_robot
from armrig.sim.errors import InputError


def column(rows, heading):
    return [row[heading] for row in rows]


@pytest.fixture(scope="module")
def sized():
    return sizing()


def test_a_scara_with_a_short_forearm_sweeps_an_annulus(tmp_path):
    study = workspace(load_robot("scara", tool={"position": [-0.1, 0, 0]}), samples=5000, cells=24)
    [row] = study.tables["workspace"]
    assert row["volume (m³)"] == approx(pi * (0.4**2 - 0.1**2) * 0.2, rel=0.01)
    assert (row["horizontal reach (m)"], row["reach (m)"]) == approx((0.4, hypot(0.4, 0.2)), abs=1e-5)
    study.save(tmp_path)
    assert (tmp_path / "plots" / "workspace.png").is_file()


def test_the_teaching_arms_volume_is_its_section_swept_round_the_base():
    # The wrist point's two-link IK says which (r, z) are in reach, in front of the axis and behind it.
    forearm, bend, step = hypot(0.08, 0.202), np.arctan2(0.202, 0.08), 0.002
    r, z = np.meshgrid(np.arange(step / 2, 0.6, step), np.arange(-0.5, 0.5, step))

    def in_reach(x):
        cosine = (x**2 + z**2 - 0.22**2 - forearm**2) / (2 * 0.22 * forearm)
        found = False
        for elbow in (sign * np.arccos(np.clip(cosine, -1, 1)) for sign in (1, -1)):
            q2 = np.arctan2(-z, x) - np.arctan2(forearm * np.sin(elbow), 0.22 + forearm * np.cos(elbow))
            found |= ((np.degrees(q2) + 135) % 360 <= 180) & (abs(np.degrees(elbow - bend) + 15) <= 75)
        return found & (abs(cosine) <= 1)

    angle = np.minimum(radians(340) * (1.0 * in_reach(r - 0.12) + in_reach(-r - 0.12)), 2 * pi)
    [row] = workspace().tables["workspace"]
    assert row["volume (m³)"] == approx((angle * r).sum() * step**2, rel=0.01)
    assert row["reach (m)"] == approx(0.12 + 0.22 + forearm, abs=1e-5)


def test_the_teaching_arms_errors_match_the_independent_ones(tmp_path):
    study = accuracy()
    totals = [row for row in study.tables["errors"] if row["axis"] == "total"]
    assert column(totals, "median (mm)") == approx([0.73, 0.18, 0.76], rel=0.05)
    assert column(totals, "95th percentile (mm)") == approx([1.41, 0.35, 1.45], rel=0.05)
    assert column(study.tables["lengths"], "length (mm)") == approx([120, 220, 80, 202])
    assert "meets the required 5 mm" in study.notes[-1]
    study.save(tmp_path)
    assert (tmp_path / "plots" / "errors.png").is_file()


def test_a_sliding_joints_error_goes_straight_to_the_tip():
    study = accuracy("scara", joint_error=[0, 0, "2 mm"], required="1 mm", samples=20_000)
    x, _, z, _ = study.tables["errors"][-4:]
    assert x["largest (mm)"] == approx(0, abs=1e-9)
    assert (z["median (mm)"], z["95th percentile (mm)"], z["within 1 mm (%)"]) == approx(
        (1, 1.9, 50), rel=0.03
    )
    assert "misses" in study.notes[-1]


def test_the_scaras_loads_by_hand():
    study = sizing("scara", speed=0, acceleration=[10, 10, 2], samples=200)
    forearm = 0.03376 + 3.786 * 0.14925**2 + 0.5552 * 0.25**2
    stretched = 0.03219 + 2.4312 * 0.1186**2 + 0.03376 + 3.786 * 0.39925**2 + 0.5552 * 0.5**2
    coupling = forearm + 0.25 * (3.786 * 0.14925 + 0.5552 * 0.25)
    lift, needs = 0.5552 * (9.81 + 2), study.tables["needs"]
    assert column(needs, "alone (N·m or N)") == approx([10 * stretched, 10 * forearm, lift], rel=1e-3)
    together = [10 * (stretched + coupling), 10 * (forearm + coupling), lift]
    assert column(needs, "together (N·m or N)") == approx(together, rel=1e-3)
    assert "pins" not in study.tables and "no 'motors'" in study.notes[-1]


@pytest.mark.parametrize("joint", [0, 1])
def test_a_global_optimiser_finds_the_same_worst_torque(sized, joint):
    arm = load_robot("teaching-arm", tool="gripper")
    rates = np.r_[arm.max_speed, arm.max_acceleration]
    bounds = list(zip(np.r_[arm.lower, -rates], np.r_[arm.upper, rates]))
    found = differential_evolution(
        lambda x: -abs(arm.inverse_dynamics(*x.reshape(3, 6))[joint]), bounds, popsize=8, maxiter=80, seed=0
    )
    worst = sized.tables["needs"][joint]["with rotor (N·m)"]
    assert -found.fun <= 1.001 * worst and worst == approx(-found.fun, rel=0.03)


def test_the_wrist_the_margins_and_the_pins_by_hand(sized, tmp_path):
    needs, margins = sized.tables["needs"], sized.tables["margins"]
    assert needs[4]["holding (N·m)"] == approx(0.5 * 9.81 * 0.15, rel=1e-4)
    assert column(needs, "published (N·m)") == [8.7, 32.3, 13.7, 0.33, 1.6, 0.33]
    assert margins[2]["no-load speed"] == approx(2200 * pi / 30 / 385 / 0.65, rel=1e-3)
    assert "Short of no-load speed: joint_3." in sized.notes
    left = 0.48 * 410 * 0.1497 * (23.52 - 0.1497 * 410 * 0.26) / 4.813
    assert margins[1]["torque at speed"] == approx(left / needs[1]["with rotor (N·m)"])
    pins = sized.tables["pins"][1]
    assert [pins["force a pin (N)"], pins["shear (MPa)"], pins["bearing (MPa)"]] == approx(
        [521, 18.4, 5.4], rel=0.01
    )
    sized.save(tmp_path)
    assert (tmp_path / "plots" / "torques.png").is_file()


@pytest.mark.parametrize(
    ("study", "robot", "options", "message"),
    [
        (accuracy, "ur5", {}, "ur5 has no tolerances"),
        (accuracy, "teaching-arm", {"link_error": [1e-4] * 5}, "has 4 lengths"),
        (accuracy, "teaching-arm", {"link_error": "-1 mm"}, "negative"),
        (sizing, "scara", {"pin_count": 2, "samples": 100}, "also needs pin_joint"),
        (servo, "teaching-arm", {"bandwidth": 1e-7}, "raise 'sample_time' or 'bandwidth'"),
        (workspace, "scara", {"cell": 10}, "cells"),
    ],
)
def test_what_is_missing_or_wrong_is_named(study, robot, options, message):
    with pytest.raises(InputError, match=message):
        study(robot, **options)
