"""A gripper with two parallelogram linkages, judged by Coulomb's law, the pads' stiffness and the part's weight."""

import numpy as np
import pytest

from armrig.assets.frames import rpy_of
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import load_robot
from armrig.sim.channels import build_trace

G, FRICTION, PAD_STIFFNESS = 9.81, 0.5, 3e5
CRANK, PAD, SWING = 0.06, 0.04, 0.8
DOWN = np.radians([180, -90, 90, -90, -90, 0]).tolist()
LET_GO = 0.6


def box_link(name, size, mass):
    """A uniform box that reaches along z from its joint."""
    x, y, z = size
    origin = f'<origin xyz="0 0 {z / 2}"/>'
    moments = mass / 12 * np.array([y * y + z * z, x * x + z * z, x * x + y * y])
    inertia = '<inertia ixx="{}" iyy="{}" izz="{}"/>'.format(*moments)
    return (
        f'<link name="{name}"><inertial>{origin}<mass value="{mass}"/>{inertia}</inertial>'
        f'<collision>{origin}<geometry><box size="{x} {y} {z}"/></geometry></collision></link>'
    )


def linkage(folder, effort=1000, velocity=2, **limits):
    """A UR5 whose gripper has a crank, an idle strut and a pad on each side. The gap is 2 CRANK sin(angle)."""
    parts = [box_link("palm", (0.06, 0.08, 0.05), 0.7)]
    for side, sign in (("left", 1), ("right", -1)):
        for name, parent, xyz, turn, size, mass in (
            ("crank", "palm", f"0 {0.004 * sign} 0.05", -sign, (0.02, 0.004, CRANK), 0.015),
            ("strut", "palm", f"0 {0.02 * sign} 0.05", -sign, (0.01, 0.004, 0.04), 0.005),
            ("pad", f"{side}_crank", f"0 0 {CRANK}", sign, (0.03, 0.008, PAD), 0.01),
        ):
            name = f"{side}_{name}"
            mimic = "" if name == "left_crank" else '<mimic joint="left_crank"/>'
            parts += [
                box_link(name, size, mass),
                f'<joint name="{name}" type="revolute"><parent link="{parent}"/><child link="{name}"/>'
                f'<origin xyz="{xyz}"/><axis xyz="{turn} 0 0"/>{mimic}'
                f'<limit lower="0" upper="{SWING}" effort="{effort}" velocity="{velocity}"/></joint>',
            ]
    (path := folder / "linkage.urdf").write_text(f'<robot name="linkage">{"".join(parts)}</robot>')
    tool = {"urdf": str(path), "position": [0, 0, 0.128]}
    return {"name": "ur5", "tool": tool, "gripper": {"joints": ["left_crank"], **limits}}


def lift(robot, mass, width, **grip):
    """The trace of a run that picks a block up from a post, and lifts it by 30 mm."""
    pose = load_robot(robot).fk(DOWN)
    (x, y, z), rpy = pose[:3, 3].tolist(), rpy_of(pose).tolist()
    scene = {
        "post": {"box": [0.02, 0.8 * width, 0.02], "position": [x, y, z - 0.02], "rpy": rpy},
        "block": {"box": [0.02, width, 0.02], "position": [x, y, z], "rpy": rpy},
    }
    scene["block"] |= {"mass": mass, "friction": FRICTION}
    moves = [{"type": "grip", "width": 0, **grip}, {"type": "line", "to": [x, y, z + 0.03], "speed": 0.1}]
    scenario = {"robot": robot, "start": DOWN, "scene": scene, "duration": 1.6}
    controller = {"type": "inverse_dynamics", "kp": 2500, "kd": 100}
    return run(scenario | {"controller": controller, "reference": {"type": "program", "moves": moves}}).trace


def slip_under(robot, pull, **grip):
    """How far a held block slips, m, under a pull, N, along the axes of the joints. Such a pull does not turn them."""
    pose, mass = load_robot(robot).fk(DOWN), 0.5
    block = {"box": [0.02, 0.04, 0.02], "mass": mass, "friction": FRICTION}
    block |= {"position": pose[:3, 3].tolist(), "rpy": rpy_of(pose).tolist()}
    reference = {"type": "program", "moves": [{"type": "grip", "width": 0, **grip}]}
    scenario = {"robot": robot, "start": DOWN, "scene": {"block": block}, "reference": reference}
    controller = {"type": "inverse_dynamics", "kp": 10000, "kd": 150}
    experiment = Experiment(scenario | {"controller": controller, "duration": LET_GO + 0.5})
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)

        def act(t):
            force = pull * np.clip((t - LET_GO) / 0.3, 0, 1) * pose[:3, 0] + [0, 0, mass * G]
            plant.scene["block"].push(force.tolist(), [0, 0, 0])

        plant.scene.act = act
        loop.advance(experiment.ticks)
        trace = build_trace(loop)
    offset = (trace["block.pose"][:, :3] - trace["tcp_pose"][:, :3])[trace["t"] > LET_GO]
    return np.linalg.norm(offset[-1] - offset[0])


@pytest.mark.parametrize(("mass", "width", "force"), [(0.005, 0.02, 235), (0.2, 0.01, 20), (5, 0.06, 235)])
def test_it_lifts_a_part_and_the_sensor_reads_its_weight(tmp_path, mass, width, force):
    trace = lift(linkage(tmp_path), mass, width, force=force)
    assert trace["block.pose"][-1, :3] == pytest.approx(trace["tcp_pose"][-1, :3], abs=1e-3)
    assert trace["block.pose"][-1, 2] - trace["block.pose"][0, 2] > 0.025
    assert trace["wrench"][-1, :3] == pytest.approx([0, 0, -mass * G], abs=0.1)
    # Each pad touches the block at four points.
    assert trace["grip_width"][-1] == pytest.approx(width - 2 * force / (4 * PAD_STIFFNESS), abs=1e-4)


@pytest.mark.parametrize(("grip", "force"), [({"force": 20}, 20), ({}, 100)])
def test_a_part_slips_at_the_load_that_coulomb_says(tmp_path, grip, force):
    robot, limit = linkage(tmp_path), 2 * FRICTION * force
    assert slip_under(robot, limit / 1.1, **grip) < 1e-3
    assert slip_under(robot, limit / 0.9, **grip) > 0.01


def test_placeholders_for_limits_are_replaced_with_a_note(tmp_path):
    robot = load_robot(linkage(tmp_path, velocity=100))
    assert (robot.gripper.default_force, robot.gripper.max_speed) == (100, 0.1)
    force, speed = (each.message for each in robot.diagnostics if each.code == "assumed_value")
    assert "100 N" in force
    assert "0.1 m/s" in speed


@pytest.mark.parametrize(
    ("limits", "force"),
    [({"max_force": 800}, 800), ({"effort": 5}, 2 * 5 * SWING / (2 * CRANK * np.sin(SWING)))],
)
def test_a_stated_or_likely_limit_is_the_default_force(tmp_path, limits, force):
    robot = load_robot(linkage(tmp_path, **limits))
    assert robot.gripper.default_force == pytest.approx(force)
    assert not [each for each in robot.diagnostics if each.code == "assumed_value"]


def test_the_arm_carries_the_weight_and_the_inertia_that_its_model_says(tmp_path):
    experiment = Experiment({"robot": linkage(tmp_path), "controller": "position", "start": DOWN})
    with experiment.new_plant() as plant:
        robot, q, acceleration = plant.robot, np.array(DOWN), np.array([1, -1, 1, 3, -3, 3])
        for _ in range(10):
            plant.step(robot.gravity(q) + robot.mass_matrix(q) @ acceleration, 0)
        assert plant.dq == pytest.approx(10 * plant.dt * acceleration, rel=0.01)


def test_it_closes_on_nothing_at_its_speed(tmp_path):
    reference = {"type": "program", "moves": [{"type": "grip", "width": 0, "force": 235}]}
    robot = linkage(tmp_path, max_speed=0.15)
    trace = run({"robot": robot, "controller": "position", "reference": reference, "duration": 1}).trace
    expected = 2 * CRANK * np.sin(SWING) - 0.15 * trace["t"]
    assert trace["grip_width"][expected > 0.01] == pytest.approx(expected[expected > 0.01], abs=1e-3)
    assert trace["grip_width"][-1] == pytest.approx(0, abs=1e-4)
