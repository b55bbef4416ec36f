"""Turns a stream of tool poses into joint targets."""

from math import hypot

import numpy as np
from numpy.typing import ArrayLike

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.model.ik.differential import ik_step_within_limits, regular_ik_step
from ..sim.model.rotations import pose_error
from ..sim.signals import Target

# The time constant, s, with which redundant joints return to their posture.
_POSTURE_LAG = 0.1


class PoseFollower:
    """Takes one step of differential inverse kinematics a tick, within the joints' speed and position limits.

    q            the joint positions, (n,), at which the last target ends
    reached      the TCP's pose there, (4, 4)
    constrained  whether the last step may have fallen short, for lack of joints or speed, at a limit or at a
                 singularity. A caller that integrates its pose should then continue from `reached`.
    """

    def __init__(self, robot: Robot, q: Array, period: float) -> None:
        self._chain, self._period, self._max_step = robot.chain, np.array(period), robot.max_speed * period
        self._is_square = robot.dof == robot.chain.controlled_axes and not robot.chain.freedom.spare
        self._safe_norm, self._margin = float(self._max_step.min()), 0.0
        self._posture, self._blend = q, period / (period + _POSTURE_LAG)
        self.q, self._dq, self.constrained = q, np.zeros(robot.dof), False

    @property
    def reached(self) -> Array:
        return self._chain.pose(self.q)

    def follow(self, pose: Array, shift: ArrayLike | None = None, posture: Array | None = None) -> Target:
        """The target that takes the TCP to `pose`, (4, 4), by the end of this tick.

        With `shift`, (3,), the TCP moves by that instead, and `pose` gives only its orientation.
        Redundant joints keep near `posture`, (n,): left out, the last one given, or else the start.
        """
        reached, jacobian = self._chain.pose_and_jacobian(self.q)
        error = pose_error(pose, reached)
        if shift is not None:
            error[:3] = shift
        return self._solve(jacobian, error, posture)

    def displace(self, offset: Array) -> Target:
        """The target that moves the TCP in this tick by `offset`, (6,): a displacement, then a rotation vector."""
        return self._solve(self._chain.jacobian(self.q), offset)

    def move_to_joints(self, q: Array) -> Target:
        """A `step` to the joints q, which become the posture."""
        self._posture = q
        return self.step(q - self.q)

    def step(self, change: Array) -> Target:
        """The target that moves the joints by `change`, (n,), in this tick, as far as they may go."""
        if not self._is_safe(change):
            change = change / max(1.0, np.abs(change / self._max_step).max())
            change = np.clip(change, self._chain.lower - self.q, self._chain.upper - self.q)
        return self._move(change)

    def _solve(self, jacobian: Array, error: Array, posture: Array | None = None) -> Target:
        """The target for J Δq = `error`."""
        old_posture = self._posture
        if posture is not None:
            self._posture = posture
        change = regular_ik_step(jacobian, error) if self._is_square else None
        if change is not None and self._is_safe(change):
            self.constrained = False
            return self._move(change)
        preferred = self._posture - old_posture + self._blend * (old_posture - self.q)
        self.constrained = True
        return self.step(ik_step_within_limits(self._chain, self.q, jacobian, error, preferred))

    def _is_safe(self, change: Array) -> bool:
        """A quick test that `change` is within all limits. The distance to them is measured again when used up."""
        norm = hypot(*change.tolist())
        if norm >= self._margin:
            self._margin = float(np.minimum(self.q - self._chain.lower, self._chain.upper - self.q).min())
        self._margin -= norm
        return self._margin > 0 and norm < self._safe_norm

    def _move(self, change: Array) -> Target:
        q, dq = self.q, self._dq
        self.q, self._dq = q + change, change / self._period
        return Target(q, dq, (self._dq - dq) / self._period)
