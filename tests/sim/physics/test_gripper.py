"""Parts are held by contact alone, so Coulomb's law and their weight say what must happen."""

from pathlib import Path

import numpy as np
import pybullet_data
import pytest

from armrig.assets.frames import rpy_of
from armrig.controllers import Controller
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot
from armrig.sim.channels import build_trace

G, FRICTION, SIDE = 9.81, 0.5, 0.04
DATA = Path(pybullet_data.getDataPath())
UR5 = {"name": "ur5", "tool": "parallel_gripper"}
PANDA = {
    "urdf": str(DATA / "franka_panda/panda.urdf"),
    "tip": "panda_link8",
    "tool": {"position": [0, 0, 0.105], "rpy": [0, 0, "-45 deg"]},
    "gripper": {"joints": ["panda_finger_joint1"]},
}
PANDA_START = [0, 0, 0, -2, 0, 2, 0.785]
WRISTS = {
    "down": [-90, -90, 0],
    "up": [90, -90, 0],
    "level": [0, 90, 90],
    "on a finger": [0, 90, 0],
    "askew": [-40, -55, 25],
}
LET_GO = 0.7


def ur5_start(wrist):
    return np.radians([180, -90, 90, *WRISTS[wrist]]).tolist()


def held(robot, start, mass, force, seconds, torque=0.0, gently=0.3):
    """The trace from the moment at which the test's own hand lets go of a cube between the closed fingers.

    It lets go over `gently` s, so that the arm does not bounce,
    and twists the cube about the tool's axis, up to `torque` in 0.3 s.
    """
    pose = load_robot(robot).fk(start)
    cube = {"box": [SIDE] * 3, "mass": mass, "friction": FRICTION}
    cube |= {"position": pose[:3, 3].tolist(), "rpy": rpy_of(pose).tolist()}
    experiment = Experiment(
        {
            "robot": robot,
            "start": start,
            "scene": {"cube": cube},
            "controller": {"type": "position"},
            "reference": {"type": "program", "moves": [{"type": "grip", "width": 0, "force": force}]},
            "duration": LET_GO + seconds,
        }
    )
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)

        def act(t):
            twist = torque * np.clip((t - LET_GO) / 0.3, 0, 1) * pose[:3, 2]
            plant.scene["cube"].push(
                [0, 0, mass * G * np.clip(1 - (t - LET_GO) / gently, 0, 1)], twist.tolist()
            )

        plant.scene.act = act
        loop.advance(experiment.ticks)
        trace = build_trace(loop)
    rows = trace["t"] > LET_GO - 1e-9
    channels = {name: trace[name][rows] for name in ("t", "wrench", "grip_width", "cube.pose", "tcp_pose")}
    offset = channels["cube.pose"][:, :3] - channels["tcp_pose"][:, :3]
    return channels | {"slip": np.linalg.norm(offset - offset[0], axis=1)}


@pytest.mark.parametrize(
    ("wrist", "mass", "force"),
    [
        ("down", 0.02, 40),
        ("up", 0.2, 5),
        ("level", 4, 120),
        ("on a finger", 4, 120),
        ("askew", 0.05, 10),
    ],
)
def test_a_held_part_weighs_on_the_sensor_and_does_not_creep(wrist, mass, force):
    hold = held(UR5, ur5_start(wrist), mass, force, seconds=10)
    settled = hold["t"] > LET_GO + 1
    assert np.abs(hold["wrench"][settled, :3] - [0, 0, -mass * G]).max() < 0.1
    assert hold["slip"].max() < 1e-3
    assert hold["grip_width"][settled] == pytest.approx(SIDE - 2 * force / (4 * 3e5), abs=1e-4)


@pytest.mark.parametrize(("wrist", "mass"), [("down", 0.05), ("down", 4), ("level", 4)])
def test_a_part_slips_just_when_friction_is_below_its_weight(wrist, mass):
    least = mass * G / (2 * FRICTION)
    assert held(UR5, ur5_start(wrist), mass, 1.1 * least, 0.6)["slip"].max() < 1e-3
    assert held(UR5, ur5_start(wrist), mass, 0.95 * least, 0.6)["slip"][-1] > 0.01


def test_a_slipping_part_falls_as_coulomb_says():
    hold = held(UR5, ur5_start("down"), 1, 0.8 * G / (2 * FRICTION), 0.1, gently=1e-6)
    speeds = np.diff(hold["cube.pose"][:, 2]) / np.diff(hold["t"])
    assert np.polyfit(hold["t"][1:], speeds, 1)[0] == pytest.approx(-0.2 * G, rel=0.03)


def test_it_holds_4_kg_against_5_newton_metres():
    hold = held(UR5, ur5_start("down"), 4, 250, 1.5, torque=5)
    assert hold["wrench"][-1, 2] == pytest.approx(-4 * G, abs=0.1)
    # Friction acts on the pad and on the part at points that are the pad's dent apart: 2μF × 0.2 mm = 0.05 N·m.
    assert hold["wrench"][-1, 5] == pytest.approx(-5, abs=0.1)
    assert hold["slip"].max() < 1e-4
    assert np.abs(hold["cube.pose"][-1, 3:] - hold["cube.pose"][0, 3:]).max() < 1e-3


def test_the_panda_picks_a_cube_up_with_its_own_fingers():
    x, y, z = load_robot(PANDA).fk(PANDA_START)[:3, 3].tolist()
    moves = [
        {"type": "line", "to": [x, y, z - 0.08]},
        {"type": "grip", "width": 0, "force": 20},
        {"type": "line", "to": [x, y, z]},
    ]
    scene = {
        "table": {"box": [0.2, 0.2, 0.02], "position": [x, y, z - 0.11]},
        "cube": {"box": [SIDE] * 3, "mass": 0.2, "position": [x, y, z - 0.08]},
    }
    reference = {"type": "program", "moves": moves}
    trace = run(
        {
            "robot": PANDA,
            "start": PANDA_START,
            "scene": scene,
            "controller": {"type": "position"},
            "reference": reference,
        }
    ).trace
    assert trace["cube.pose"][-1, :3] == pytest.approx([x, y, z], abs=1e-3)
    assert trace["grip_width"][[0, -1]] == pytest.approx([0.08, SIDE], abs=5e-4)
    assert trace["wrench"][-1, :3] == pytest.approx([0, 0, -0.2 * G], abs=0.1)


def linkage(folder, mimic='<mimic joint="left" multiplier="-1"/>'):
    """A tool whose two 50 mm cranks, 40 mm apart, swing out by up to 0.5 rad, and keep 10 mm pads parallel."""
    body = '<inertial><mass value="0.05"/><inertia ixx="2e-5" iyy="2e-5" izz="2e-5"/></inertial>'
    pad = '<collision><origin xyz="0 0 0.025"/><geometry><box size="0.03 0.01 0.05"/></geometry></collision>'

    def joint(name, parent, xyz, ends, more="", shape=""):
        return (
            f'<link name="{name}">{body}{shape}</link><joint name="{name}" type="revolute"><origin xyz="{xyz}"/>'
            f'<parent link="{parent}"/><child link="{name}"/><axis xyz="-1 0 0"/>'
            f'<limit lower="{ends[0]}" upper="{ends[1]}" effort="2" velocity="2"/>{more}</joint>'
        )

    parts = [
        joint("left", "palm", "0 0.02 0.02", (0, 0.5)),
        joint("right", "palm", "0 -0.02 0.02", (-0.5, 0), mimic),
        joint("left_pad", "left", "0 0 0.05", (-0.5, 0), '<mimic joint="left" multiplier="-1"/>', pad),
        joint("right_pad", "right", "0 0 0.05", (0, 0.5), '<mimic joint="right" multiplier="-1"/>', pad),
    ]
    (path := folder / "linkage.urdf").write_text(
        f'<robot name="linkage"><link name="palm">{body}</link>{"".join(parts)}</robot>'
    )
    return {
        "name": "ur5",
        "tool": {"urdf": str(path), "position": [0, 0, 0.095]},
        "gripper": {"joints": ["left"]},
    }


def test_fingers_that_turn_have_their_linkages_width_and_force(tmp_path):
    robot = linkage(tmp_path)
    gripper = load_robot(robot).gripper
    assert gripper.widths == pytest.approx(0.03 + 0.1 * np.sin(np.linspace(0, 0.5, len(gripper.widths))))
    assert gripper.max_force == pytest.approx(2 / 0.05, rel=0.05)
    least = 0.5 * G / (2 * FRICTION)
    hold = held(robot, ur5_start("down"), 0.5, 1.1 * least, 0.6)
    assert hold["slip"].max() < 1e-3
    assert hold["wrench"][-1, 2] == pytest.approx(-0.5 * G, abs=0.1)
    assert held(robot, ur5_start("down"), 0.5, 0.9 * least, 0.7)["slip"][-1] > 0.01


def test_fingers_with_a_drive_each_move_as_one(tmp_path):
    robot = linkage(tmp_path, mimic="") | {"gripper": {"joints": ["left", "right"]}}
    gripper = load_robot(robot).gripper
    assert dict(zip(gripper.joint_names, gripper.open)) == pytest.approx(
        {"left": 0.5, "right": -0.5, "left_pad": -0.5, "right_pad": 0.5}
    )


class Pinching(Controller):
    def control(self, state, target):
        state.grip(state.grip_width - 0.02, 10)
        return self.robot.gravity(state.q)


def test_a_controller_works_the_gripper_at_its_speed():
    trace = run({"robot": UR5, "controller": {"type": Pinching}, "duration": 0.3}).trace
    assert trace["grip_width"] == pytest.approx(0.09 - 0.15 * trace["t"], abs=1e-5)
    assert np.abs(trace["q"] - trace["q"][0]).max() < 1e-4


def test_a_controller_without_a_gripper_is_told_so():
    result = run({"robot": "ur5", "controller": {"type": Pinching}, "duration": 0.1})
    assert result.metrics["outcome"] == "controller_error"
    assert "has no gripper" in str(result.metrics)


def test_an_onlooker_only_remembers_its_request():
    experiment = Experiment({"robot": UR5, "controller": {"type": "position"}, "duration": 0.1})
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)
        (observer := loop.state._observer(0.05)).grip(0.01, 5)
        loop.advance(10)
        assert (observer.grip_request, observer.grip_width) == ((0.01, 5), pytest.approx(0.09))


def test_a_restart_repeats_the_bits_of_a_new_plant():
    experiment = Experiment("ur5-pick-place")
    with experiment.new_plant() as plant:
        traces = []
        for _ in range(2):
            (loop := experiment.new_loop(plant)).advance(round(4 / loop.period))
            traces.append(build_trace(loop))
            plant.restart(experiment.start, (), experiment.scene)
    assert traces[0]["cube.pose"][-1, 2] > 0.15
    for name in ("q", "grip_width", "cube.pose", "wrench"):
        assert np.array_equal(traces[0][name], traces[1][name])


def test_a_varied_plant_carries_what_its_robot_says():
    experiment = Experiment({"robot": UR5, "controller": {"type": "position"}, "start": ur5_start("level")})
    with experiment.new_plant() as plant:
        plant.vary(np.full(6, 1.3), 2.0, 0)
        plant.restart(experiment.start, (), experiment.scene)
        for _ in range(20):
            plant.step(plant.robot.gravity(experiment.start), 0)
        assert np.abs(plant.dq).max() < 1e-5


def test_a_table_of_waypoints_grips(tmp_path):
    (path := tmp_path / "way.csv").write_text(
        "x,y,z,grip_width (mm),grip_force\n0.49,0.11,0.27,30,20\n0.49,0.11,0.29,,\n"
    )
    reference = {"type": "program", "file": str(path)}
    experiment = Experiment({"robot": UR5, "controller": {"type": "position"}, "reference": reference})
    ((t, width, force),) = experiment.reference.grips
    assert (width, force) == (0.03, 20)
    assert load_robot(UR5).fk(experiment.reference(np.array([t])).q[0])[2, 3] == pytest.approx(0.27)


@pytest.mark.parametrize(
    ("robot", "move", "message"),
    [
        ("ur5", {}, "has no gripper"),
        (UR5, {"width": 0.2}, "opens to 0.09 m"),
        (UR5, {"force": 300}, "gives 250 N"),
        ({"name": "ur5", "gripper": {}}, {}, "name the joints"),
        (PANDA | {"gripper": {"joints": ["panda_finger_joint"]}}, {}, "panda_finger_joint1"),
        (PANDA | {"gripper": {"joints": ["panda_joint7"]}}, {}, "one of the arm's joints"),
        (PANDA | {"tip": "panda_grasptarget"}, {}, "before the F/T sensor"),
    ],
)
def test_slips_are_named(robot, move, message):
    reference = {"type": "program", "moves": [{"type": "grip", "width": 0, **move}]}
    with pytest.raises(InputError, match=message):
        Experiment({"robot": robot, "controller": {"type": "position"}, "reference": reference})


def test_a_ball_dropped_on_the_palm_peaks_as_a_mass_on_a_spring_does():
    mass, radius, drop, stiffness, start = 0.2, 0.01, 0.001, 3e5, ur5_start("up")
    palm = load_robot(UR5).fk(start)[:3, 3] - [0, 0, 0.055]
    ball = {"sphere": radius, "mass": mass, "position": np.add(palm, [0, 0, radius + drop]).tolist()}
    scenario = {"robot": UR5, "start": start, "scene": {"ball": ball}, "controller": "position"}
    peak = run({**scenario, "duration": 0.02, "substeps": 200}).metrics["peak_force"]
    assert peak == pytest.approx(mass * G * (1 + np.sqrt(1 + 2 * stiffness * drop / (mass * G))), rel=0.06)
