"""Turns a stream of tool poses into joint targets."""

from operator import truediv

import numpy as np
from scipy.linalg.lapack import dposv  # pyright: ignore[reportAttributeAccessIssue]

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.model.rotations import pose_error
from ..sim.signals import Target

_DAMPING = 1e-5 * np.eye(6)


class PoseFollower:
    """One damped least-squares step a tick, Δq = Jᵀ (J Jᵀ + λ²)⁻¹ Δx, within the rated joint speeds."""

    def __init__(self, robot: Robot, q: Array, period: float) -> None:
        self._robot, self._rate = robot, 1 / period
        self._longest_step = (robot.max_speed * period).tolist()
        self._q, self._dq = q, np.zeros(robot.dof)

    def follow(self, pose: Array) -> Target:
        """The target that takes the TCP to `pose`, (4, 4), by the end of this tick."""
        q, last_dq = self._q, self._dq
        jacobian = self._robot.jacobian(q)
        # LAPACK directly: NumPy's solve spends several times as long on checks as on solving.
        step = dposv(jacobian.dot(jacobian.T) + _DAMPING, pose_error(pose, self._robot.fk(q)))[1].dot(
            jacobian
        )
        if (excess := max(map(truediv, map(abs, step.tolist()), self._longest_step))) > 1:
            step /= excess
        self._q, self._dq = q + step, step * self._rate
        return Target(q, last_dq, (self._dq - last_dq) * self._rate)
