"""Turns a stream of tool poses into joint targets."""

from math import hypot

import numpy as np
from numpy.typing import ArrayLike

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.model.ik.differential import DAMPING, TRUST, steer_within_limits
from ..sim.model.rotations import pose_error
from ..sim.signals import Target

# Spare joints return to their posture with this lag, s.
_POSTURE_LAG = 0.1


class PoseFollower:
    """One step of `steer` a tick, within the joints' speeds and ranges.

    q          where the last target ends
    reached    the TCP's pose there, (4, 4)
    hindered   whether the last step may have fallen short: for want of joints or speed, at a limit or at a
               singularity. A caller that integrates its pose should then carry on from `reached`.
    """

    def __init__(self, robot: Robot, q: Array, period: float) -> None:
        self._chain, self._period, self._longest = robot.chain, np.array(period), robot.max_speed * period
        self._damping = DAMPING * np.eye(rows := robot.chain.steered_axes)
        self._square = robot.dof == rows and not robot.chain.freedom.spare
        self._safe_step, self._room = float(self._longest.min()), 0.0
        self._posture, self._blend = q, period / (period + _POSTURE_LAG)
        self.q, self._dq, self.hindered = q, np.zeros(robot.dof), False

    @property
    def reached(self) -> Array:
        return self._chain.pose(self.q)

    def follow(self, pose: Array, shift: ArrayLike | None = None, posture: Array | None = None) -> Target:
        """The target that takes the TCP to `pose`, (4, 4), by the end of this tick.

        With `shift`, (3,), the TCP moves by that instead, and `pose` gives only its orientation.
        Spare joints keep near `posture`, (n,): left out, the last one given, or else the start.
        """
        reached, jacobian = self._chain.pose_and_jacobian(self.q)
        error, before = pose_error(pose, reached), self._posture
        if shift is not None:
            error[:3] = shift
        if posture is not None:
            self._posture = posture
        if self._square:
            # Clear of limits and singularities, `steer` comes to Δq = Jᵀ (J Jᵀ + λ²)⁻¹ Δx, which is far cheaper.
            rows, wanted = (jacobian, error) if len(self._damping) == 6 else (jacobian[:3], error[:3])
            pull = np.linalg.solve(rows.dot(rows.T) + self._damping, wanted)
            if hypot(*pull.tolist()) < TRUST and self._is_safe(change := pull.dot(rows)):
                self.hindered = False
                return self._move(change)
        preferred = self._posture - before + self._blend * (before - self.q)
        self.hindered = True
        return self.step(steer_within_limits(self._chain, self.q, jacobian, error, preferred))

    def go(self, q: Array) -> Target:
        """A `step` to the joints q, which become the posture."""
        self._posture = q
        return self.step(q - self.q)

    def step(self, change: Array) -> Target:
        """The target that moves the joints by `change`, (n,), in this tick, as far as they may go."""
        if not self._is_safe(change):
            change = change / max(1.0, np.abs(change / self._longest).max())
            change = np.clip(change, self._chain.lower - self.q, self._chain.upper - self.q)
        return self._move(change)

    def _is_safe(self, change: Array) -> bool:
        """Whether it is surely within the speeds and ranges. The room to the limits is measured once it is spent."""
        size = hypot(*change.tolist())
        if size >= self._room:
            self._room = float(np.minimum(self.q - self._chain.lower, self._chain.upper - self.q).min())
        self._room -= size
        return self._room > 0 and size < self._safe_step

    def _move(self, change: Array) -> Target:
        q, dq = self.q, self._dq
        self.q, self._dq = q + change, change / self._period
        return Target(q, dq, (self._dq - dq) / self._period)
