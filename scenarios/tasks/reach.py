"""Bring the TCP to a point."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.moves import JointMove
from ...controllers.planning.sequence import last_point
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.ik.differential import settle
from ...sim.model.ik.numeric import ROUNDING_TOLERANCE, descend
from ...sim.signals import State
from .task import EXPERT_GAIN, Setup, Task
from .truth import Truth

_TOLERANCE = 0.02
_NEAREST, _FARTHEST = 0.05, 0.15


class Reach(Task):
    """Succeeds if the TCP ends within 20 mm of the goal, which in a run is where the reference ends.

    An episode's goal lies within ±0.15 m of the start on each axis, where the arm can be with its tool unturned.
    An arm with too few joints keeps that orientation as nearly as it can.
    """

    env_defaults: ClassVar = {"scenario": Path(__file__).with_suffix(".yaml"), "action_mode": "joint_target"}
    success_outcome = "reached"
    action_speed = 0.4

    # In an episode: the estimated and the true goal, (3,), m, and the TCP's distance from the true one.
    _estimate: Array
    _goal: Array | None = None
    _distance: float

    def done(self, truth: Truth) -> bool:
        goal = self._goal
        if goal is None:
            goal = self.setup.model.fk(last_point(self.setup.reference))[:3, 3]
        return bool(np.linalg.norm(goal - truth["tcp_pose"][:3]) < _TOLERANCE)

    def start_episode(self, rng: np.random.Generator) -> Setup:
        """Draws a goal within reach, and plans a joint move to it as the reference."""
        robot = self.setup.model
        start = _clear_of_singularities(robot, tuple(self.setup.start))
        pose = robot.fk(start)
        origin = pose[:3, 3].copy()
        for _ in range(1000):
            pose[:3, 3] = origin + rng.uniform(-_FARTHEST, _FARTHEST, 3)
            if (q := _goal_near(robot, pose, start)) is None:
                continue
            self._estimate = (pose if robot.chain.freedom.moves == 3 else robot.fk(q))[:3, 3]
            if np.linalg.norm(self._estimate - origin) > _NEAREST and np.abs(q - start).max() < 0.8:
                break
        else:
            message = f"{robot.name} can reach next to nothing round its start; give the scenario a 'start'"
            raise InputError(message)
        self._goal = self._estimate - (self.sampled.pose_error if self.sampled else 0)
        self._distance = float(np.linalg.norm(self._goal - origin))
        move = JointMove.model_construct(type="joint", to=q, pace=1.0)
        return self.setup._replace(start=start, reference=move.plan(robot, start))

    def observe(self, state: State, tip: Array) -> Array:
        return (self._estimate - tip) / 0.05

    def reward(self, truth: Truth) -> Mapping[str, float]:
        before, self._distance = self._distance, float(np.linalg.norm(self._goal - truth["tcp_pose"][:3]))
        return {"progress": (before - self._distance) / 0.02, "time": -0.05}

    def step_info(self, truth: Truth) -> Mapping[str, float]:
        return {"distance": self._distance}

    def expert_velocity(self, state: State, tip: Array) -> Array:
        return EXPERT_GAIN * (self._estimate - tip)

    def marker(self, t: float) -> Array | None:
        return self._goal


def _goal_near(robot: Robot, pose: Array, start: Array) -> Array | None:
    """Joint values for `pose`; for a planar arm, those that come nearest. No far branch is searched for."""
    chain = robot.chain
    is_square = chain.freedom.moves == 3 and chain.dof == chain.controlled_axes
    if is_square and robot.inverse.solver(chain.dof).form:
        solutions = robot.inverse.nearest(pose, start)
        return robot.choose(solutions, start) if len(solutions) else None
    goal, miss = descend(chain, pose, 6 if chain.freedom.full else 3, start)
    if miss > ROUNDING_TOLERANCE and chain.freedom.moves == 3:
        return None
    return descend(chain, pose, 3, settle(chain, pose, goal))[0]


@lru_cache(maxsize=1)  # every reset asks the same
def _clear_of_singularities(robot: Robot, joints: tuple[float, ...]) -> Array:
    """Returns these joint positions, or if they are singular, nearby ones with the largest manipulability."""
    if not robot.singularities(start := np.array(joints)):
        return start
    margin = np.minimum((robot.upper - robot.lower) / 3, 1)
    nearby = start + np.random.default_rng(0).uniform(-1.3, 1.3, (200, robot.dof))
    return max(np.clip(nearby, robot.lower + margin, robot.upper - margin), key=robot.manipulability)
