"""Turns a stream of tool poses into joint targets."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import get_lapack_funcs

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.model.rotations import pose_error
from ..sim.signals import Target

_DAMPING = 1e-5  # λ²
# NumPy's solve would spend five times as long on its checks as this takes.
_cholesky_solve: Any = get_lapack_funcs("posv")


class PoseFollower:
    """One damped least-squares step a tick, Δq = Jᵀ (J Jᵀ + λ²)⁻¹ Δx, within the joints' speeds and ranges.

    `q` is where the last target ends. An arm of three joints or fewer follows the position alone.
    """

    def __init__(self, robot: Robot, q: Array, period: float) -> None:
        self._chain, self._period, self._longest = robot.chain, np.array(period), robot.max_speed * period
        self._damping = _DAMPING * np.eye(robot.chain.steered_axes)
        self.q, self._dq = q, np.zeros(robot.dof)

    def follow(self, pose: Array, shift: ArrayLike | None = None) -> Target:
        """The target that takes the TCP to `pose`, (4, 4), by the end of this tick.

        With `shift`, (3,), the TCP moves by that instead, and `pose` gives only its orientation.
        """
        reached, jacobian = self._chain.pose_and_jacobian(self.q)
        offset = pose_error(pose, reached)
        if shift is not None:
            offset[:3] = shift
        jacobian, offset = jacobian[: len(self._damping)], offset[: len(self._damping)]
        _, solved, _ = _cholesky_solve(jacobian.dot(jacobian.T) + self._damping, offset)
        return self.step(solved.dot(jacobian))

    def step(self, change: Array) -> Target:
        """The target that moves the joints by `change`, (n,), in this tick."""
        q, dq = self.q, self._dq
        if (excess := max(map(abs, (change / self._longest).tolist()))) > 1:
            change = change / excess
        self.q = np.minimum(np.maximum(q + change, self._chain.lower), self._chain.upper)
        self._dq = (self.q - q) / self._period
        return Target(q, dq, (self._dq - dq) / self._period)
