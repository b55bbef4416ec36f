"""Turns a closed form's branches into distinct solutions within the limits.

Most poses take the closed form as it is. One at a singularity, a limit or the edge of reach goes a slower
way: each branch is checked by forward kinematics, and refined numerically if it falls short.
"""

from itertools import pairwise
from math import remainder
from typing import Any

import numpy as np

from ....assets.frames import Array
from ..chain import Chain
from ..rotations import pose_error
from .closed_forms import ARRAYS, FLOATS, ClosedForm
from .geometry import closed_form
from .numeric import EXACT, ROUNDING_TOLERANCE, descend, search
from .selection import AngleWrapper

# Below this reach margin (m) or regularity, rounding may decide which branches exist, or merge two.
_EDGE = 1e-9
_SINGULAR = 1e-5
# Solutions nearer to each other than this, in every joint, are one.
_SAME = 1e-6
# Poses at a time, so that a batch's working arrays stay in the cache.
_BLOCK = 2048


class Solver:
    """Solves for whole poses (`size` 6), or for their positions alone (`size` 3)."""

    def __init__(self, chain: Chain, size: int) -> None:
        self.chain, self.size = chain, size
        self.form = closed_form(chain, position_only=size == 3)
        # Just above zero, so that half a turn comes out as +π whatever the rounding.
        self._wrap = AngleWrapper(chain, np.full(chain.dof, 1e-11))
        if form := self.form:
            self._model_error = self._measure_model_error(form)
            centre, turn = self._wrap.centre, np.where(chain.prismatic, np.inf, 2 * np.pi)
            shift = form.signs * form.offsets + centre
            self._joints = np.transpose([shift, form.signs, centre, turn, chain.lower, chain.upper]).tolist()

    def solve(self, pose: Array, near: Array) -> Array:
        """(k, n) solutions for one pose."""
        if (form := self.form) is None:
            return search(self.chain, pose, self.size, near)
        if self._model_error < EXACT / 2 and (plain := self._plain_solutions(form, pose)):
            return np.array(plain).reshape(-1, self.chain.dof)
        return self._solve_and_verify(form, pose, near)

    def solve_many(self, poses: Array, near: Array, typed: bool = True) -> list[Array]:
        """What `solve` gives for each of (N, 4, 4) poses, with (N, n) hints.

        Unless the poses may be `typed`, no time is spent on those that are a rounding error out of reach.
        """
        if (form := self.form) is None or self._model_error >= EXACT / 2:
            return [self.solve(pose, hint) for pose, hint in zip(poses, near)]
        solutions = []
        for start in range(0, len(poses), _BLOCK):
            block = poses[start : start + _BLOCK]
            targets = np.einsum("ij,njk,kl->iln", form.before[:3], block, form.after, optimize=True)
            flat = np.array(form.branches(np.ascontiguousarray(targets), ARRAYS))
            branches = flat.reshape(-1, self.chain.dof + 2, len(block)).transpose(2, 0, 1)
            q, *state = self._within_limits(form, branches)
            found, ambiguous = _classify(*state)
            rows, counts = q[found], found.sum(axis=1)
            solutions += [rows[first:last] for first, last in pairwise([0, *counts.cumsum().tolist()])]
            maybe_rounded = typed & (counts == 0) & _worth_refining(*state).any(axis=1)
            for index in start + np.flatnonzero(ambiguous.any(axis=1) | maybe_rounded):
                solutions[index] = self._solve_and_verify(form, poses[index], near[index])
        return solutions

    def _plain_solutions(self, form: ClosedForm, pose: Array) -> list[float]:
        """The solutions, flat, or none if a branch is ambiguous. This is `_classify` in floats, faster for one pose."""
        flat = form.branches(form.before.dot(pose).dot(form.after).tolist(), FLOATS)
        solutions, dof = [], self.chain.dof
        for start in range(0, len(flat), dof + 2):
            *thetas, margin, regularity = flat[start : start + dof + 2]
            if abs(margin) < _EDGE or regularity < _SINGULAR:
                return []
            if margin < 0:
                continue
            row = []
            for theta, (shift, sign, centre, turn, lower, upper) in zip(thetas, self._joints):
                q = centre + remainder(sign * theta - shift, turn)
                if not lower <= q <= upper:
                    if lower - _SINGULAR < q < upper + _SINGULAR:
                        return []
                    break
                row.append(q)
            else:
                solutions += row
        return solutions

    def _branches(self, form: ClosedForm, pose: Array, near: Array) -> tuple[Array, ...]:
        hint = (form.offsets + form.signs * near).tolist()
        flat = form.branches(form.before.dot(pose).dot(form.after).tolist(), FLOATS, hint)
        return self._within_limits(form, np.array(flat).reshape(-1, self.chain.dof + 2))

    def _within_limits(self, form: ClosedForm, rows: Array) -> tuple[Array, ...]:
        """Each branch's q, clipped to the limits; its margin and regularity; and how much was clipped."""
        turned = self._wrap((rows[..., :-2] - form.offsets) * form.signs)
        q = np.minimum(np.maximum(turned, self.chain.lower), self.chain.upper)
        return q, rows[..., -2], rows[..., -1], np.abs(turned - q).max(axis=-1)

    def _solve_and_verify(self, form: ClosedForm, pose: Array, near: Array) -> Array:
        tried = self._refined(form, pose, near)
        if not any(error < ROUNDING_TOLERANCE for _, error in tried):
            tried += self._other_free_angles(form, pose, near)
        if exact := [q for q, error in tried if error < EXACT]:
            return self._distinct(exact, _SAME)
        # The error is flat about a near miss, so two descents to the same one end further apart.
        return self._distinct([q for q, error in tried if error < ROUNDING_TOLERANCE], 1e-3)

    def _refined(self, form: ClosedForm, pose: Array, near: Array) -> list[tuple[Array, float]]:
        """Each branch that may be a solution, with its error."""
        q, margin, regularity, excess = self._branches(form, pose, near)
        seeds = q[_worth_refining(margin + 10 * self._model_error, regularity, excess)]
        # At a singularity up to eight branches are one and the same, and a descent takes milliseconds.
        seeds = self._distinct(seeds, 1e-12)
        tried = [(seed, self._error(pose, seed)) for seed in seeds]
        # Once there is a solution, refine only what rounding or the model error can have spoilt.
        limit = 1e-5 if self._model_error < EXACT and any(error < EXACT for _, error in tried) else np.inf
        return [
            descend(self.chain, pose, self.size, seed) if EXACT <= error < limit else (seed, error)
            for seed, error in tried
        ]

    def _other_free_angles(self, form: ClosedForm, pose: Array, near: Array) -> list[tuple[Array, float]]:
        """At a singularity, the limits may rule out the free joint's hinted angle and yet allow another."""
        _, margin, regularity, _ = self._branches(form, pose, near)
        allowance = 10 * self._model_error
        if not ((margin > -ROUNDING_TOLERANCE - allowance) & (regularity < 1e-3 + allowance)).any():
            return []
        found = search(self.chain, pose, self.size, near, ROUNDING_TOLERANCE)
        return [(q, self._error(pose, q)) for q in found]

    def _distinct(self, solutions: list[Array] | Array, tolerance: float) -> Array:
        """The solutions without duplicates, (k, n). Two are the same if no joint differs by `tolerance`."""
        chain = self.chain
        q = np.clip(self._wrap(np.reshape(solutions, (-1, chain.dof))), chain.lower, chain.upper)
        if len(q) < 2:
            return q
        gaps = q[:, None] - q
        gaps = np.where(chain.prismatic, gaps, (gaps + np.pi) % (2 * np.pi) - np.pi)
        return q[~np.tril(np.abs(gaps).max(axis=2) < tolerance, -1).any(axis=1)]

    def _error(self, pose: Array, q: Array) -> float:
        return float(np.linalg.norm(pose_error(pose, self.chain.pose(q))[: self.size]))

    def _measure_model_error(self, form: ClosedForm) -> float:
        """How far the closed form's answers miss, because the arm's axes are not quite where it takes them."""
        errors = []
        for q in np.random.default_rng(0).uniform(-2, 2, (12, self.chain.dof)):
            pose = self.chain.pose(q)
            flat = form.branches((form.before @ pose @ form.after).tolist(), FLOATS)
            answers = (np.reshape(flat, (-1, len(q) + 2))[:, :-2] - form.offsets) * form.signs
            errors.append(min(self._error(pose, answer) for answer in answers))
        return max(errors)


def _classify(margin: Array, regularity: Array, excess: Array) -> tuple[Any, Any]:
    """Which branches are solutions, and which are ambiguous: too near a limit, a singularity or the edge of reach."""
    legal = excess < 1e-11
    singular = (regularity < _SINGULAR) & (margin > -0.5)
    ambiguous = (np.abs(margin) < _EDGE) | singular | ((excess < _SINGULAR) ^ legal)
    return legal & (margin > 0), ambiguous


def _worth_refining(margin: Array, regularity: Array, excess: Array) -> Any:
    """Which branches a rounded pose may have pushed out of reach or past a limit. Singularities magnify that."""
    return (margin > -5 * ROUNDING_TOLERANCE) & (excess < 0.05) | (regularity < 0.02) & (margin > -0.5)
