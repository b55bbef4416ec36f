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
from armrig.sim import load_robot
from armrig.sim.model.collision import CollisionModel, Obstacle

CLEARANCE = 0.01
ARMS = ("ur5", "random-4", "iiwa", "random-5", "ur5-holding", "random-6", "weld-arm", "random-7")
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
    if kind.startswith("random"):
        section = random_arm(seed, int(kind[-1])).section
    elif kind == "iiwa":
        section = {"urdf": str(Path(pybullet_data.getDataPath(), "kuka_iiwa/model.urdf"))}
    else:
        section = {"name": kind.removesuffix("-holding")} | (
            {"tool": "parallel_gripper"} if "ur5" in kind else {}
        )
    return section, load_robot(section)


def cluttered_scene(seed):
    """Twelve boxes lie near the arm, of which three or more are across the straight way from the start to the goal."""
    rng, kind = np.random.default_rng(seed), ARMS[seed % len(ARMS)]
    section, robot = _arm(kind, seed if kind.startswith("random") else 0)
    held = [box_obstacle("part", (0.04, 0.04, 0.12), *_ahead_of_tool(robot))] if "holding" in kind else []

    def model_of(bodies):
        boxes = [
            box_obstacle(name, body["box"], body["position"], body["rpy"]) for name, body in bodies.items()
        ]
        model = CollisionModel(robot, [*held, *boxes], self_collision=len(bodies) != 1)
        return model.holding("part", robot.home).with_grip_width(0.04) if held else model

    alone = model_of({})
    lower, upper = sampling_range(robot, robot.home[None])
    while True:
        known = rng.uniform(0.95 * lower + 0.05 * upper, 0.05 * lower + 0.95 * upper, (3, robot.dof))
        # An arm's own links may never be as far apart as the clearance.
        if alone.first_collision(known, min(_KNOWN_PATH_CLEARANCE, 0.9 * alone.nearest(robot.home).distance)):
            continue
        bodies, blocking = {}, 0
        for _ in range(150):
            straight = known[0] + rng.uniform(0.1, 0.9) * (known[2] - known[0])
            beside = known[1] + rng.random() * (known[rng.choice([0, 2])] - known[1])
            skeleton = robot.chain.skeleton((straight if blocking < _BLOCKING else beside)[None])[0]
            position = rng.choice(skeleton[2:]) + rng.normal(0, 0.03 if blocking < _BLOCKING else 0.2, 3)
            size, rpy = rng.uniform(0.02, 0.3, 3), rng.uniform(-3, 3, 3)
            body = {"box": size.tolist(), "position": position.tolist(), "rpy": rpy.tolist()}
            model = model_of({"box": body})
            if model.first_collision(known, _KNOWN_PATH_CLEARANCE):
                continue
            if blocking < _BLOCKING and not model.first_collision(known[[0, 2]]):
                continue
            bodies[f"box{len(bodies)}"], blocking = body, blocking + 1
            if len(bodies) == _BOXES:
                return ClutteredScene(section, bodies, model_of(bodies), known[0], known[2])


def _ahead_of_tool(robot):
    pose = robot.fk(robot.home) @ transform((0, 0, 0.04))
    return pose[:3, 3], rpy_of(pose)
