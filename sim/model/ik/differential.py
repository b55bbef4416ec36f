"""The one rule by which every law, path and action mode turns a wanted motion of the tool into the joints'.

too few joints   the position comes first, and the orientation as nearly as the joints that are left allow
too many         the spare ones move as the caller prefers, which leaves the tool alone
a limit          the joint stays on it, and the others do what they can
a singularity    the motion that is being lost slows to a stop
"""

import numpy as np

from ....assets.frames import Array
from ..chain import Chain
from ..rotations import pose_error

DAMPING = 1e-5  # λ²
# A linear step holds while Δx × the arm's curvature < σ². Curvatures are about 1, so this bounds Δx / σ².
TRUST = 0.5
# The `clearance` above which a position counts as clear of singularities.
CLEAR = 0.2
_SETTLED = 1e-10
_STEPS = 100


def steer(
    chain: Chain,
    jacobian: Array,
    error: Array,
    preferred: Array | None = None,
    damping: float = DAMPING,
    trust: float = TRUST,
) -> Array:
    """Δq with J Δq as near to `error` as it can be: (6,), or (3,) for the position alone.

    `preferred` is the Δq for whatever motion that leaves free. J may lack the columns of joints that are held.
    """
    moves, turns, _ = chain.freedom
    preferred = np.zeros(jacobian.shape[1]) if preferred is None else preferred
    if moves + turns == len(error) == 6:
        change, free = _fit(jacobian, error, 6, preferred, damping, trust)
        return change + free @ (preferred @ free)
    change, free = _fit(jacobian[:3], error[:3], moves, preferred, damping, trust)
    if turns and len(error) == 6 and free.size:
        turning, left = jacobian[3:] @ free, error[3:] - jacobian[3:] @ change
        # A turn that is left over bends the problem, the more so as the position nears a singularity.
        straight = np.clip(clearance(jacobian[:3], moves) / CLEAR, 1e-6, 1) ** 2
        bend = float(np.linalg.norm(left) / straight)
        turn, still_free = _fit(turning, left, turns, preferred @ free, damping + bend, trust)
        change, free = change + free @ turn, free @ still_free
    return change + free @ (preferred @ free)


def steer_within_limits(
    chain: Chain,
    q: Array,
    jacobian: Array,
    error: Array,
    preferred: Array | None = None,
    damping: float = DAMPING,
    trust: float = TRUST,
) -> Array:
    """`steer` from q, (n,), where a joint that would pass a limit stops on it, and the others make up for it."""
    change, free = np.zeros(chain.dof), np.ones(chain.dof, bool)
    while free.any():
        left = error - jacobian[: len(error), ~free] @ change[~free]
        liked = None if preferred is None else preferred[free]
        change[free] = steer(chain, jacobian[:, free], left, liked, damping, trust)
        legal = np.clip(change, chain.lower - q, chain.upper - q)
        if not (past := np.abs(change - legal)).any():
            break
        worst = past.argmax()
        change[worst], free[worst] = legal[worst], False
    return change


def settle(chain: Chain, pose: Array, q: Array) -> Array:
    """Where steering towards `pose`, (4, 4), comes to rest from q, within the limits. It may fall short."""
    for _ in range(_STEPS):
        reached, jacobian = chain.pose_and_jacobian(q)
        change = steer_within_limits(chain, q, jacobian, pose_error(pose, reached), damping=1e-9)
        q = q + change
        if np.abs(change).max() < _SETTLED:
            break
    return np.clip(q, chain.lower, chain.upper)


def clearance(jacobian: Array, rank: int) -> float:
    """J's least singular value over its largest, of the first `rank`: 0 at a singularity."""
    gains = np.linalg.svd(jacobian, compute_uv=False)[:rank]
    return float(gains[-1] / gains[0]) if gains.any() else 1.0


def null_space(jacobian: Array, rank: int) -> Array:
    """N, (n, n − rank), with orthonormal columns and J N = 0."""
    return np.linalg.svd(jacobian)[2][rank:].T


def _fit(
    jacobian: Array, error: Array, rank: int, preferred: Array, damping: float, trust: float
) -> tuple[Array, Array]:
    """Δq = V σ clip(Uᵀ Δx / (σ² + λ²), ±trust), for J = U σ Vᵀ; and J's null space.

    Unclipped, this is damped least squares. As far as a direction is both clipped and lost, it follows
    `preferred`, so that a stretched elbow stays bent a hair, to the side that it came from.
    """
    left, gains, right = np.linalg.svd(jacobian)
    gains = gains[:rank]
    left, used, free = left[:, : len(gains)], right[: len(gains)], right[len(gains) :]
    pull = error @ left / (gains**2 + damping)
    kept = 1 / np.maximum(np.abs(pull) / trust, 1)
    lost = (1 - kept) * DAMPING / (gains**2 + DAMPING)
    return (gains * pull * kept + lost * (used @ preferred)) @ used, free.T
