"""Rules that choose one of several solutions, given where the arm is now."""

import numpy as np
from numpy.typing import ArrayLike

from ....assets.frames import Array
from ...errors import InputError, unknown
from ..chain import Chain

# An angle may pass a limit by this much through rounding alone.
_ROUNDING = 1e-10
_RULES = ("shortest_travel", "wrist_first")


class AngleWrapper:
    """Moves each angle by whole turns, to the legal value nearest to `current`, or else nearest to its range."""

    def __init__(self, chain: Chain, current: Array) -> None:
        # The answer lies within half a turn of `current`, once that window is pushed inside the range.
        half = np.minimum(np.pi - _ROUNDING, (chain.upper - chain.lower) / 2)
        self.centre = np.clip(current, chain.lower + half, chain.upper - half)
        self.turn = np.where(chain.prismatic, 0, 2 * np.pi)

    def __call__(self, q: Array) -> Array:
        return q - self.turn * np.rint((q - self.centre) * (0.5 / np.pi))


def choose(
    chain: Chain, solutions: ArrayLike, current: ArrayLike, rule: str, weights: ArrayLike | None
) -> Array:
    """One of (k, n) solutions, (n,), each angle at its nearest legal turn. With Δq the travel from `current`:

    shortest_travel  the least Σ w Δq²
    wrist_first      the largest Σ|Δq₄…| / Σ|Δq₁…₃|; among equals, the shortest travel
    """
    if rule not in _RULES:
        raise InputError(unknown("rule", rule, _RULES))
    if rule == "wrist_first" and weights is not None:
        raise InputError("weights belong to the rule shortest_travel; leave them out for wrist_first")
    legal, travel = _legal(chain, solutions, current)
    if rule == "wrist_first":
        arm, wrist = travel[:, :3].sum(axis=1), travel[:, 3:].sum(axis=1)
        arm_share = np.where(arm < 1e-9, 0, np.arctan2(arm, wrist)).round(9)
        return legal[np.lexsort(((travel**2).sum(axis=1), arm_share))[0]]
    weights = np.ones(chain.dof) if weights is None else chain.finite_joints(weights, "weights")
    if (weights < 0).any():
        raise InputError("weights must not be negative")
    return legal[(travel**2 @ weights).argmin()]


def _legal(chain: Chain, solutions: ArrayLike, current: ArrayLike) -> tuple[Array, Array]:
    """The solutions within the limits, and each joint's travel to them."""
    current, solutions = chain.finite_joints(current, "current"), np.asarray(solutions, float)
    if solutions.shape[1:] != (chain.dof,):
        shape = solutions.shape
        raise InputError(f"solutions are rows of {chain.dof} joint values; these have shape {shape}")
    turned = AngleWrapper(chain, current)(solutions)
    clipped = np.clip(turned, chain.lower, chain.upper)
    legal = clipped[np.abs(turned - clipped).max(axis=1) <= 2 * _ROUNDING]
    if not len(legal):
        raise InputError(f"there is no solution within the limits of {chain.name} to choose from")
    return legal, np.abs(legal - current)
