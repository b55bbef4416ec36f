"""Turns a closed form's branches into distinct solutions within the limits.

Most poses take the closed form as it is. One at a singularity, a limit or the edge of reach is solved
carefully instead: each branch is checked by forward kinematics, and polished if it falls short.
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
from .numeric import EXACT, TYPED, descend, search
from .selection import Turns

# With less room (m) or clearance than this, rounding may decide which branches exist, or merge two.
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
        self._turns = Turns(chain, np.full(chain.dof, 1e-11))
        if form := self.form:
            self._flaw = self._measure_flaw(form)
            centre, turn = self._turns.centre, np.where(chain.prismatic, np.inf, 2 * np.pi)
            shift = form.signs * form.offsets + centre
            self._joints = np.transpose([shift, form.signs, centre, turn, chain.lower, chain.upper]).tolist()

    def solve(self, pose: Array, near: Array) -> Array:
        """(k, n) solutions for one pose."""
        form = self.form
        if form is None:
            return search(self.chain, pose, self.size, near)
        if self._flaw < EXACT / 2:
            plain = self._plain_solutions(form, pose)
            if plain:
                return np.array(plain).reshape(-1, self.chain.dof)
        return self._solve_carefully(form, pose, near)

    def solve_many(self, poses: Array, near: Array, typed: bool = True) -> list[Array]:
        """What `solve` gives for each of (N, 4, 4) poses, with (N, n) hints.

        Unless the poses may be `typed`, no time is spent on those that are a rounding error out of reach.
        """
        form = self.form
        if form is None or self._flaw >= EXACT / 2:
            return [self.solve(pose, hint) for pose, hint in zip(poses, near)]
        solutions = []
        for start in range(0, len(poses), _BLOCK):
            block = poses[start : start + _BLOCK]
            targets = np.einsum("ij,njk,kl->iln", form.before[:3], block, form.after, optimize=True)
            flat = np.array(form.branches(np.ascontiguousarray(targets), ARRAYS))
            q, *state = self._within_limits(
                form, flat.reshape(-1, self.chain.dof + 2, len(block)).transpose(2, 0, 1)
            )
            found, doubt = _verdict(*state)
            rows, counts = q[found], found.sum(axis=1)
            solutions += [rows[first:last] for first, last in pairwise([0, *counts.cumsum().tolist()])]
            maybe_rounded = typed & (counts == 0) & _hopeful(*state).any(axis=1)
            for index in start + np.flatnonzero(doubt.any(axis=1) | maybe_rounded):
                solutions[index] = self._solve_carefully(form, poses[index], near[index])
        return solutions

    def _plain_solutions(self, form: ClosedForm, pose: Array) -> list[float]:
        """The solutions, flat, or nothing if in doubt. It is `_verdict` in floats, which is far faster for one pose."""
        flat = form.branches(form.before.dot(pose).dot(form.after).tolist(), FLOATS)
        solutions, dof = [], self.chain.dof
        for start in range(0, len(flat), dof + 2):
            *thetas, room, clearance = flat[start : start + dof + 2]
            if abs(room) < _EDGE or clearance < _SINGULAR:
                return []
            if room < 0:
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
        """Each branch's q, clipped to the limits; its room and clearance; and how much was clipped."""
        turned = self._turns((rows[..., :-2] - form.offsets) * form.signs)
        q = np.minimum(np.maximum(turned, self.chain.lower), self.chain.upper)
        return q, rows[..., -2], rows[..., -1], np.abs(turned - q).max(axis=-1)

    def _solve_carefully(self, form: ClosedForm, pose: Array, near: Array) -> Array:
        tried = self._polished(form, pose, near)
        if not any(miss < TYPED for _, miss in tried):
            tried += self._with_other_free_angles(form, pose, near)
        exact = [q for q, miss in tried if miss < EXACT]
        if exact:
            return self._distinct(exact, _SAME)
        # The error is flat about a near miss, so two descents to the same one end further apart.
        return self._distinct([q for q, miss in tried if miss < TYPED], 1e-3)

    def _polished(self, form: ClosedForm, pose: Array, near: Array) -> list[tuple[Array, float]]:
        """Each branch that may be a solution, with its error."""
        q, room, clearance, excess = self._branches(form, pose, near)
        seeds = q[_hopeful(room + 10 * self._flaw, clearance, excess)]
        # At a singularity up to eight branches are one and the same, and a descent takes milliseconds.
        seeds = self._distinct(seeds, 1e-12)
        tried = [(seed, self._miss(pose, seed)) for seed in seeds]
        # Once there is a solution, polish only what rounding or the geometry's flaw can have spoilt.
        limit = 1e-5 if self._flaw < EXACT and any(miss < EXACT for _, miss in tried) else np.inf
        return [
            descend(self.chain, pose, self.size, seed) if EXACT <= miss < limit else (seed, miss)
            for seed, miss in tried
        ]

    def _with_other_free_angles(
        self, form: ClosedForm, pose: Array, near: Array
    ) -> list[tuple[Array, float]]:
        """At a singularity, the limits may rule out the free joint's hinted angle and yet allow another."""
        _, room, clearance, _ = self._branches(form, pose, near)
        if not ((room > -TYPED - 10 * self._flaw) & (clearance < 1e-3 + 10 * self._flaw)).any():
            return []
        return [(q, self._miss(pose, q)) for q in search(self.chain, pose, self.size, near, TYPED)]

    def _distinct(self, solutions: list[Array] | Array, tolerance: float) -> Array:
        chain = self.chain
        q = np.clip(self._turns(np.reshape(solutions, (-1, chain.dof))), chain.lower, chain.upper)
        if len(q) < 2:
            return q
        gaps = q[:, None] - q
        gaps = np.where(chain.prismatic, gaps, (gaps + np.pi) % (2 * np.pi) - np.pi)
        return q[~np.tril(np.abs(gaps).max(axis=2) < tolerance, -1).any(axis=1)]

    def _miss(self, pose: Array, q: Array) -> float:
        return float(np.linalg.norm(pose_error(pose, self.chain.pose(q))[: self.size]))

    def _measure_flaw(self, form: ClosedForm) -> float:
        """How far the closed form's answers miss, because the arm's axes are not quite where it takes them."""
        misses = []
        for q in np.random.default_rng(0).uniform(-2, 2, (12, self.chain.dof)):
            pose = self.chain.pose(q)
            flat = form.branches((form.before @ pose @ form.after).tolist(), FLOATS)
            answers = (np.reshape(flat, (-1, len(q) + 2))[:, :-2] - form.offsets) * form.signs
            misses.append(min(self._miss(pose, answer) for answer in answers))
        return max(misses)


def _verdict(room: Array, clearance: Array, excess: Array) -> tuple[Any, Any]:
    """Which branches are solutions, and which are too close to call."""
    legal = excess < 1e-11
    doubt = (np.abs(room) < _EDGE) | (clearance < _SINGULAR) & (room > -0.5) | ((excess < _SINGULAR) ^ legal)
    return legal & (room > 0), doubt


def _hopeful(room: Array, clearance: Array, excess: Array) -> Any:
    """Which branches a rounded pose may have pushed out of reach or past a limit. Singularities magnify that."""
    return (room > -5 * TYPED) & (excess < 0.05) | (clearance < 0.02) & (room > -0.5)
