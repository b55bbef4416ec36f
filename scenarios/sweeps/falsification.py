"""Searches the unit cube for failures, and shrinks each kind. The caller's `evaluate` runs the trials.

Half of each batch explores: Sobol points, and the cube's corners and faces. The other half goes where a radial basis
function model of a margin is least, among random steps from the nearest misses (Regis and Shoemaker, 2007).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, cycle, islice
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist
from scipy.stats import qmc, rankdata

from ...assets.frames import Array

_BATCH = 8  # fixed, so that the answer does not depend on the number of workers
_DEEPENING_BATCHES = 3
_BISECTIONS = 5
_CANDIDATES, _MODEL_POINTS = 200, 150
# For each guided trial of a batch: the size of the random steps, and the model's weight against unvisited space.
_STEPS_AND_WEIGHTS = ((0.08, 0.95), (0.3, 0.8), (0.15, 0.9), (0.3, 0.6))


class Case(NamedTuple):
    """A trial's input: a `point` of the unit cube, with NaN for the scenario's own value, and a `seed`."""

    point: Array
    seed: int


class Observation(NamedTuple):
    """What the search learns from a trial.

    kinds     the names of the failures that it shows; empty if it did not fail
    margins   the distance to each limit, by the name of the failure beyond it
    strain    other numbers, which tend to be large near a failure
    """

    kinds: tuple[str, ...] = ()
    margins: Mapping[str, float] = {}
    strain: Mapping[str, float] = {}


class Counterexample(NamedTuple):
    """One kind of failure. `first` and `trial` are the indices of its first trial and its simplest one."""

    kind: str
    first: int
    trial: int
    fully_shrunk: bool


class _OutOfTrials(Exception):
    """The trials that one counterexample may use are spent."""


class Falsification:
    """One search. `run` fills `cases` and `observations`, with one entry for each trial, and `counterexamples`.

    `nominal`, (d,), has the coordinates that a failure shrinks towards, with NaN where an axis has no order.
    Of the `budget`, one trial for each counterexample is left over, for the caller to confirm it.
    """

    def __init__(
        self,
        evaluate: Callable[[Sequence[Case]], Sequence[Observation]],
        nominal: Array,
        budget: int,
        seed: int,
    ) -> None:
        self._evaluate, self._nominal, self._budget, self._seed = evaluate, nominal, budget, seed
        self._rng = np.random.default_rng([seed, 1])
        self._exploring = _exploring_points(len(nominal), seed)
        self._first: dict[str, int] = {}
        self._turns = count()
        self.cases: list[Case] = []
        self.observations: list[Observation] = []
        self.counterexamples: dict[str, Counterexample] = {}
        self.searched: list[int] = []  # the trials that looked for failures, as against shrinking one

    def run(self, on_stage: Callable[[str], object] = lambda stage: None) -> None:
        on_stage("running the scenario's own values")
        (own,) = self._try([Case(np.full(len(self._nominal), np.nan), self._seed)])
        if own.kinds:
            self.counterexamples = {kind: Counterexample(kind, 0, 0, True) for kind in own.kinds}
            return
        while self._left > 1:
            on_stage(f"searching, from trial {len(self.cases) + 1}")
            self._search(self._guides())
            while pending := [kind for kind in self._first if kind not in self.counterexamples]:
                on_stage(f"simplifying the failure {pending[0]}")
                self._shrink(pending[0], max(self._left // len(pending), 1))

    @property
    def _left(self) -> int:
        return self._budget - len(self.cases) - len(self._first)

    def _try(self, cases: Sequence[Case]) -> Sequence[Observation]:
        observations = self._evaluate(cases)
        for case, observation in zip(cases, observations):
            for kind in observation.kinds:
                self._first.setdefault(kind, len(self.cases))
            self.cases.append(case)
            self.observations.append(observation)
        return observations

    def _search(self, guides: Sequence[Array], explore: bool = True) -> None:
        """Runs one batch. A guide has a value for each of the `searched` trials, which is low near a failure."""
        points: list[Array] = []
        if guides and len(self.searched) > 2 * len(self._nominal) + 2:
            visited = np.array([self.cases[trial].point for trial in self.searched])
            for step, weight in _STEPS_AND_WEIGHTS:
                # The first guide takes every other turn.
                turn = next(self._turns)
                guide = guides[turn // 2 % len(guides) if turn % 2 else 0]
                with suppress(np.linalg.LinAlgError):
                    points.append(self._guided_point(visited, guide, points, step, weight))
        if explore:
            points += islice(self._exploring, _BATCH - len(points))
        points = points[: max(self._left - 1, 0)]
        cases = [Case(point, int(self._rng.integers(2**31))) for point in points]
        # The last batch stops at a new failure, so that trials are left to shrink it, beginning with its seed.
        size, known = 2 if len(cases) >= self._left - 1 else _BATCH, len(self._first)
        while cases and len(self._first) == known:
            batch, cases = cases[:size], cases[size:]
            self.searched += range(len(self.cases), len(self.cases) + len(batch))
            self._try(batch)

    def _guides(self) -> list[Array]:
        """Returns the margins that vary and have not been crossed, the nearest first, and then the signs of strain."""
        seen = [self.observations[trial] for trial in self.searched]

        def varying(rows: list[dict[str, float]]) -> list[Array]:
            names = dict.fromkeys(name for row in rows for name in row if name not in self._first)
            # A run that failed in a known way counts as far away, so that the search moves on.
            columns = (np.array([row.get(name, np.inf) for row in rows]) for name in names)
            return [column for column in columns if len(set(column[np.isfinite(column)])) > 1]

        margins = varying([{} if each.kinds else dict(each.margins) for each in seen])
        margins.sort(key=lambda margin: margin.min() / np.ptp(margin[np.isfinite(margin)]))
        strain = varying([{} if each.kinds else {k: -v for k, v in each.strain.items()} for each in seen])
        return (3 * margins + strain) if len(self._nominal) else []

    def _guided_point(
        self, visited: Array, guide: Array, chosen: list[Array], step: float, weight: float
    ) -> Array:
        nearest = np.argsort(guide, kind="stable")[:_MODEL_POINTS]
        # Ranks make the model blind to the margin's scale, and to a few wild runs.
        model = RBFInterpolator(visited[nearest], rankdata(guide[nearest]), kernel="cubic", smoothing=1e-4)
        centres = visited[self._rng.choice(nearest[:3], _CANDIDATES)]
        candidates = np.clip(self._rng.normal(centres, step), 0, 1)
        distance = cdist(candidates, np.vstack([visited, *chosen])).min(axis=1)
        score = weight * _scaled(model(candidates)) - (1 - weight) * _scaled(distance)
        return candidates[np.where(distance > 1e-3, score, np.inf).argmin()]

    def _deepest(self, kind: str, trials: int) -> int:
        """Returns a trial far inside the failure. At its edge, even a key of little effect would seem to matter."""
        limited = kind in self.observations[self._first[kind]].margins
        steps = 3 * _BATCH + len(self._nominal) * (2 + _BISECTIONS)
        for _ in range(_DEEPENING_BATCHES if limited and trials > steps else 0):
            margin = [self.observations[trial].margins.get(kind, np.inf) for trial in self.searched]
            self._search([np.array(margin)] if len(self._nominal) else [], explore=False)
        failed = [trial for trial, each in enumerate(self.observations) if kind in each.kinds]
        return min(failed, key=lambda trial: self.observations[trial].margins.get(kind, 0))

    def _shrink(self, kind: str, trials: int) -> None:
        """Puts back the scenario's own seed and values, one at a time, and then bisects those that must differ."""
        last = len(self.cases) + trials
        simplest = self._deepest(kind, trials)

        def still_fails(axis: int | None, u: float = np.nan) -> bool:
            """Tries the simplest failure with one change. The axis None is the seed."""
            nonlocal simplest
            point, seed = self.cases[simplest].point.copy(), self.cases[simplest].seed
            if axis is None:
                seed = self._seed
            else:
                point[axis] = u
            if seed == self._seed and np.isnan(point).all():
                return False
            if len(self.cases) >= last or self._left < 1:
                raise _OutOfTrials
            if fails := kind in self._try([Case(point, seed)])[0].kinds:
                simplest = len(self.cases) - 1
            return fails

        def changed() -> list[int]:
            return np.flatnonzero(~np.isnan(self.cases[simplest].point)).tolist()

        fully_shrunk = False
        with suppress(_OutOfTrials):
            untried: list[int | None] = [
                *([None] if self.cases[simplest].seed != self._seed else []),
                *changed(),
            ]
            needed: list[int | None] = []
            while untried:
                if still_fails(axis := untried.pop(0)):
                    untried, needed = untried + needed, []  # without this key, the others may not be needed
                else:
                    needed.append(axis)
            for axis in changed():
                passing = self._nominal[axis]
                for _ in range(0 if np.isnan(passing) else _BISECTIONS):
                    middle = (passing + self.cases[simplest].point[axis]) / 2
                    if not still_fails(axis, middle):
                        passing = middle
            fully_shrunk = True
        self.counterexamples[kind] = Counterexample(kind, self._first[kind], simplest, fully_shrunk)


def sobol_points(dimensions: int, seed: Sequence[int]) -> Iterator[Array]:
    """Yields a scrambled Sobol sequence in the unit cube, without end."""
    sequence = qmc.Sobol(max(dimensions, 1), rng=np.random.default_rng(seed))
    while True:
        yield from sequence.random(64)[:, :dimensions]


def edge_points(dimensions: int, seed: Sequence[int]) -> Iterator[Array]:
    """Yields corners of the unit cube, each once, and after at most 64 of them points on its edges and faces."""
    points, corners = sobol_points(dimensions, seed), set()
    for point in islice(points, 256):
        if len(corners) < 64 and (corner := tuple(point.round())) not in corners:
            corners.add(corner)
            yield np.array(corner)
    for point in points:
        yield np.clip(1.5 * point - 0.25, 0, 1)


def _exploring_points(dimensions: int, seed: int) -> Iterator[Array]:
    return map(next, cycle([sobol_points(dimensions, [seed, 2]), edge_points(dimensions, [seed, 3])]))


def _scaled(values: Array) -> Array:
    return (values - values.min()) / (np.ptp(values) or 1)
