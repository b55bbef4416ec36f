"""Seeded cluttered scenes that are known to have a path: the path is drawn first, and the clutter is kept off it."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pybullet_data
from random_arms import random_arm

from armrig.assets.frames import rpy_of, transform
from armrig.assets.shapes import box
from armrig.assets.urdf import Link, urdf_text
from armrig.controllers.planning.free_space import sampling_range
from armrig.controllers.planning.path_planner import time_path
from armrig.controllers.planning.reference import Reference
from armrig.controllers.planning.sequence import Chained, Still
from armrig.scenarios import run
from armrig.sim import load_robot
from armrig.sim.model.collision import CollisionModel, Obstacle
from armrig.sim.physics.plant import Plant
from armrig.sim.physics.scene.scene import SceneDescription
from armrig.sim.signals import Grip

CLEARANCE = 0.01
ARMS = ("ur5", "random-4", "iiwa", "random-5", "ur5-holding", "random-6", "weld-arm", "random-7")
PART_SIZE, PART_OFFSET = (0.04, 0.04, 0.12), (0, 0, 0.04)  # the held part, and its centre from the TCP
_KNOWN_PATH_CLEARANCE, _BLOCKING, _BOXES = 0.015, 3, 12


class ClutteredScene(NamedTuple):
    """`robot` and `bodies` are a scenario's `robot` and `scene`."""

    robot: dict
    bodies: dict
    model: CollisionModel
    start: np.ndarray
    goal: np.ndarray


def box_obstacle(name, size, position, rpy=(0, 0, 0)):
    urdf = urdf_text("body", [Link("body", shapes=[box((0, 0, 0), tuple(size), "blue")])])
    return Obstacle(name, urdf, transform(position, rpy))


@cache
def _arm(kind, seed):
    """Its section, its collision model, and one that leaves out self-collision."""
    if kind.startswith("random"):
        section = random_arm(seed, int(kind[-1])).section
    elif kind == "iiwa":
        section = {"urdf": str(Path(pybullet_data.getDataPath(), "kuka_iiwa/model.urdf"))}
    else:
        section = {"name": "ur5", "tool": "parallel_gripper"} if "ur5" in kind else {"name": kind}
    robot = load_robot(section)
    models = [CollisionModel(robot, self_collision=each) for each in (True, False)]
    samples = np.random.default_rng(0).uniform(-3, 3, (40, robot.dof))
    if kind.startswith("random") and sum(models[0].is_clear(q, 0.005) for q in samples) < 12:
        return _arm(kind, seed + 1000)  # it is inside itself in most poses
    if "holding" in kind:
        pose = robot.fk(robot.home) @ transform(PART_OFFSET)
        part = box_obstacle("part", PART_SIZE, pose[:3, 3], rpy_of(pose))
        models = [
            each.adding(part).holding("part", robot.home).with_grip_width(PART_SIZE[1]) for each in models
        ]
    return section, *models


def cluttered_scene(seed):
    """Twelve boxes lie near the arm, of which three or more are across the straight way from the start to the goal."""
    rng, kind = np.random.default_rng(seed), ARMS[seed % len(ARMS)]
    section, alone, without_self_collision = _arm(kind, seed if kind.startswith("random") else 0)
    robot = alone.robot
    lower, upper = sampling_range(robot, robot.home[None])
    # An arm's own links may never be as far apart as the clearance.
    widest = max(alone.nearest(q).distance for q in rng.uniform(lower, upper, (20, robot.dof)))
    while True:
        known = rng.uniform(0.95 * lower + 0.05 * upper, 0.05 * lower + 0.95 * upper, (3, robot.dof))
        if _blocks(alone, known, min(_KNOWN_PATH_CLEARANCE, 0.9 * widest)):
            continue
        bodies, whole = {}, alone
        for _ in range(150):
            must_block = len(bodies) < _BLOCKING
            straight = known[0] + rng.uniform(0.1, 0.9) * (known[2] - known[0])
            beside = known[1] + rng.random() * (known[rng.choice([0, 2])] - known[1])
            skeleton = robot.chain.skeleton((straight if must_block else beside)[None])[0]
            position = rng.choice(skeleton[2:]) + rng.normal(0, 0.03 if must_block else 0.2, 3)
            size, rpy = rng.uniform(0.02, 0.3, 3), rng.uniform(-3, 3, 3)
            body = {"box": size.tolist(), "position": position.tolist(), "rpy": rpy.tolist()}
            obstacle = box_obstacle(f"box{len(bodies)}", size, position, rpy)
            model = without_self_collision.adding(obstacle)
            if (must_block and model.is_clear(straight)) or _blocks(model, known, _KNOWN_PATH_CLEARANCE):
                continue
            bodies[obstacle.name], whole = body, whole.adding(obstacle)
            if len(bodies) == _BOXES:
                return ClutteredScene(section, bodies, whole, known[0], known[2])


def _blocks(model, path, clearance):
    # A few points find most collisions, and sooner.
    points = np.linspace(path[:-1], path[1:], 6).reshape(-1, path.shape[1])
    return not all(model.is_clear(q, clearance) for q in points) or model.first_collision(path, clearance)


def touches(scene, result):
    """What the plant, and not the planner's model, finds to have touched in a run of `play`."""
    metrics, q = result.metrics, result.trace["q"]
    found = [key for key, force in metrics.items() if key.startswith("box") and "force" in key and force]
    if scene.model.held and result.trace["grip_width"][-1] < 0.9 * PART_SIZE[1]:
        found.append("the part left the grip")
    alone = SceneDescription(self_collision=True)
    with Plant(scene.model.robot, q[0], 1e-3, scene=alone, engine="mujoco") as plant:
        for each in q[::10]:
            plant.engine.reset(each, {})
            found += [overlap.links for overlap in plant.engine.overlaps() if overlap.depth > 0]
    return found


def play(scene, path, engine="mujoco"):
    """Follows a path in the plant at half pace, and returns the run's result.

    A part is held by the fingers alone. There is no gravity then, so that it waits for them to close.
    """
    robot, bodies, section = scene.model.robot, dict(scene.bodies), scene.robot
    parts = [time_path(robot, path, 0.5)]
    if scene.model.held:
        pose = scene.model.pose_of("part", scene.start)
        bodies["part"] = {
            "box": PART_SIZE,
            "mass": 0.1,
            "position": pose[:3, 3].tolist(),
            "rpy": rpy_of(pose).tolist(),
        }
        section = section | {"gravity": [0, 0, 0]}
        parts.insert(0, Still(scene.start, 1.0))
        parts[0].grips = [Grip(0.0, 0.0, None)]

    class Planned(Reference):
        def plan(self, robot, start):
            return Chained(parts)

    keys = {"robot": section, "scene": bodies, "start": scene.start.tolist(), "self_collision": True}
    return run(keys | {"reference": Planned(type="planned"), "controller": "position", "engine": engine})


def caged_part(kind):
    """A model and a pose that has no path: the arm holds a part in a closed box, and is to take it out.

    The box stops only the part. So both ends are clear, and the planner has to search before it refuses.
    """
    model = _arm(kind, 0)[1]
    robot = model.robot
    centre = (robot.fk(robot.home) @ transform((0, 0, 0.06)))[:3, 3]
    walls = [
        box(centre + 0.1 * side, tuple(0.205 - 0.2 * abs(side)), "blue") for side in (*np.eye(3), *-np.eye(3))
    ]
    model = model.adding(box_obstacle("part", [0.03] * 3, centre), Obstacle.of_shapes("cage", walls))
    for label in {shape.label for shape in model.shape_pairs.shapes} - {"'part'"}:
        model = model.allowing(label, "'cage'")
    return model.holding("part", robot.home), transform((0.1, 0.5, 0.4), (np.pi, 0, 0))
