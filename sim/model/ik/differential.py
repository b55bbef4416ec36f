"""Differential inverse kinematics: the joint motion for a motion of the tool, in controllers, paths and actions.

too few joints   the position has priority, and the orientation is followed as closely as possible
too many         the redundant joints move as the caller prefers, in the null space of J
a joint limit    the joint stays at the limit, and the others compensate as far as they can
a singularity    the motion in the singular direction slows to a stop
"""

from collections.abc import Iterator
from importlib import import_module
from math import hypot
from typing import Any

import numpy as np

from ....assets.frames import Array
from ..chain import Chain
from ..rotations import pose_error

DAMPING = 1e-5  # λ²
# A linear step holds while Δx × the arm's curvature < σ². Curvatures are about 1, so this bounds Δx / σ².
TRUST_REGION = 0.5
# Above this `inverse_condition`, the position is far from singularities.
WELL_CONDITIONED = 0.2
_CONVERGED = 1e-10  # the size of a last step, rad or m
_EIGEN: Any = import_module("eigenpy")
_DAMPING_MATRICES = {rows: DAMPING * np.eye(rows) for rows in (3, 6)}


def ik_step(
    chain: Chain,
    jacobian: Array,
    error: Array,
    preferred: Array | None = None,
    damping: float = DAMPING,
    trust: float = TRUST_REGION,
) -> Array:
    """The damped least-squares Δq, (n,), for J Δq = `error`, which is (6,), or (3,) for the position alone.

    `preferred` is the Δq to follow in the null space. `damping` is λ². J may lack the columns of held joints.
    """
    moves, turns, _ = chain.freedom
    preferred = np.zeros(jacobian.shape[1]) if preferred is None else preferred
    if moves + turns == len(error) == 6:
        change, free = _damped_step(jacobian, error, 6, preferred, damping, trust)
        return change + free @ (preferred @ free)
    change, free = _damped_step(jacobian[:3], error[:3], moves, preferred, damping, trust)
    if turns and len(error) == 6 and free.size:
        rotation_jacobian, remaining = jacobian[3:] @ free, error[3:] - jacobian[3:] @ change
        # A large remaining rotation makes the linear model poor, more so near a singularity: add damping.
        conditioning = np.clip(inverse_condition(jacobian[:3], moves) / WELL_CONDITIONED, 1e-6, 1) ** 2
        damping += float(np.linalg.norm(remaining) / conditioning)
        turn, null = _damped_step(rotation_jacobian, remaining, turns, preferred @ free, damping, trust)
        change, free = change + free @ turn, free @ null
    return change + free @ (preferred @ free)


def ik_step_within_limits(
    chain: Chain, q: Array, jacobian: Array, error: Array, preferred: Array | None = None, **options: float
) -> Array:
    """`ik_step` from q, (n,), where a joint that would pass a limit stops on it, and the others make up for it."""
    change, free = np.zeros(chain.dof), np.ones(chain.dof, bool)
    while free.any():
        remaining = error - jacobian[: len(error), ~free] @ change[~free]
        free_preferred = None if preferred is None else preferred[free]
        change[free] = ik_step(chain, jacobian[:, free], remaining, free_preferred, **options)
        allowed = np.clip(change, chain.lower - q, chain.upper - q)
        if not (excess := np.abs(change - allowed)).any():
            break
        worst = excess.argmax()
        change[worst], free[worst] = allowed[worst], False
    return change


def regular_ik_step(jacobian: Array, error: Array) -> Array | None:
    """`ik_step` for a square J, without its costly SVD: Δq = Jᵀ (J Jᵀ + λ²)⁻¹ Δx. None near a singularity."""
    if (rows := jacobian.shape[1]) == 3:
        jacobian, error = jacobian[:3], error[:3]
    # Eigen's Cholesky solver, which comes with Pinocchio, takes a third of the time of NumPy's on so small a matrix.
    multipliers = _EIGEN.LLT(jacobian.dot(jacobian.T) + _DAMPING_MATRICES[rows]).solve(error)
    return multipliers.dot(jacobian) if hypot(*multipliers.tolist()) < TRUST_REGION else None


def ik_iterates(
    chain: Chain, pose: Array, q: Array, steps: int, damping: float, trust: float
) -> Iterator[Array]:
    """Newton's method from q, (n,), towards `pose`, (4, 4): yields q after each step, until it converges."""
    for _ in range(steps):
        reached, jacobian = chain.pose_and_jacobian(q)
        error = pose_error(pose, reached)
        change = ik_step_within_limits(chain, q, jacobian, error, damping=damping, trust=trust)
        yield (q := q + change)
        if np.abs(change).max() < _CONVERGED:
            return


def settle(chain: Chain, pose: Array, q: Array) -> Array:
    """The joint values nearest to `pose`, (4, 4), that Newton's method reaches from q. They may fall short."""
    *_, q = ik_iterates(chain, pose, q, steps=100, damping=1e-9, trust=TRUST_REGION)
    return np.clip(q, chain.lower, chain.upper)


def inverse_condition(jacobian: Array, rank: int) -> float:
    """J's least singular value over its largest, of the first `rank`: 0 at a singularity."""
    sigma = np.linalg.svd(jacobian, compute_uv=False)[:rank]
    return float(sigma[-1] / sigma[0]) if sigma.any() else 1.0


def null_space(jacobian: Array, rank: int) -> Array:
    """N, (n, n − rank), with orthonormal columns and J N = 0."""
    return np.linalg.svd(jacobian)[2][rank:].T


def _damped_step(
    jacobian: Array, error: Array, rank: int, preferred: Array, damping: float, trust: float
) -> tuple[Array, Array]:
    """Δq = V σ clip(Uᵀ Δx / (σ² + λ²), ±trust), for J = U σ Vᵀ; and J's null space.

    Unclipped, this is damped least squares. A direction that is both clipped and nearly singular follows
    `preferred`, so that a stretched elbow stays slightly bent, to the side that it came from.
    """
    left, sigma, right = np.linalg.svd(jacobian)
    sigma = sigma[:rank]
    left, row_space, free = left[:, : len(sigma)], right[: len(sigma)], right[len(sigma) :]
    multipliers = error @ left / (sigma**2 + damping)
    scale = 1 / np.maximum(np.abs(multipliers) / trust, 1)
    lost = (1 - scale) * DAMPING / (sigma**2 + DAMPING)
    return (sigma * multipliers * scale + lost * (row_space @ preferred)) @ row_space, free.T
