"""Teach and replay."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armrig.controllers.planning import Teacher
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot

A, B, C, D = np.array([[0.2, 1, 0.05], [0.5, 1.2, 0.1], [0.9, 0.9, 0.1], [1.0, 1.4, 0.05]])


def scenario(file, robot="scara", **more):
    reference = {"type": "program", "file": file}
    return {"robot": robot, "controller": "inverse_dynamics", "reference": reference, **more}


def samples(file, **more):
    reference = Experiment(scenario(file, **more)).reference
    return reference(np.linspace(0, reference.end, 200)).q


@pytest.fixture
def taught(tmp_path):
    teacher = Teacher(load_robot("scara"))
    teacher.record("joint", A)
    teacher.record("line", B, speed="50 mm/s")
    teacher.wait(0.5)
    teacher.record("joint", D)
    teacher.undo()
    teacher.record("via", C)
    teacher.record("arc", D)
    teacher.save(tmp_path / "taught.yaml")
    return tmp_path / "taught.yaml"


def test_a_taught_program_passes_its_points_in_order(taught, tmp_path):
    result = run(scenario(taught), out=tmp_path / "run", report=False)
    gaps = [np.abs(result.trace["q"] - point).max(axis=1) for point in (A, B, C, D)]
    assert max(gap.min() for gap in gaps) < 0.002
    assert (np.diff([gap.argmin() for gap in gaps]) > 0).all()
    assert (np.abs(result.trace["q_ref"] - B).max(axis=1) < 1e-8).sum() == pytest.approx(100, abs=1)
    taught.unlink()
    assert run(result.folder).metrics == result.metrics


def test_a_move_that_cannot_be_made_is_not_recorded():
    teacher = Teacher(load_robot("scara"))
    with pytest.raises(InputError, match="elbow singularity"):
        teacher.record("line", A)
    with pytest.raises(InputError, match="'via' first"):
        teacher.record("arc", A)
    assert len(teacher) == 0


def test_a_start_that_could_not_be_saved_is_refused_before_any_teaching():
    with pytest.raises(InputError, match=r"start\[0\]: 30 rad is outside"):
        Teacher(load_robot("scara"), start=[30, 60, 0])


def test_jogging_the_array_that_gave_the_start_does_not_move_the_start(tmp_path):
    teacher = Teacher(load_robot("scara"), start=(q := A.copy()))
    q[:] = B
    teacher.record("joint", q)
    teacher.save(tmp_path / "a.yaml")
    assert_allclose(samples(tmp_path / "a.yaml")[[0, -1]], [A, B])


@pytest.mark.parametrize(
    "text",
    [
        "move,q1,q2,q3,speed,wait\njoint,0.2,1,0.05,,\nline,0.5,1.2,0.1,0.05,0.5\nvia,0.9,0.9,0.1,,\narc,1,1.4,0.05,,\n",
        "\ufeffMy points\r\n\r\nMove;Shoulder;Elbow;Slide (mm);Speed [mm/s];Wait\r\nJoint;0,2;1;５０;;\r\n"
        "Line;0,5;1,2;100;50;0,5\r\n;;;;;\r\nVia;0,9;0,9;100;;\r\n;1;1,4;50;;\r\n",
    ],
)
def test_waypoints_from_a_spreadsheet_give_the_taught_motion(taught, tmp_path, text):
    (tmp_path / "points.csv").write_text(text, encoding="utf-8", newline="")
    assert_allclose(samples(tmp_path / "points.csv"), samples(taught), atol=1e-9)


def test_waypoints_as_poses(tmp_path):
    (tmp_path / "poses.csv").write_text(
        "move,x (mm),y (mm),z (mm),roll (deg),pitch (deg),yaw (deg)\n"
        "joint,400,200,300,180,0,0\n,400,-100,300,180,0,30\n"
    )
    pose = load_robot("ur5").fk(samples(tmp_path / "poses.csv", robot="ur5")[-1])
    assert_allclose(pose[:3, [0, 3]].T, [[np.sqrt(3) / 2, 0.5, 0], [0.4, -0.1, 0.3]], atol=1e-8)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "x,y,z\n0.3,0.2,0.1\n0.9,0.2,0.1\n", r"a.csv:3: moves\[1\]: the path leaves the workspace"),
        ("a.csv", "q1,q2,q3\n0,1,0\n\n30,1,0\n", "a.csv:4: .*outside the range of joint 'shoulder'"),
        ("a.csv", "move,x,y,z\nvia,0.3,0.2,0.1\n", "a.csv:2: an arc takes two rows"),
        ("a.csv", "j1,j2,j3,j4\n0,1,0,0\n", "a.csv:1: has a column for joint 4, but scara has 3"),
        ("a.csv", "move,x,y,z,wait\nvia,0.3,0.2,0.1,2\narc,0.3,0,0.1,\n", "a.csv:2: an arc does not stop"),
        (
            "a.yaml",
            "moves:\n- {type: wait, duration: 1}\n- {type: line, too: 1}\n",
            "a.yaml:3: .*Did you mean 'to'",
        ),
        ("a.yaml", "moves:\n- {type: joint, position: [2, 0, 0]}\n", "a.yaml:2: .*out of reach"),
        ("a.yaml", "format: 2\nsteps: []\n", "a.yaml:1: format: .*upgrade"),
    ],
)
def test_a_mistake_names_its_own_file_and_line(tmp_path, name, text, message):
    Path(tmp_path, name).write_text(text)
    with pytest.raises(InputError, match=message):
        Experiment(scenario(tmp_path / name, start=[0, 1, 0]))


def test_the_teaching_arms_program_keeps_to_its_limits(built_in):
    result, robot = built_in("teaching-arm-program"), load_robot("teaching-arm")
    assert (np.abs(result.trace["dq_ref"]) <= robot.max_speed).all()
    assert result.metrics["clipped_ticks"] == 0
    assert_allclose(result.trace["q"][-1], robot.home, atol=1e-6)
