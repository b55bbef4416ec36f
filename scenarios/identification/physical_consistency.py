"""Least squares over physically consistent inertial parameters, by Newton's method with logarithmic barriers.

A body's ten parameters are Pinocchio's: m, m c, and Ixx, Ixy, Iyy, Ixz, Iyz, Izz about its frame's origin. They are
physically consistent if the pseudo-inertia J = ∫ [r; 1] [r; 1]ᵀ dm, which is linear in them, is positive definite.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ...assets.frames import Array

# The barriers' weights fall step by step, since Newton's method converges slowly if a barrier starts weak.
_BODY_WEIGHTS, _SIGN_WEIGHTS = np.geomspace(1e4, 0.02, 10), np.geomspace(1e2, 1e-10, 10)
_MOST_STEPS, _MOST_HALVINGS = 50, 40
_LEAST_GYRATION = 0.005  # m: the smallest radius of gyration of a prior


def _pseudo_inertia(parameters: Array) -> Array:
    m, x, y, z, xx, xy, yy, xz, yz, zz = parameters
    half = (xx + yy + zz) / 2
    return np.array(
        [[half - xx, -xy, -xz, x], [-xy, half - yy, -yz, y], [-xz, -yz, half - zz, z], [x, y, z, m]]
    )


_TO_PSEUDO = np.array([_pseudo_inertia(unit).ravel() for unit in np.eye(10)]).T
_FROM_PSEUDO = np.linalg.pinv(_TO_PSEUDO)


def parameter_transform(placement: Any) -> Array:
    """Returns the (10, 10) matrix that takes a body's parameters from the frame at `placement` to its parent."""
    return _FROM_PSEUDO @ np.kron(placement.homogeneous, placement.homogeneous) @ _TO_PSEUDO


def physically_consistent_fit(
    regressor: Array, targets: Array, bodies: Sequence[Any], positive: Array, scale: Array
) -> Array:
    """Returns the x that minimises ½ ‖regressor x − targets‖² + μ Σ (tr J₀⁻¹J − log det J), with x[positive] ≥ 0.

    x starts with ten parameters for each of `bodies`. These are pin.Inertia priors, with the pseudo-inertias J₀.
    `scale` is the typical size of each element of x. The problem is convex, so its minimum is unique.
    """
    priors, split = np.array([_thickened(body) for body in bodies]), 10 * len(bodies)
    prior_gradient = (np.linalg.inv(priors).reshape(-1, 16) @ _TO_PSEUDO).ravel()
    normal_matrix = regressor.T @ regressor

    def pseudo_inertias(x: Array) -> Array:
        return (x[:split].reshape(-1, 10) @ _TO_PSEUDO.T).reshape(-1, 4, 4)

    def cost(x: Array, mu: float, nu: float) -> float:
        moments = np.linalg.eigvalsh(pseudo_inertias(x))
        if moments.min() <= 0 or (x[positive] <= 0).any():
            return np.inf
        barriers = mu * (prior_gradient @ x[:split] - np.log(moments).sum()) - nu * np.log(x[positive]).sum()
        return float(np.sum((regressor @ x - targets) ** 2) / 2 + barriers)

    def newton_step(x: Array, mu: float, nu: float) -> tuple[Array, float]:
        """Returns the Newton step, and the decrease in the cost that the gradient predicts for it."""
        inverses, reciprocal = np.linalg.inv(pseudo_inertias(x)), np.divide(1, x, out=0 * x, where=positive)
        gradient = regressor.T @ (regressor @ x - targets) - nu * reciprocal
        gradient[:split] += mu * (prior_gradient - (inverses.reshape(-1, 16) @ _TO_PSEUDO).ravel())
        hessian = normal_matrix + np.diag(nu * reciprocal**2)
        blocks = [_TO_PSEUDO.T @ np.kron(inverse, inverse) @ _TO_PSEUDO for inverse in inverses]
        hessian[:split, :split] += mu * block_diag(*blocks)
        unit = 1 / np.sqrt(hessian.diagonal())
        step = -unit * np.linalg.solve(hessian * np.outer(unit, unit), unit * gradient)
        return step, float(-gradient @ step)

    x = 0.1 * scale * positive
    x[:split] = (priors.reshape(-1, 16) @ _FROM_PSEUDO.T).ravel()
    for weights in zip(_BODY_WEIGHTS, _SIGN_WEIGHTS):
        for _ in range(_MOST_STEPS):
            (step, decrease), now = newton_step(x, *weights), cost(x, *weights)
            lengths = (0.5**halvings for halvings in range(_MOST_HALVINGS))
            length = next((s for s in lengths if cost(x + s * step, *weights) < now - 0.1 * s * decrease), 0)
            x = x + length * step
            if not length or decrease < 1e-3 * min(weights) + 1e-12 * abs(now):
                break
    return np.where(positive & (x < 1e-4 * scale), 0, x)


def _thickened(body: Any) -> Array:
    """Returns the pseudo-inertia of a pin.Inertia. A point, a rod or a plate is thickened, so that J is invertible."""
    moments, axes = np.linalg.eigh(np.trace(body.inertia) / 2 * np.eye(3) - body.inertia)
    added = (axes * np.maximum(body.mass * _LEAST_GYRATION**2 - moments, 0)) @ axes.T
    return _pseudo_inertia(body.toDynamicParameters()) + block_diag(added, 0)
