"""Command sequences: the weld arm, replay, commands.csv and its refusals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot

HEADER = "index,q1,q2,q3,q4,q5,q6\n"
WAIT = {"type": "wait", "duration": 1}


def replay(file, **more):
    reference = {"type": "commands", "file": file}
    return {"robot": "weld-arm", "controller": "inverse_dynamics", "reference": reference, **more}


def test_the_weld_arm_follows_its_published_chain():
    robot, q = load_robot("weld-arm"), np.array([0.3, -1, 0.8, 2, -0.6, 1.1])
    turn, tip = Rotation.identity(), np.zeros(3)
    for axis, angle, length in zip("zxxzxz", q, (0.14, 0.255, 0.255, 0, 0, 0.065)):
        turn = turn * Rotation.from_euler(axis, angle)
        tip += turn.apply([0, 0, length])
    assert_allclose(robot.fk(q)[:3], np.column_stack([turn.as_matrix(), tip]), atol=1e-12)
    assert_allclose(robot.fk(robot.home)[:3, 3], [0, 0.51, 0.075], atol=1e-12)


def test_the_published_88_commands_end_where_they_should(tmp_path):
    tenths = np.rint(np.linspace(0, 1, 89)[:, None] * [-1743, 788, -1324, 0, 536, -1743])
    rows = [
        f"{index},{','.join(f'{move / 10:.1f}' for move in row)}"
        for index, row in enumerate(np.diff(tenths, axis=0))
    ]
    (tmp_path / "published.csv").write_text(HEADER + "\n".join(rows))
    tip = run(replay(tmp_path / "published.csv")).trace["tcp_pose"][-1, :3]
    assert 1000 * np.linalg.norm(tip - [0.02, -0.2, 0.12]) == pytest.approx(0.183, abs=0.001)


def test_a_plans_file_replays_as_the_plan(tmp_path):
    planned = run("weld-reach", {"duration": 0.01}, out=tmp_path, report=False)
    table = np.loadtxt(tmp_path / "commands.csv", delimiter=",", skiprows=1)
    assert table[:, 0].tolist() == list(range(1, planned.metrics["commands"] + 1))
    assert_allclose(
        Experiment(replay(tmp_path / "commands.csv")).reference.path, Experiment("weld-reach").reference.path
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["2,0,0,0,0,0", "0,2.1,0,0,0,0"], r"a.csv:3: row 2: 2.1° for joint 'joint_2' is more than the step"),
        (["0,0,0.15,0,0,0"], "a.csv:2: row 1: .* no multiple of the resolution"),
        (["0,-2,0,0,0,0"] * 20, "a.csv:19: row 18: .* past its limit"),
        (["0,0,0,0,0"], "a.csv:2: column 'q6'"),
    ],
)
def test_a_bad_sequence_is_refused_with_its_row(tmp_path, rows, message):
    (tmp_path / "a.csv").write_text(
        HEADER + "\n".join(f"{index},{row}" for index, row in enumerate(rows, start=1))
    )
    with pytest.raises(InputError, match=message):
        Experiment(replay(tmp_path / "a.csv"))


def test_the_file_carries_its_format_and_a_newer_one_is_refused(tmp_path):
    reference = {"type": "commands", "commands": [["2 deg", 0, 0, 0, 0, "-0.1 deg"]]}
    text = Experiment({**replay(None), "reference": reference}).reference.files["commands.csv"]
    assert text.startswith("index (format 1),q1 (deg),") and text.endswith("\n1,2.0,0.0,0.0,0.0,0.0,-0.1\n")
    (tmp_path / "a.csv").write_text("My plan\nindex (format 2),other columns\n1,2\n")
    with pytest.raises(InputError, match=r"a.csv:2: format: is 2.*upgrade"):
        Experiment(replay(tmp_path / "a.csv"))


@pytest.mark.parametrize(("kind", "key", "step"), [("commands", "commands", 0), ("program", "moves", WAIT)])
def test_steps_come_from_the_scenario_or_from_a_file_but_not_both(kind, key, step):
    for given in ({}, {key: [step], "file": __file__}):
        with pytest.raises(InputError, match=f"either '{key}' or a 'file'"):
            Experiment({**replay(None), "reference": {"type": kind, **given}})


def test_pybullet_catches_a_sequence_that_hits_the_cone():
    commands = [["-2 deg", 0, 0, 0, 0, 0]] * 40
    reference = {"type": "commands", "commands": commands}
    task = {"type": "weld", "obstacles": ["workpiece"]}
    metrics = run({**replay(None), "reference": reference, "task": task}).metrics
    assert (metrics["success"], metrics["outcome"]) == (False, "collided")
