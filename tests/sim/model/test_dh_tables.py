"""A robot from a DH table, judged by the table's own product and by textbook dynamics."""

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.sim import InputError, load_robot

ROWS = [
    {"a": 0.1, "alpha": 0.7, "d": 0.3, "theta": 0.2},
    {"a": -0.3, "alpha": -np.pi / 2, "d": 0.05, "theta": 1.0, "type": "prismatic"},
    {"a": 0.0, "alpha": np.pi / 2, "d": 0.0, "theta": -np.pi / 2},
    {"a": 0.2, "alpha": 0.0, "d": 0.1, "theta": 0.0},
]


def table(rows, convention="standard"):
    return {"dh": {"convention": convention, "joints": rows}}


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_pose_is_the_product_of_the_rows(convention):
    q, pose = [0.4, 0.15, -1.1, 2.0], np.eye(4)
    for row, value in zip(ROWS, q):
        d, theta = (row["d"] + value, row["theta"]) if "type" in row else (row["d"], row["theta"] + value)
        c, s, ca, sa = np.cos(theta), np.sin(theta), np.cos(row["alpha"]), np.sin(row["alpha"])
        z = np.array([[c, -s, 0, 0], [s, c, 0, 0], [0, 0, 1, d], [0, 0, 0, 1]])
        x = np.array([[1, 0, 0, row["a"]], [0, ca, -sa, 0], [0, sa, ca, 0], [0, 0, 0, 1]])
        pose = pose @ (z @ x if convention == "standard" else x @ z)
    robot = load_robot(table(ROWS, convention))
    assert robot.fk(q) == pytest.approx(pose, abs=1e-12)
    assert "assumed" in robot.notes[0]


def test_two_point_masses_give_the_textbook_mass_matrix():
    point = {"com": [0, 0, 0], "inertia": 0}
    robot = load_robot(table([{"a": 0.5, "mass": 2, **point}, {"a": "30 cm", "mass": "1500 g", **point}]))
    far, coupling = 1.5 * 0.3**2, 1.5 * 0.5 * 0.3 * np.cos(0.8)
    expected = [[3.5 * 0.5**2 + far + 2 * coupling, far + coupling], [far + coupling, far]]
    assert robot.mass_matrix([0.1, 0.8]) == pytest.approx(np.array(expected))
    assert robot.notes == ()


def test_a_run_writes_a_urdf_that_loads_as_the_same_robot(tmp_path):
    robot = {**table(ROWS), "tool": "probe", "payload": 1, "base": {"position": [0, 1, 0], "rpy": [1, 0, 0]}}
    scenario = {"robot": robot, "controller": "inverse_dynamics", "duration": 0.05}
    assert "assumed" in run(scenario, out=tmp_path, report=False).notes[0]
    first, again, q = load_robot(robot), load_robot(tmp_path / "robot.urdf"), [0.4, 0.15, -1.1, 2.0]
    for method in ("fk", "mass_matrix", "gravity"):
        assert getattr(again, method)(q) == pytest.approx(getattr(first, method)(q), abs=1e-9)
    moved = load_robot(tmp_path / "robot.urdf", base={"position": [0, 0, 2]})
    assert moved.fk(q)[:3, 3] - first.fk(q)[:3, 3] == pytest.approx([0, 0, 2])
    assert run(tmp_path).metrics["outcome"] == "completed"
    run({**scenario, "robot": "ur5"}, out=tmp_path, report=False, overwrite=True)
    assert not (tmp_path / "robot.urdf").exists()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"alpha": 90}], r"joints\[0\].alpha: .*90 deg"),
        ([{"type": "prismatic", "upper": "9 deg"}], "give a length"),
        ([{"lower": 1, "upper": 0}], "must be above"),
        ([{"name": "joint2"}, {}], "is taken"),
        ([{"inertia": [1, 1, 3]}], "no body has"),
        ([{"inertia": [1, 1]}], "has 2 values"),
        ([{"a": 1}, {"com": [0, 0, 0], "inertia": 0}], "link 'link2' can move without"),
        ([], "at least 1"),
    ],
)
def test_bad_tables_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        load_robot(table(rows))
