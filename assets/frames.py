"""Homogeneous transforms, (4, 4), in metres and radians."""

from typing import Any

import numpy as np
import pinocchio
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

# Pinocchio's compiled module has no type information.
pin: Any = pinocchio


def transform(position: ArrayLike = (0, 0, 0), rpy: ArrayLike = (0, 0, 0)) -> Array:
    """The pose at `position` with rotation Rz(yaw) Ry(pitch) Rx(roll), as in URDF."""
    pose = np.eye(4)
    pose[:3, :3] = pin.rpy.rpyToMatrix(np.asarray(rpy, float))
    pose[:3, 3] = position
    return pose


def rpy_of(pose: Array) -> Array:
    """Roll, pitch and yaw of a pose or rotation matrix; the inverse of `transform`."""
    return pin.rpy.matrixToRpy(np.ascontiguousarray(pose[:3, :3]))


def z_along(direction: ArrayLike, position: ArrayLike = (0, 0, 0)) -> Array:
    """A pose at `position` whose z axis points along `direction`."""
    x, y, z = np.asarray(direction, float)
    return transform(position, (0, np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)))
