"""Newton-Euler on the tool: the wrench that its weight and inertia put on the F/T sensor."""

from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from .robot import GRAVITY, Robot
from .vectors import Matrix, Vector

# _CROSS[a] @ v is the a-th axis crossed with v.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1)


class SensorMotion(NamedTuple):
    """The sensor's pose, in components, and the twelve terms of its motion that `own_wrench_map` takes."""

    position: Vector
    rotation: Matrix
    terms: Any


def own_wrench_map(body: Any) -> Array:
    """W, (6, 12): the wrench that a Pinocchio inertia puts on the sensor is W · terms, in the sensor's frame.

    For mass m, centre c and inertia I about the sensor's origin:

        −f = m (a − g) + α × m c + ω × (ω × m c)
        −τ = m c × (a − g) + I α + ω × I ω

    This is linear in a − g, α, and the products of ω's components: xx, yy, zz, xy, xz, yz.
    """
    spatial = body.matrix()
    swing = np.einsum("aik,hkb->abhi", _CROSS, spatial[:, 3:].reshape(2, 3, 3)).reshape(3, 3, 6)
    rows, columns = (0, 0, 1), (1, 2, 2)
    return -np.hstack([spatial, swing.diagonal(), (swing[rows, columns] + swing[columns, rows]).T])


def sensor_motion(robot: Robot, q: Array, dq: Array, ddq: Array) -> SensorMotion:
    """For one row of joint values, (n,), or for many, (N, n)."""
    if q.ndim == 1:
        model, data, frame = robot._model, robot._data, robot._sensor_frame
        pin.forwardKinematics(model, data, q, dq, ddq)
        *rows, _ = pin.updateFramePlacement(model, data, frame).homogeneous.tolist()
        position, rotation = [row.pop() for row in rows], rows
        x, y, z = pin.getFrameVelocity(model, data, frame).angular.tolist()
        ax, ay, az, *spin_rate = pin.getFrameClassicalAcceleration(model, data, frame).vector.tolist()
    else:
        motion = robot._sensor_chain.motion(q, dq, ddq)
        position, rotation = motion.position, motion.rotation
        rates = (motion.spin, motion.acceleration, motion.spin_rate)
        (x, y, z), (ax, ay, az), spin_rate = (np.einsum("ijn,in->jn", rotation, rate) for rate in rates)
    up = rotation[2]
    felt = ax + GRAVITY * up[0], ay + GRAVITY * up[1], az + GRAVITY * up[2]
    return SensorMotion(
        position, rotation, np.array((*felt, *spin_rate, x * x, y * y, z * z, x * y, x * z, y * z))
    )
