"""Bring the TCP to a point."""

from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.moves import JointMove
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.recording import Recording
from ...sim.signals import State
from .ranges import Draw
from .task import EXPERT_GAIN, Assessment, Setup, Task

_TOLERANCE = 0.02
_NEAREST, _FARTHEST = 0.05, 0.15


class Reach(Task):
    """The goal lies within ±0.15 m of the start on each axis, where the arm can be with its tool upright."""

    env_defaults: ClassVar = {"scenario": Path(__file__).with_suffix(".yaml"), "action_mode": "joint_target"}
    action_speed = 0.4

    _told: Array
    _truth: Array
    _distance: float

    def within(self, setup: Setup) -> Self:
        return super().within(setup._replace(start=_clear_of_singularities(setup.model, setup.start)))

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        robot, start = self.setup.model, self.setup.start
        pose = robot.fk(start)
        origin = pose[:3, 3].copy()
        for _ in range(1000):
            offset = rng.uniform(-_FARTHEST, _FARTHEST, 3)
            told = pose[:3, 3] = origin + offset
            solutions = robot.ik(pose if robot.chain.steered_axes == 6 else told, near=start)
            if np.linalg.norm(offset) > _NEAREST and len(solutions):
                goal = robot.choose(solutions, start)
                if np.abs(goal - start).max() < 0.8:
                    break
        else:
            raise InputError(
                f"{robot.name} can reach next to nothing round its start; give the scenario a 'start'"
            )
        move = JointMove.model_construct(type="joint", to=goal, pace=1.0)
        task = super().within(self.setup._replace(reference=move.plan(robot, start)))
        task._told, task._truth = told, told - draw.pose_error
        task._distance = float(np.linalg.norm(task._truth - origin))
        return task

    def observe(self, state: State, tip: Array) -> Array:
        return (self._told - tip) / 0.05

    def assess(self, log: Recording, tick: int, tip: Array) -> Assessment:
        before, self._distance = self._distance, float(np.linalg.norm(self._truth - tip))
        terms = {"progress": (before - self._distance) / 0.02, "time": -0.05}
        return Assessment(self._distance < _TOLERANCE, terms, {"distance": self._distance})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        return EXPERT_GAIN * (self._told - tip)

    def marker(self, t: float) -> Array:
        return self._truth


def _clear_of_singularities(robot: Robot, start: Array) -> Array:
    """`start`, or if it is singular, the handiest of some poses round it, well inside the limits."""
    if not robot.singularities(start):
        return start
    room = np.minimum((robot.upper - robot.lower) / 3, 1)
    nearby = start + np.random.default_rng(0).uniform(-1.3, 1.3, (200, robot.dof))
    return max(np.clip(nearby, robot.lower + room, robot.upper - room), key=robot.manipulability)
