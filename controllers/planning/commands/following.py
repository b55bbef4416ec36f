"""Commands that keep the tip on a curve. Each aims at the curve itself, so rounding never adds up."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from ....assets.frames import Array
from ....sim.errors import InputError
from .aiming import Aim
from .planning_problem import PlanningProblem, millimetres
from .polyline import Polyline

Method = Literal["adaptive", "fixed", "differential"]

_FIRST_STEP, _MIN_STEP = 0.005, 2e-5  # along the curve, m
# The factors on the adaptive step, after a command that fits and after one that does not.
_GROWTH, _SHRINKAGE = 1.3, 0.88


class CurveFollower:
    """Follows `curve` from the lattice point at its start. `tolerance`, m, is how far a command's chord may stray."""

    def __init__(
        self, problem: PlanningProblem, curve: Polyline, direction: Array | None, tolerance: float
    ) -> None:
        self._problem, self._lattice, self._robot = problem, problem.lattice, problem.robot
        self._curve, self._direction, self._tolerance = curve, direction, tolerance

    def fixed(self, start: Array, spacing: float) -> Array:
        """Samples the curve evenly, and goes straight from each sample to the next."""
        count = max(1, int(np.ceil(self._curve.length / spacing)))

        def advance(here: Array, s: float) -> tuple[Array, float]:
            s = (round(s / self._curve.length * count) + 1) / count * self._curve.length
            return self._rounded(s, self._solved(here, s)), s

        return self._follow(start, advance)

    def adaptive(self, start: Array) -> Array:
        """Shrinks its step until one command makes it within the tolerance, and grows it again after."""
        step = _FIRST_STEP

        def advance(here: Array, s: float) -> tuple[Array, float]:
            nonlocal step
            step *= _GROWTH
            while step > _MIN_STEP:
                ahead = min(s + step, self._curve.length)
                there = self._rounded(ahead, self._solved(here, ahead))
                is_one_command = self._lattice.count(there - here) <= 1
                if is_one_command and self._sag(here, there, s, ahead) <= self._tolerance:
                    return there, ahead
                step = _SHRINKAGE * (ahead - s)
            raise self._cannot_follow(s)

        return self._follow(start, advance)

    def differential(self, start: Array) -> Array:
        """One weighted pseudo-inverse step a command. A chord of length l sags by l² κ / 8, which bounds l."""
        # One resolution is kept back for the rounding.
        max_step = (self._lattice.stride - 1 or 0.5) * self._lattice.resolution

        def advance(here: Array, s: float) -> tuple[Array, float]:
            q = self._lattice.joints(here)
            length = np.sqrt(8 * self._tolerance / (self._curve.curvature(s) + 1e-9))
            while length > _MIN_STEP:
                ahead = min(s + length, self._curve.length)
                step = self._aim(ahead).step(self._robot, q, self._problem.weights)
                if (excess := np.abs(step).max() / max_step) <= 1:
                    # The arm's own curvature bends the step, which one more step takes out.
                    step = step + self._aim(ahead).step(self._robot, q + step, self._problem.weights)
                    return self._rounded(ahead, q + step), ahead
                length = (ahead - s) * min(0.97, max(0.3, 1 / excess))
            raise self._cannot_follow(s)

        return self._follow(start, advance)

    def _follow(self, start: Array, advance: Callable[[Array, float], tuple[Array, float]]) -> Array:
        """`advance` takes a lattice point and its s on the curve, and gives the next of each."""
        points, s = [start], 0.0
        while s < self._curve.length - 1e-9:
            self._problem.check_time_limit()
            point, s = advance(points[-1], s)
            points.append(point)
        return self._lattice.through(*points)

    def _aim(self, s: float) -> Aim:
        return Aim(self._curve.at(s), self._direction)

    def _solved(self, here: Array, s: float) -> Array:
        return self._aim(s).solve(self._robot, self._lattice.joints(here), self._problem.weights)

    def _rounded(self, s: float, q: Array) -> Array:
        if np.linalg.norm(self._aim(s).error(self._robot, q)) > 2 * self._tolerance:
            raise self._cannot_follow(s)
        return self._aim(s).lattice_points_near(self._lattice, q)[0][0]

    def _sag(self, here: Array, there: Array, s: float, ahead: float) -> float:
        """How far the middle of a command strays from the curve, beyond what rounding does to its ends."""
        tips = self._problem.tips(np.array([here, (here + there) / 2, there]))
        before, middle, after = self._curve.between(s, ahead).distance(tips)
        return float(middle - (before + after) / 2)

    def _cannot_follow(self, s: float) -> InputError:
        cause = f"the arm meets a joint limit or a singularity at {millimetres(self._curve.at(s))}"
        return InputError(f"{cause}, and cannot follow the way on")
