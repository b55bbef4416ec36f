"""The effective inertia of each joint."""

import numpy as np

from ...assets.frames import Array
from .robot import Robot


def free_inertia(robot: Robot, q: Array) -> Array:
    """1 / diag(M⁻¹), (n,): the inertia that each joint's effort meets while the others swing freely."""
    return 1 / np.linalg.inv(robot.mass_matrix(q)).diagonal()
