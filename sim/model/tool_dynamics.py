"""Newton-Euler on the tool: the wrench that its weight and inertia put on the F/T sensor."""

from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from .robot import GRAVITY, Robot
from .vectors import Matrix, Vector


class ToolState(NamedTuple):
    """The sensor's pose, in components, and the tool's own wrench on it: (6,) or (N, 6), sensor frame."""

    position: Vector
    rotation: Matrix
    own_wrench: Array


class ToolDynamics:
    """For a body of mass m, centre c and inertia I about the sensor's origin, in the sensor's frame:

    −f = m (a − g) + α × m c + ω × (ω × m c)
    −τ = m c × (a − g) + I α + ω × I ω
    """

    def __init__(self, robot: Robot, body: Any) -> None:
        """`body` is the Pinocchio inertia of all that the sensor carries."""
        self._chain, self._frame = robot._sensor_chain, robot._sensor_frame
        self._model, self._data = robot._model, robot._model.createData()
        # The wrench is linear in (a − g, α) and in the products of ω's components.
        spatial, axes = body.matrix(), np.eye(3)
        swing = np.array(
            [[np.cross(a, (spatial[:, 3:] @ b).reshape(2, 3)).ravel() for b in axes] for a in axes]
        )
        squares = [swing[0, 0], swing[1, 1], swing[2, 2]]
        products = [swing[i, j] + swing[j, i] for i, j in ((0, 1), (0, 2), (1, 2))]
        self._weights = -np.column_stack([spatial, *squares, *products])

    def at(self, q: Array, dq: Array, ddq: Array) -> ToolState:
        """For one row of joint values, (n,), or for many, (N, n)."""
        if q.ndim == 1:
            model, data, frame = self._model, self._data, self._frame
            pin.forwardKinematics(model, data, q, dq, ddq)
            pose = pin.updateFramePlacement(model, data, frame)
            position, rotation = pose.translation.tolist(), pose.rotation.tolist()
            x, y, z = pin.getFrameVelocity(model, data, frame).angular.tolist()
            ax, ay, az, *spin_rate = pin.getFrameClassicalAcceleration(model, data, frame).vector.tolist()
        else:
            motion = self._chain.motion(q, dq, ddq)
            position, rotation = motion.position, motion.rotation
            rates = (motion.spin, motion.acceleration, motion.spin_rate)
            (x, y, z), (ax, ay, az), spin_rate = (np.einsum("ijn,in->jn", rotation, rate) for rate in rates)
        up = rotation[2]
        felt = ax + GRAVITY * up[0], ay + GRAVITY * up[1], az + GRAVITY * up[2]
        terms = (*felt, *spin_rate, x * x, y * y, z * z, x * y, x * z, y * z)
        return ToolState(position, rotation, self._weights.dot(terms).T)
