"""Turns a stream of tool poses into joint targets."""

from operator import truediv

import numpy as np
from scipy.linalg.lapack import dposv  # pyright: ignore[reportAttributeAccessIssue]

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.model.rotations import pose_error
from ..sim.signals import Target
from .planning.tracing import steered_axes

_DAMPING = 1e-5


class PoseFollower:
    """One damped least-squares step a tick, Δq = Jᵀ (J Jᵀ + λ²)⁻¹ Δx, within the joints' speeds and ranges.

    `q` is where the last target ends. An arm of three joints or fewer follows the position alone.
    """

    def __init__(self, robot: Robot, q: Array, period: float) -> None:
        self._robot, self._rate, self._rows = robot, 1 / period, steered_axes(robot)
        self._longest_step = (robot.max_speed * period).tolist()
        self._damping = _DAMPING * np.eye(self._rows)
        self.q, self._dq = q, np.zeros(robot.dof)

    def follow(self, pose: Array) -> Target:
        """The target that takes the TCP to `pose`, (4, 4), by the end of this tick."""
        return self.shift(pose_error(pose, self._robot.fk(self.q)))

    def shift(self, offset: Array) -> Target:
        """The target that moves the TCP by a (6,) displacement and rotation vector in this tick."""
        jacobian = self._robot.jacobian(self.q)[: self._rows]
        # LAPACK directly: NumPy's solve spends several times as long on checks as on solving.
        return self.step(
            dposv(jacobian.dot(jacobian.T) + self._damping, offset[: self._rows])[1].dot(jacobian)
        )

    def step(self, change: Array) -> Target:
        """The target that moves the joints by `change`, (n,), in this tick."""
        q, last_dq = self.q, self._dq
        if (excess := max(map(truediv, map(abs, change.tolist()), self._longest_step))) > 1:
            change = change / excess
        self.q = np.minimum(np.maximum(q + change, self._robot.lower), self._robot.upper)
        self._dq = (self.q - q) * self._rate
        return Target(q, last_dq, (self._dq - last_dq) * self._rate)
