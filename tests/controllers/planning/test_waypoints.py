"""Tables of waypoints: their orientations, their times, and the columns that are not used."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.controllers.planning import Teacher
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot

BENT = [0, -1.57, 1.57, -1.57, -1.57, 0]
TURN = Rotation.from_euler("xyz", [3, 0.2, 1])


@pytest.fixture
def table(tmp_path):
    def scenario(text, robot="scara", **keys):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        reference = {"type": "program", "file": tmp_path / "a.csv"}
        return {"robot": robot, "controller": "inverse_dynamics", "reference": reference, **keys}

    return scenario


def planned(scenario):
    return Experiment(scenario, probe=False)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("rx,ry,rz", TURN.as_rotvec()),
        ("rotvec_x (deg),rotvec_y (deg),rotvec_z (deg)", TURN.as_rotvec(degrees=True)),
        ("Roll_deg,Pitch deg,Yaw/deg", TURN.as_euler("xyz", degrees=True)),
        ("qw,qx,qy,qz", np.roll(TURN.as_quat(), 1)),
        ("orientation.x,orientation.y,orientation.z,orientation.w", TURN.as_quat()),
    ],
)
def test_the_tool_ends_at_the_rows_orientation(table, heading, values):
    text = f"x,y,z,{heading}\n-0.48,-0.11,0.4,{','.join(map(str, values))}\n"
    experiment = planned(table(text, "ur5", start=BENT))
    pose = experiment.robot.fk(experiment.reference(np.array([99.0])).q[0])
    assert_allclose(pose[:3, :3], TURN.as_matrix(), atol=1e-7)


@pytest.mark.parametrize("names", ["A,B,C", "W,P,R", "q1,q2,q3,q4", "q0,q1,q2,q3", "Rx,Ry,Rz"])
def test_an_orientation_whose_convention_is_unclear_is_refused_by_name(table, names):
    text = f"x,y,z,{names}\n-0.48,-0.11,0.4,180,0,90{',0' * (names.count(',') - 2)}\n"
    with pytest.raises(InputError, match=f"a.csv:1: .*{names.lower().replace(',', ', ')}.*Rename"):
        planned(table(text, "ur5", start=BENT))


def test_velocity_and_dwell_are_read(table):
    head = "move,x (mm),y (mm),z (mm),velocity (mm/s),dwell (s)\njoint,300,200,50,,\n"
    before, after = (planned(table(head + rest)) for rest in ("", "line,300,100,50,10,2\n"))
    assert after.reference.end - before.reference.end == pytest.approx(100 / 10 + 2, abs=0.15)
    assert not after.notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("q1,q2,q3,blend\n0,1,0,5\n", "a.csv:1: the column 'blend' is not used"),
        ("q1,q2,q3,x,y,z\n0,1,0,1,1,1\n", "a.csv:1: the columns 'x', 'y', 'z' are not used"),
        ("q1,q2,q3,speed\n0,1,0,0.1\n", "a.csv:2: 'speed' is not used in a 'joint' row"),
        (
            "move,x,y,z,speed\njoint,0.3,0.2,0.05,\nline,0.3,0.1,0.05,40\n",
            "a.csv:3: column 'speed': 40 has no",
        ),
    ],
)
def test_what_is_unused_or_doubtful_gets_one_note(table, text, note):
    (said,) = planned(table(text)).notes
    assert note in said


def test_the_arm_is_at_each_joint_row_at_its_time_and_the_run_repeats(table, tmp_path):
    rows = np.array([[0, 0, 1, 0.05], [0.6, 0.1, 1.1, 0.05], [1, 0.2, 1.1, 0.06], [2, 0.4, 0.9, 0.08]])
    text = "time,q1,q2,q3\n" + "\n".join(",".join(map(str, row)) for row in rows)
    result = run(table(text), out=tmp_path / "run", report=False)
    ticks = np.rint(rows[:, 0] / 0.005).astype(int)
    assert_allclose(result.trace["q"][ticks], rows[:, 1:], atol=1e-3)
    assert result.trace["dq"][ticks[1], 0] > 0.1  # it does not stop on the way
    assert result.trace["q_ref"][:, 1].max() <= 1.1 + 1e-12
    (tmp_path / "a.csv").unlink()
    assert (run(tmp_path / "run").trace["q"] == result.trace["q"]).all()


def test_timed_poses_are_reached_on_time_along_lines_slowed_or_hurried(table):
    text = "t,x,y,z,wait\n0,0.3,0.2,0.05,\n4,0.3,0.1,0.05,1\n5.9,0.3,0.2,0.05,\n"
    experiment = planned(table(text))
    t = np.arange(0, 6, 0.001)
    target = experiment.reference(t)
    tip = experiment.robot.fk(target.q)[:, :3, 3]
    assert_allclose(tip[[0, 2000, 4000, 5000, 5900], 1], [0.2, 0.15, 0.1, 0.1, 0.2], atol=1e-4)
    assert_allclose(tip[:, 0], 0.3, atol=1e-6)
    assert_allclose(np.gradient(target.q, t, axis=0), target.dq, atol=5e-3)
    assert_allclose(experiment.start, target.q[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,q1,q2,q3\n0,0,1,0\n2,0.1,1,0\n2.01,1,1,0\n", "a.csv:4: .*over its top speed"),
        ("t,q1,q2,q3\n2,0,1,0\n1,0.1,1,0\n", "a.csv:3: .*Times must rise"),
        ("t,q1,q2,q3\n0,0.5,1,0\n", "a.csv:2: .*starts 0.5 rad or m from there"),
        ("t,x,y,z\n0.05,0.3,0.1,0.05\n", "a.csv:2: .*has 0.05 s, but takes"),
        ("move,t,x,y,z\nvia,1,0.3,0.2,0.1\narc,2,0.3,0,0.1\n", "a.csv:2: .*cannot be timed"),
    ],
)
def test_a_time_that_cannot_be_kept_is_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        planned(table(text, start=[0, 1, 0]))


@pytest.mark.parametrize("decimals", [3, 4, 16])
def test_an_arc_that_ends_at_its_start_but_for_rounding_is_refused(decimals):
    start = load_robot("ur5").fk(BENT)[:3, 3].round(decimals)
    arc = {"type": "arc", "via": (start + np.array([0, 0.1, 0])).tolist(), "to": start.tolist()}
    with pytest.raises(InputError, match="a whole circle takes two arcs"):
        planned({"robot": "ur5", "start": BENT, "controller": "position", "reference": arc})


def test_a_teacher_keeps_its_warnings():
    teacher = Teacher(load_robot("scara"), start=[0.2, 1, 0.05])
    teacher.wait(1)
    teacher.record("line", [0.5, 1.2, 0.1], speed=50)
    assert teacher.notes[0].startswith("moves[1].speed: 50 has no unit")
