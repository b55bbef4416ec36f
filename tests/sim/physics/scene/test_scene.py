"""Scenes with their default settings, against closed forms and SciPy."""

import csv
import re

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from scipy.io import loadmat

from armrig.controllers import Controller
from armrig.scenarios import run, sweep
from armrig.scenarios.metric_text import NOTHING_JUDGED
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.view.scene_view import SceneView
from armrig.sim import InputError, load_robot

G = 9.81
UR5 = load_robot("ur5", tool="probe")
X, Y, Z = TIP = UR5.fk(UR5.home)[:3, 3]
BALL = 0.01  # the probe's radius
TABLE = {"box": [0.5, 0.5, 0.04], "position": [X, Y, Z - 0.03]}


def linked(kind, axis, size, centre, limits="-3 3", dynamics=""):
    lower, upper = limits.split()
    return f"""<robot name="thing"><link name="frame"/><link name="part">
    <inertial><origin xyz="{centre}"/><mass value="1"/><inertia ixx="0.01" iyy="0.01" izz="0.01"/></inertial>
    <collision><origin xyz="{centre}"/><geometry><box size="{size}"/></geometry></collision></link>
    <joint name="way" type="{kind}"><parent link="frame"/><child link="part"/><axis xyz="{axis}"/>{dynamics}
    <limit lower="{lower}" upper="{upper}" effort="1" velocity="1"/></joint></robot>"""


def with_probe(scene, **more):
    return {"robot": {"name": "ur5", "tool": "probe"}, "controller": "position", "scene": scene, **more}


def aside(scene, seconds, **more):
    return run({"robot": "scara", "controller": "position", "duration": seconds, "scene": scene, **more})


def line(dx, dy, dz, speed=0.05):
    return {"type": "line", "to": [X + dx, Y + dy, Z + dz], "speed": speed}


class Push(Controller):
    def control(self, state, target):
        return (
            self.robot.inverse_dynamics(state.q, state.dq, 0 * state.q) - 10 * self.robot.jacobian(state.q)[2]
        )


@pytest.mark.parametrize("stiffness", [1e4, 5e4, 2e5])
def test_a_blows_peak_is_scipys(stiffness):
    def contact(q, dq):
        depth = Z - 0.01 + BALL - (UR5.fk(q) @ [0, 0, -BALL, 1])[2]
        return max(0, stiffness * depth - 40 * UR5.tip_velocity(q, dq)[2]) * (depth > 0)

    def slope(_, x):
        q, dq = x.reshape(2, 6)
        return [*dq, *np.linalg.solve(UR5.mass_matrix(q), (contact(q, dq) - 10) * UR5.jacobian(q)[2])]

    rows = solve_ivp(slope, (0, 0.2), [*UR5.home, *[0] * 6], max_step=2e-4).y.T
    scene = {"table": {**TABLE, "stiffness": stiffness, "damping": 40, "friction": 0}}
    result = run(with_probe(scene, controller={"type": Push}, duration=0.2))
    assert result.metrics["table.peak_force"] == pytest.approx(
        max(contact(*x.reshape(2, 6)) for x in rows), rel=0.1
    )
    assert result.metrics["peak_force"] == result.metrics["table.peak_force"]
    assert not any("too low" in note for note in result.notes)


@pytest.mark.parametrize(
    ("table", "block", "holds"),
    [(0.3, 0.8, 0.3), (0.9, 0.4, 0.4), (0.6, 0.6, 0.6), (None, 0.7, 0.7), (0.8, None, 0.8)],
)
def test_a_pushed_block_takes_the_smaller_coefficient_times_its_weight(table, block, holds):
    scene = {
        "table": {**TABLE, "friction": table},
        "block": {
            "box": [0.1, 0.1, 0.04],
            "position": [X + 0.062, Y, Z + 0.01],
            "mass": 2,
            "friction": block,
        },
    }
    trace = run(with_probe(scene, reference=line(0.06, 0, 0), duration=1)).trace
    force = trace["block.force"][120:].mean(axis=0)
    # Whatever of its weight the probe's own friction bears is not on the table.
    assert force[0] == pytest.approx(holds * (2 * G - force[2]), rel=0.03)
    assert_allclose(trace["wrench_true"][:, :3], -trace["block.force"])


def test_two_free_bodies_take_the_smaller_coefficient():
    def slides(tilt):
        turn = {"rpy": [0, tilt, 0]}
        up = np.array([np.sin(tilt), 0, np.cos(tilt)])
        heights = {"ramp": 0, "sled": 0.02, "load": 0.04}
        bodies = {
            "ramp": {"box": [1, 1, 0.02]},
            "sled": {"box": [0.4, 0.4, 0.02], "mass": 1, "friction": 0.9},
            "load": {"box": [0.1, 0.1, 0.02], "mass": 1, "friction": 0.4},
        }
        scene = {
            name: {**body, **turn, "position": (0, 2, 0) + heights[name] * up}
            for name, body in bodies.items()
        }
        trace = aside(scene, 0.4).trace
        assert np.ptp(trace["sled.pose"][:, :3], axis=0).max() < 1e-4
        return np.linalg.norm(trace["load.pose"][-1, :3] - trace["load.pose"][0, :3])

    assert slides(0.36) < 1e-4
    assert slides(0.5) == pytest.approx(G * (np.sin(0.5) - 0.4 * np.cos(0.5)) * 0.4**2 / 2, rel=0.03)


def test_a_sprung_drawer_takes_its_spring_damper_and_friction():
    joint = {"spring": "0.2 N/mm", "damping": 30, "friction": 3, "rest": "-10 mm"}
    drawer = linked("prismatic", "1 0 0", "0.1 0.1 0.03", "0.062 0 0", "0 0.3")
    scene = {"drawer": {"urdf_text": drawer, "position": TIP, "joints": {"way": joint}}}
    result = run(with_probe(scene, reference=line(0.1, 0, 0), expect={"drawer.way": {"above": "95 mm"}}))
    rows, trace = slice(100, 350), result.trace
    expected = 200 * (trace["drawer.way"][rows] + 0.01) + 30 * 0.05 + 3
    assert_allclose(trace["drawer.force"][rows, 0], expected, rtol=0.03)
    assert result.metrics["success"]


def test_a_door_takes_its_hinges_torque_and_stops_at_its_stop(tmp_path):
    file = tmp_path / "door.urdf"
    file.write_text(
        linked("revolute", "0 0 1", "0.02 0.4 0.03", "0.022 -0.2 0", dynamics='<dynamics friction="1"/>')
    )
    hinge = TIP + np.array([0, 0.3, 0])
    joints = {"way": {"spring": 2, "damping": 0.5, "lower": 0, "upper": "20 deg"}}
    scene = {"door": {"urdf": file, "position": hinge, "joints": joints, "friction": 0}}
    trace = run(with_probe(scene, reference=line(0.13, 0, 0), controller="admittance")).trace
    arm = trace["tcp_pose"][:, :3] - hinge
    torque, angle, rows = np.cross(arm, trace["door.force"])[:, 2], trace["door.way"], slice(200, 380)
    assert_allclose(torque[rows], (1 + 2 * angle + 0.5 * np.gradient(angle, 0.005))[rows], rtol=0.03)
    assert angle.max() == pytest.approx(np.radians(20), abs=2e-3)


def test_a_stiff_spring_on_a_light_joint_gets_the_substeps_it_needs():
    joints = {"way": {"spring": 4e5, "start": "1 mm"}}
    scene = {"rail": {"urdf_text": linked("prismatic", "1 0 0", "0.1 0.1 0.1", "0 2 0"), "joints": joints}}
    assert np.abs(aside(scene, 0.2).trace["rail.way"]).max() < 1.05e-3
    forced = aside(scene, 0.2, substeps=1)
    assert forced.metrics["outcome"] == "diverged"
    assert "too stiff for this step" in " ".join(forced.notes)


def test_a_moving_body_keeps_its_motion_and_drags_what_lies_on_it():
    motion = {"velocity": [0.2, 0, 0], "amplitude": [0, "20 mm", 0], "period": 1}
    scene = {
        "belt": {"box": [2, 1, 0.02], "position": [0, 2, 0], "motion": motion},
        "crate": {"box": [0.1, 0.1, 0.02], "position": [0, 2, 0.02], "mass": 50, "friction": 0.5},
    }
    trace = aside(scene, 1).trace
    t = trace["t"]
    assert_allclose(trace["belt.pose"][:, :2], np.c_[0.2 * t, 2 + 0.02 * np.sin(2 * np.pi * t)], atol=1e-8)
    speed = np.diff(trace["crate.pose"][:, :2], axis=0) / 0.005
    assert np.linalg.norm(speed[4]) == pytest.approx(0.5 * G * 0.025, rel=0.03)
    assert_allclose(speed[30:], np.diff(trace["belt.pose"][30:, :2], axis=0) / 0.005, atol=1e-3)


def test_the_tool_feels_the_friction_and_the_damping_of_a_moving_body():
    motion = {"velocity": [0.05, 0, 0.005], "spin": [0, 0, 0]}
    table = {
        **TABLE,
        "position": [X, Y, Z - 0.02],
        "motion": motion,
        "friction": 0.3,
        "stiffness": 1e3,
        "damping": 400,
    }
    trace = run(with_probe({"table": table}, duration=1)).trace
    force = trace["wrench_true"][-1]
    assert force[2] == pytest.approx(1e3 * 0.005 + 400 * 0.005, rel=0.03)
    assert force[0] == pytest.approx(0.3 * force[2], rel=0.03)


def test_a_joint_feels_the_acceleration_of_the_body_that_carries_it():
    rail = linked("prismatic", "1 0 0", "0.1 0.1 0.1", "0 0 0")
    motion = {"amplitude": [0.05, 0, 0], "period": 1, "phase": "90 deg"}
    trace = aside({"cart": {"urdf_text": rail, "position": [0, 2, 0], "motion": motion}}, 0.5).trace
    assert np.ptp(trace["cart.pose"][:, 0] + trace["cart.way"]) < 3e-3 < 0.09 < np.ptp(trace["cart.way"])


@pytest.mark.parametrize("kind", [{}, {"mass": 1}])
def test_a_hollow_mesh_is_hollow(kind, tmp_path):
    cup = trimesh.creation.revolve([[0, 0], [50, 0], [50, 80], [45, 80], [45, 5], [0, 5]], sections=12)
    (tmp_path / "cup.stl").write_text(cup.export(file_type="stl_ascii"))
    scene = {
        "cup": {"mesh": tmp_path / "cup.stl", "scale": 0.001, "position": [0, 2, 0], **kind},
        "marble": {"sphere": 0.01, "mass": 0.05, "position": [0.01, 2.005, 0.05]},
    }
    result = aside(scene, 0.6, floor=True)
    assert result.metrics["marble.z"] == pytest.approx(0.015, abs=2e-4)
    assert [each.text for each in result.diagnostics if each.code != "substeps"] == [NOTHING_JUDGED]


def test_the_floor_stops_the_arm_and_only_if_asked_for():
    limp = {"robot": "ur5", "controller": "constant_torque", "duration": 1.2}
    assert run(limp).trace["tcp_pose"][:, 2].min() < -0.1
    result = run({**limp, "floor": 0})
    assert result.trace["tcp_pose"][:, 2].min() > -0.005
    assert result.metrics["floor.peak_force"] > 100


def test_the_arm_meets_itself_only_if_asked_to():
    folding = {
        "type": "quintic",
        "times": [0, 1.5],
        "points": [UR5.home.tolist(), [np.pi, -1.57, 3.1, -1.57, -1.57, 0]],
    }
    scenario = {"robot": "ur5", "controller": "position", "reference": folding}
    assert run(scenario).metrics["final_joint_error"] < 1e-3
    result = run({**scenario, "self_collision": True})
    assert result.metrics["final_joint_error"] > 0.1
    assert result.metrics["peak_arm_force"] > 100
    assert np.abs(result.trace["tau_ext"][:60]).max() == 0
    with pytest.raises(InputError, match="overlap at the start"):
        run({"robot": "ur5", "controller": "position", "start": folding["points"][1], "self_collision": True})


CUBE = {"box": ["40 mm"] * 3, "mass": 0.2, "position": [X + 0.05, Y, Z + 0.01]}
DRAWER = linked("prismatic", "1 0 0", "0.1 0.1 0.1", "0 2 0")


@pytest.mark.parametrize(
    ("scene", "message"),
    [
        ({"a": TABLE, "b": {**CUBE, "position": [X + 0.1, Y, Z]}}, r"scene.b: 'b' overlaps 'a' by 10 mm"),
        ({"a": {**TABLE, "position": TIP}}, r"scene.a: 'a' overlaps the tool"),
        ({"a": {"mesh": "lost.stl"}}, r"scene.a.mesh: there is no file .*lost.stl"),
        ({"a": {"urdf_text": DRAWER, "joints": {"wya": {}}}}, r"scene.a.joints.wya: .*Did you mean 'way'"),
        (
            {"a": {"urdf_text": DRAWER, "joints": {"way": {"start": "3 deg"}}}},
            r"joints.way.start: '3 deg' is an angle",
        ),
        ({"a": {"urdf_text": DRAWER, "joints": {"way": {"start": 4}}}}, "between the stops"),
        ({"a": {**CUBE, "sphere": 1}}, "exactly one of"),
        ({"a": {**CUBE, "damping": 1}}, "add a 'stiffness'"),
        ({"a": {**CUBE, "ignore": ["c"]}}, "unknown body 'c'"),
        ({"a.b": CUBE}, "rename it"),
        ({f"a{number}": CUBE for number in range(201)}, "over the limit of 200"),
    ],
)
def test_a_bad_scene_is_refused_by_name(scene, message):
    with pytest.raises(InputError, match=message):
        Experiment(with_probe(scene))


def test_a_lost_or_a_huge_mesh_is_refused(tmp_path):
    file = tmp_path / "thing.urdf"
    file.write_text(DRAWER.replace('<box size="0.1 0.1 0.1"/>', '<mesh filename="gone.stl"/>'))
    with pytest.raises(InputError, match=r"scene.a.urdf: .*'gone.stl': not found"):
        Experiment(with_probe({"a": {"urdf": file}}))
    (tmp_path / "huge.stl").write_bytes(bytes(80) + (200_001).to_bytes(4, "little") + bytes(50 * 200_001))
    with pytest.raises(InputError, match="200,001 triangles"):
        Experiment(with_probe({"a": {"mesh": tmp_path / "huge.stl"}}))


SCENARIO = f"""
robot: {{name: ur5, tool: probe}}
controller: position
reference: {{type: line, to: [{X + 0.05}, {Y}, {Z}]}}
duration: 0.7
scene:
  table: {{box: [0.5, 0.5, 0.04], position: [{X}, {Y}, {Z - 0.03}], friction: 0.3}}
  cube: {{box: [40 mm, 40 mm, 40 mm], mass: 0.2, position: [{X + 0.04}, {Y}, {Z + 0.01}]}}
  rail: {{urdf: rail.urdf, joints: {{way: {{start: 5 mm}}}}}}
expect:
  cube.x: {{above: {X + 0.07}}}
  table.peak_force: {{below: 1}}
"""


@pytest.fixture
def mine(tmp_path, engine):
    (folder := tmp_path / "mine").mkdir()
    (folder / "rail.urdf").write_text(DRAWER)
    (folder / "push.yaml").write_text(f"{SCENARIO}\nengine: {engine}\n")
    return folder / "push.yaml"


def test_the_truth_goes_through_every_command(mine, cli):
    done = cli("run", mine, "--out", "a")
    assert done.returncode == 0, done.stderr
    assert re.search(r"cube.x +[\d.]+ m", done.stdout)
    assert (mine.parents[1] / "a/plots/scene.png").exists()
    assert_array_equal(run("a").trace["cube.pose"], run(mine).trace["cube.pose"])
    missed = cli(
        "run",
        mine,
        "--out",
        "b",
        "--no-report",
        "--set",
        "expect.cube.x.above=1",
        "--set",
        "scene.cube.mass=1",
    )
    assert "cube.x is" in missed.stdout
    assert "rail.way" in cli("compare", "a", "b").stdout

    assert (
        cli("export", "a", "--out", "a.csv").returncode
        == cli("export", "a", "--format", "mat", "--out", "a.mat").returncode
        == 0
    )
    with (mine.parents[1] / "a.csv").open(encoding="utf-8") as file:
        assert {"cube.pose.x (m)", "cube.force.fx (N)", "rail.way (m)"} <= set(next(csv.reader(file)))
    assert loadmat("a.mat")["cube_pose"].shape[1] == 7

    assert cli("regress", mine, "--update").returncode == cli("regress", mine).returncode == 0
    assert "cube.force" in cli("regress", mine, "--set", "scene.table.friction=0.4").stdout


def test_a_sweep_varies_bodies_and_gives_the_bits_of_single_runs(mine, engine):
    vary = {
        "scene.table.friction": "0.1..0.9",
        "scene.cube.position": [f"{X + 0.035}..{X + 0.045}", Y, Z + 0.01],
    }
    for row in sweep(mine, vary, 4, workers=1, overrides={"engine": engine}).rows:
        changes = {
            "scene.table.friction": row["scene.table.friction"],
            "scene.cube.position.0": row["scene.cube.position[0]"],
        }
        metrics = run(mine, changes, row["seed"]).metrics
        assert metrics == {name: row[name] for name in metrics}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["box.stl", "box.obj"])
def test_a_text_mesh_in_any_encoding_collides_and_is_drawn(name, encoding, tmp_path):
    box = trimesh.creation.box([0.1, 0.1, 0.2])
    if name == "box.stl":
        text = "solid Gehäuse\n" + box.export(file_type="stl_ascii").split("\n", 1)[1]
    else:
        text = box.export(file_type="obj", header=None).strip() + "\n# Gehäuse\n"
    (tmp_path / name).write_text(text, encoding=encoding, newline="\r\n")
    scene = {"box": {"mesh": tmp_path / name, "mass": 1, "position": [0, 2, 0.105]}}
    assert aside(scene, 0.3, floor=True).metrics["box.z"] == pytest.approx(0.1, abs=2e-4)
    experiment = Experiment({"robot": "scara", "controller": "position", "scene": scene})
    with SceneView(experiment) as display:
        (look,) = (visual for (body, _), visual in display.visuals() if body)
    assert_allclose(np.ptp(look.vertices, axis=0), [0.1, 0.1, 0.2], atol=1e-6)
