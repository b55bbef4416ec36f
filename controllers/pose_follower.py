"""Turns a stream of tool poses into joint targets."""

import numpy as np
from numpy.typing import ArrayLike

from ..assets.frames import Array
from ..sim.kernels import Kernel, OutRow, Row, Table, floats
from ..sim.model import Robot
from ..sim.model.rotations import pose_error
from ..sim.signals import Target
from .damped_step import damped_step


class PoseFollower:
    """One damped least-squares step a tick, within the joints' speeds and ranges.

    `q` is where the last target ends. An arm of three joints or fewer follows the position alone.
    """

    def __init__(self, robot: Robot, q: Array, period: float) -> None:
        self._robot, self._rate, self._turns = robot, 1 / period, robot._steered_axes == 6
        self._limits = np.array([robot.max_speed * period, robot.lower, robot.upper])
        self._change = np.zeros(robot.dof)
        self.q, self._dq = q, np.zeros(robot.dof)

    def follow(self, pose: Array, shift: ArrayLike | None = None) -> Target:
        """The target that takes the TCP to `pose`, (4, 4), by the end of this tick.

        With `shift`, (3,), the TCP moves by that instead, and `pose` gives only its orientation.
        """
        reached, jacobian = self._robot._pose_and_jacobian(self.q)
        offset = pose_error(pose, reached)
        if shift is not None:
            offset[:3] = shift
        damped_step.run(self._change, jacobian, offset, self._turns)
        return self.step(self._change)

    def step(self, change: Array) -> Target:
        """The target that moves the joints by `change`, (n,), in this tick."""
        q, last_dq = self.q, self._dq
        self.q, self._dq, ddq = np.empty(len(q)), np.empty(len(q)), np.empty(len(q))
        _move.run(self.q, self._dq, ddq, self._limits, self._rate, q, last_dq, change)
        return Target(q, last_dq, ddq)


@Kernel
def _move(
    next_q: OutRow, next_dq: OutRow, ddq: OutRow, limits: Table, rate: float, q: Row, dq: Row, change: Row
) -> None:
    """The rows of `limits` are the joints' longest steps, lower ends and upper ends."""
    longest, lower, upper = floats(limits)
    steps, excess = floats(change), 1.0
    for step, most in zip(steps, longest):
        if abs(step) > excess * most:
            excess = abs(step) / most
    for joint, (position, speed, step, low, high) in enumerate(
        zip(floats(q), floats(dq), steps, lower, upper)
    ):
        moved = position + step / excess
        moved = low if moved < low else high if moved > high else moved
        new_speed = (moved - position) * rate
        next_q[joint], next_dq[joint], ddq[joint] = moved, new_speed, (new_speed - speed) * rate
