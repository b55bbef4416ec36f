"""Minimises a mean cost over fixed conditions in the unit cube, by CMA-ES. The caller runs the trials.

All candidates meet the same conditions (common random numbers), so their differences are not those of luck. The
first conditions give the cost. The others only check that no success is lost: they are run for the best candidates,
and one that catches a candidate is run for all later ones.
"""

from collections.abc import Callable, Sequence
from itertools import count, islice
from math import inf, isnan
from typing import NamedTuple

import numpy as np
from cmaes import CMA
from scipy.optimize import minimize

from ...assets.frames import Array
from .falsification import sobol_points

_FIRST_STEP = 0.15
_OVERHANG = 0.05  # samples this far outside the cube fall on its face, so that a bound can be the answer
_GENERATIONS_PER_CHECK, _FINAL_CHECKS = 3, 3


class Score(NamedTuple):
    """A trial's result. `cost` is NaN if the trial has none."""

    success: bool
    cost: float


class Rank(NamedTuple):
    """The order of candidates: first the successes lost, then the failures, and then the mean cost."""

    lost: int
    failures: int
    cost: float


class Minimization:
    """One search. `candidates[0]` is all NaN, which stands for the scenario's own values.

    evaluate   runs a batch of (point, index of the condition)
    start      the coordinates nearest to the scenario's own values, (d,); NaN where there are none
    scored     the number of conditions that give the cost
    checked    the number of further conditions
    """

    def __init__(
        self,
        evaluate: Callable[[Sequence[tuple[Array, int]]], Sequence[Score]],
        start: Array,
        scored: int,
        checked: int,
        budget: int,
        seed: int,
    ) -> None:
        self._evaluate, self._start, self._seed = evaluate, np.nan_to_num(start, nan=0.5), seed
        self._scored, self._checked, self._left = scored, checked, budget
        self._always_run = list(range(scored))
        self._scores: list[dict[int, Score]] = [{}]
        self.candidates: list[Array] = [np.full(len(start), np.nan)]

    def run(self) -> int:
        """Returns the index of the best candidate that has met all conditions and lost no success."""
        self._run([0], range(self._scored + self._checked))
        dimensions = len(self._start)
        # A spread of points comes first, since the scenario's own values may be far from the best.
        design = list(islice(sobol_points(dimensions, [self._seed, 4]), 2 * dimensions + 4))
        self._add(design)
        best = self._in_order()[0]
        mean = self.candidates[best] if best else self._start
        optimizer = CMA(mean=mean.copy(), sigma=_FIRST_STEP, seed=self._seed % 2**32)
        for generation in count(1):
            samples = [optimizer.ask() for _ in range(optimizer.population_size)]
            added = self._add([*map(_into_cube, samples), *self._model_minimum()])
            if len(added) < len(samples):
                break
            told = dict(zip(added, samples))
            # The best candidate so far takes part, or else a small population can drift away from it by chance.
            if best := self._in_order()[0]:
                told.setdefault(best, self.candidates[best])
            order = sorted(told, key=self.rank)[: len(samples)]
            optimizer.tell([(told[index], place) for place, index in enumerate(order)])
            if optimizer.should_stop():
                break
            if generation % _GENERATIONS_PER_CHECK == 0:
                self._keeps_successes(self._in_order()[0])
        return next(index for index in self._in_order() if self._keeps_successes(index))

    def rank(self, candidate: int) -> Rank:
        scores, own = self._scores[candidate], self._scores[0]
        lost = sum(own[condition].success and not score.success for condition, score in scores.items())
        scored = [scores[condition] for condition in range(self._scored)]
        succeeded = [score for score in scored if score.success]
        # A failed run may have stopped early, so its cost counts only if there is no other.
        cost = float(np.mean([score.cost for score in succeeded or scored]))
        return Rank(lost, len(scored) - len(succeeded), inf if isnan(cost) else cost)

    def _model_minimum(self) -> list[Array]:
        """Returns the minimum of a quadratic fitted to the best candidates, or nothing if they are too few.

        Near a flat optimum it comes closer than the few generations that a budget allows.
        """
        dimensions = len(self._start)
        needed = (dimensions + 1) * (dimensions + 2)  # twice the number of coefficients
        ranks = {index: self.rank(index) for index in self._in_order() if index}
        best = [index for index, rank in ranks.items() if not rank.lost and rank.cost < inf][:needed]
        if len(best) < needed:
            return []
        points = np.array([self.candidates[index] for index in best])
        costs = np.array([ranks[index].cost for index in best])

        def terms(point: Array) -> Array:
            extended = np.append(point - points[0], 1)
            return np.outer(extended, extended)[np.triu_indices(dimensions + 1)]

        scaled = (costs - costs.min()) / (np.ptp(costs) or 1)
        coefficients = np.linalg.lstsq([terms(point) for point in points], scaled)[0]
        bounds = list(zip(points.min(axis=0), points.max(axis=0)))
        return [minimize(lambda point: terms(point) @ coefficients, points[0], bounds=bounds).x]

    def _in_order(self) -> list[int]:
        return sorted(range(len(self.candidates)), key=self.rank)

    def _add(self, points: Sequence[Array]) -> range:
        """Runs as many of these candidates as the budget allows, and returns their indices."""
        reserve = min(_FINAL_CHECKS * self._checked, self._left)
        points = points[: (self._left - reserve) // len(self._always_run)]
        added = range(len(self.candidates), len(self.candidates) + len(points))
        self.candidates += points
        self._scores += ({} for _ in points)
        self._run(added, self._always_run)
        return added

    def _keeps_successes(self, candidate: int) -> bool:
        """Runs the conditions that a candidate has not met. Returns False too if the budget does not allow that."""
        scores, own = self._scores[candidate], self._scores[0]
        for conditions in (self._always_run, list(own)):
            missing = [each for each in conditions if each not in scores and own[each].success]
            if self.rank(candidate).lost or len(missing) > self._left:
                return False
            self._run([candidate], missing)
        lost = [each for each, score in scores.items() if own[each].success and not score.success]
        self._always_run += lost[:1]
        return not lost

    def _run(self, candidates: Sequence[int], conditions: Sequence[int]) -> None:
        pairs = [(candidate, condition) for candidate in candidates for condition in conditions]
        scores = self._evaluate([(self.candidates[candidate], condition) for candidate, condition in pairs])
        for (candidate, condition), score in zip(pairs, scores):
            self._scores[candidate][condition] = score
        self._left -= len(pairs)


def _into_cube(sample: Array) -> Array:
    """Mirrors a sample at the walls of a slightly larger cube, and then clips it to the unit cube."""
    width = 1 + 2 * _OVERHANG
    mirrored = width - np.abs((sample + _OVERHANG) % (2 * width) - width)
    return np.clip(mirrored - _OVERHANG, 0, 1)
