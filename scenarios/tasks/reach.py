"""Bring the TCP to a point."""

from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.moves import JointMove
from ...controllers.planning.sequence import last_point
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.ik.differential import settle
from ...sim.model.ik.numeric import TYPED, descend
from ...sim.recording import Recording
from ...sim.signals import State
from .ranges import Draw
from .task import EXPERT_GAIN, Assessment, Setup, Task
from .truth import Truth

_TOLERANCE = 0.02
_NEAREST, _FARTHEST = 0.05, 0.15


class Reach(Task):
    """Succeeds if the TCP ends within 20 mm of the goal, which in a run is where the reference ends.

    An episode's goal lies within ±0.15 m of the start on each axis, where the arm can be with its tool unturned.
    An arm with too few joints keeps that orientation as nearly as it can.
    """

    unused_ranges = ("yaw_error", "friction")
    env_defaults: ClassVar = {"scenario": Path(__file__).with_suffix(".yaml"), "action_mode": "joint_target"}
    success_outcome = "reached"
    action_speed = 0.4

    _told: Array
    _truth: Array
    _distance: float

    def within(self, setup: Setup) -> Self:
        return super().within(setup._replace(start=_clear_of_singularities(setup.model, setup.start)))

    def done(self, truth: Truth) -> bool:
        goal = self.setup.model.fk(last_point(self.setup.reference))[:3, 3]
        return bool(np.linalg.norm(goal - truth["tcp_pose"][:3]) < _TOLERANCE)

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        robot, start = self.setup.model, self.setup.start
        pose = robot.fk(start)
        origin = pose[:3, 3].copy()
        for _ in range(1000):
            pose[:3, 3] = origin + rng.uniform(-_FARTHEST, _FARTHEST, 3)
            if (goal := _goal_near(robot, pose, start)) is None:
                continue
            told = (pose if robot.chain.freedom.moves == 3 else robot.fk(goal))[:3, 3]
            if np.linalg.norm(told - origin) > _NEAREST and np.abs(goal - start).max() < 0.8:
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

    def assess(self, truth: Truth, log: Recording) -> Assessment:
        tip = truth["tcp_pose"][:3]
        before, self._distance = self._distance, float(np.linalg.norm(self._truth - tip))
        terms = {"progress": (before - self._distance) / 0.02, "time": -0.05}
        return Assessment(self._distance < _TOLERANCE, terms, {"distance": self._distance})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        return EXPERT_GAIN * (self._told - tip)

    def marker(self, t: float) -> Array:
        return self._truth


def _goal_near(robot: Robot, pose: Array, start: Array) -> Array | None:
    """Joint values for `pose`; for a planar arm, those that come nearest. No far branch is searched for."""
    chain = robot.chain
    if chain.freedom.moves == 3 and chain.dof == chain.steered_axes and robot.inverse.solver(chain.dof).form:
        solutions = robot.inverse.nearest(pose, start)
        return robot.choose(solutions, start) if len(solutions) else None
    goal, miss = descend(chain, pose, 6 if chain.freedom.full else 3, start)
    if miss > TYPED and chain.freedom.moves == 3:
        return None
    return descend(chain, pose, 3, settle(chain, pose, goal))[0]


def _clear_of_singularities(robot: Robot, start: Array) -> Array:
    """`start`, or if it is singular, the handiest of some poses round it, well inside the limits."""
    if not robot.singularities(start):
        return start
    room = np.minimum((robot.upper - robot.lower) / 3, 1)
    nearby = start + np.random.default_rng(0).uniform(-1.3, 1.3, (200, robot.dof))
    return max(np.clip(nearby, robot.lower + room, robot.upper - room), key=robot.manipulability)
