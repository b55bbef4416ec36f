"""The arm's inertia as a force on the tool centre point (TCP) meets it."""

import numpy as np

from ...assets.frames import Array
from .robot import Robot


def inverse_operational_inertia(robot: Robot, q: Array) -> Array:
    """Λ⁻¹ = J M⁻¹ Jᵀ, (3, 3) in 1/kg and base axes, where J is the TCP's linear Jacobian at q, (n,).

    A force f accelerates the TCP by Λ⁻¹ f, so the effective mass along a unit vector u is 1 / (uᵀ Λ⁻¹ u).
    """
    jacobian = robot.jacobian(q)[:3]
    return jacobian @ np.linalg.solve(robot.mass_matrix(q), jacobian.T)


def effective_joint_inertia(robot: Robot, q: Array) -> Array:
    """1 / diag(M⁻¹), (n,): the inertia that each joint's effort meets while the other joints swing freely."""
    return 1 / np.linalg.inv(robot.mass_matrix(q)).diagonal()
