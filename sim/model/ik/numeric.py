"""Damped least squares within the joint limits."""

from collections.abc import Iterator

import numpy as np

from ....assets.frames import Array
from ..chain import Chain
from ..rotations import pose_error

# Errors are the length of (displacement in m, rotation vector in rad).
EXACT = 9e-10
# The error of a pose that was typed with four decimals.
ROUNDING_TOLERANCE = 2e-4
_CONVERGED = 1e-13
_STEPS, _STEPS_PER_CHECK = 200, 12  # a descent stops early if it gains under 2% between two checks
_RESTARTS = 100  # random seeds to try before a pose counts as out of reach


def descend(chain: Chain, pose: Array, size: int, seed: Array) -> tuple[Array, float]:
    """Steps Δq = Jᵀ(JJᵀ + λ²I)⁻¹ e from `seed`, on the first `size` rows of e. Gives q and the error left.

    λ shrinks after a step that helps and grows after one that does not (Levenberg–Marquardt).
    """
    q = np.clip(seed, chain.lower, chain.upper)
    error = pose_error(pose, chain.pose(q))[:size]
    residual = checkpoint = float(np.sqrt(error @ error))
    damping = min(residual, 0.3)
    for count in range(1, _STEPS):
        if residual < _CONVERGED:
            break
        jacobian = chain.jacobian(q)[:size]
        gradient = error @ jacobian
        # A joint that is pressed against its limit takes no part.
        jacobian = jacobian * ~(((q <= chain.lower) & (gradient < 0)) | ((q >= chain.upper) & (gradient > 0)))
        left, sigma, right = np.linalg.svd(jacobian, full_matrices=False)
        inverse = (right.T * (sigma / (sigma**2 + damping**2))) @ left.T
        # A second step with the same inverse follows the curved valleys that lie beside singularities.
        trial, trial_error = q, error
        for _ in range(2):
            trial = np.clip(trial + inverse @ trial_error, chain.lower, chain.upper)
            trial_error = pose_error(pose, chain.pose(trial))[:size]
        trial_residual = float(np.sqrt(trial_error @ trial_error))
        if trial_residual < residual:
            q, error, residual, damping = trial, trial_error, trial_residual, max(damping / 3, 1e-12)
        else:
            damping *= 4
        if count % _STEPS_PER_CHECK == 0:
            if residual > 0.98 * checkpoint:
                break
            checkpoint = residual
    return q, residual


def search(chain: Chain, pose: Array, size: int, near: Array, enough: float = EXACT) -> Array:
    """One solution, (1, n), from `near` if that leads to one, else from other seeds; or (0, n)."""
    nearly = np.empty((0, chain.dof))
    for seed in seeds(chain, near):
        q, residual = descend(chain, pose, size, seed)
        # With too few joints, no other seed would meet a rounded pose any better.
        if residual < (enough if chain.dof >= size else ROUNDING_TOLERANCE):
            return q[None]
        if residual < ROUNDING_TOLERANCE and not len(nearly):
            nearly = q[None]
    return nearly


def seeds(chain: Chain, near: Array) -> Iterator[Array]:
    """`near`, and then random joint values within the limits and one turn, always the same ones."""
    yield near
    lower = np.maximum(chain.lower, np.minimum(chain.upper - 2 * np.pi, -np.pi))
    upper = np.minimum(chain.upper, lower + 2 * np.pi)
    yield from np.random.default_rng(0).uniform(lower, upper, (_RESTARTS, chain.dof))
