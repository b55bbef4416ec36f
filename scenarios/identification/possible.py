"""Least squares over bodies that can exist.

A body's ten parameters are Pinocchio's: m, m c, and Ixx, Ixy, Iyy, Ixz, Iyz, Izz about its frame's origin. It can
exist if its pseudo-inertia J = ∫ [r; 1] [r; 1]ᵀ dm, which is linear in them, is positive definite.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ...assets.frames import Array

# The barriers' weights fall to their last value, since Newton's method crawls along a weak one.
_BODY_WEIGHTS, _SIGN_WEIGHTS = np.geomspace(1e4, 0.02, 10), np.geomspace(1e2, 1e-10, 10)
_MOST_STEPS, _MOST_HALVINGS = 50, 40
_THINNEST = 0.005  # m: the least radius of gyration that a body is drawn towards


def _pseudo(parameters: Array) -> Array:
    m, x, y, z, xx, xy, yy, xz, yz, zz = parameters
    half = (xx + yy + zz) / 2
    return np.array(
        [[half - xx, -xy, -xz, x], [-xy, half - yy, -yz, y], [-xz, -yz, half - zz, z], [x, y, z, m]]
    )


_TO_PSEUDO = np.array([_pseudo(unit).ravel() for unit in np.eye(10)]).T
_FROM_PSEUDO = np.linalg.pinv(_TO_PSEUDO)


def carried_over(placement: Any) -> Array:
    """(10, 10): takes a body's parameters from a frame to its parent's."""
    return _FROM_PSEUDO @ np.kron(placement.homogeneous, placement.homogeneous) @ _TO_PSEUDO


def least_possible_squares(
    rows: Array, wanted: Array, bodies: Sequence[Any], positive: Array, scale: Array
) -> Array:
    """The x that minimises ½ ‖rows x − wanted‖² + μ Σ (tr J₀⁻¹J − log det J), with x[positive] ≥ 0.

    x starts with the parameters of the `bodies`, whose J₀ is where their terms are least. `scale` is x's usual size.
    The problem is convex, so it has one answer.
    """
    described, split = np.array([_thickened(body) for body in bodies]), 10 * len(bodies)
    pull = (np.linalg.inv(described).reshape(-1, 16) @ _TO_PSEUDO).ravel()
    curvature = rows.T @ rows

    def pseudos(x: Array) -> Array:
        return (x[:split].reshape(-1, 10) @ _TO_PSEUDO.T).reshape(-1, 4, 4)

    def cost(x: Array, mu: float, nu: float) -> float:
        moments = np.linalg.eigvalsh(pseudos(x))
        if moments.min() <= 0 or (x[positive] <= 0).any():
            return np.inf
        barriers = mu * (pull @ x[:split] - np.log(moments).sum()) - nu * np.log(x[positive]).sum()
        return float(np.sum((rows @ x - wanted) ** 2) / 2 + barriers)

    def newton(x: Array, mu: float, nu: float) -> tuple[Array, float]:
        """The step, and the fall in the cost that its slope promises."""
        inverses, reciprocal = np.linalg.inv(pseudos(x)), np.divide(1, x, out=0 * x, where=positive)
        slope = rows.T @ (rows @ x - wanted) - nu * reciprocal
        slope[:split] += mu * (pull - (inverses.reshape(-1, 16) @ _TO_PSEUDO).ravel())
        bend = curvature + np.diag(nu * reciprocal**2)
        bend[:split, :split] += mu * block_diag(
            *(_TO_PSEUDO.T @ np.kron(j, j) @ _TO_PSEUDO for j in inverses)
        )
        unit = 1 / np.sqrt(bend.diagonal())
        step = -unit * np.linalg.solve(bend * np.outer(unit, unit), unit * slope)
        return step, float(-slope @ step)

    x = 0.1 * scale * positive
    x[:split] = (described.reshape(-1, 16) @ _FROM_PSEUDO.T).ravel()
    for weights in zip(_BODY_WEIGHTS, _SIGN_WEIGHTS):
        for _ in range(_MOST_STEPS):
            (step, fall), now = newton(x, *weights), cost(x, *weights)
            shares = (0.5**halvings for halvings in range(_MOST_HALVINGS))
            share = next((s for s in shares if cost(x + s * step, *weights) < now - 0.1 * s * fall), 0)
            x = x + share * step
            if not share or fall < 1e-3 * min(weights) + 1e-12 * abs(now):
                break
    return np.where(positive & (x < 1e-4 * scale), 0, x)


def _thickened(body: Any) -> Array:
    """The J of a Pinocchio inertia; a point, a rod or a sheet is given some thickness."""
    moments, axes = np.linalg.eigh(np.trace(body.inertia) / 2 * np.eye(3) - body.inertia)
    more = (axes * np.maximum(body.mass * _THINNEST**2 - moments, 0)) @ axes.T
    return _pseudo(body.toDynamicParameters()) + block_diag(more, 0)
