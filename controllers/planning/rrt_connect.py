"""RRT-Connect (Kuffner and LaValle, 2000) in joint space, and shortcuts for the paths that it finds."""

from collections import Counter

import numpy as np

from ...assets.frames import Array
from .free_space import FreeSpace, without_needless_corners

_STEP = 0.5  # the longest new branch, in rad of the joint with the largest weight
_SPREADS = (0.05, 0.15, 0.5)  # of the samples that are drawn near a tree, likewise
_SHORTCUTS, _LEAST_GAIN = 80, 0.005  # how many are drawn, and the share of the length that one must save


class _Tree:
    """`blocked` counts how often each pair of shapes has stopped a branch."""

    def __init__(self, roots: Array) -> None:
        self.points, self._parents = roots, [-1] * len(roots)
        self.blocked: Counter[int] = Counter()

    def add(self, point: Array, parent: int) -> int:
        self.points = np.vstack([self.points, point])
        self._parents.append(parent)
        return len(self._parents) - 1

    def path_to_root(self, node: int) -> Array:
        nodes = [node]
        while self._parents[nodes[-1]] >= 0:
            nodes.append(self._parents[nodes[-1]])
        return self.points[nodes]


class RrtConnect:
    """One tree from the start and one from the goals, (k, n). The metric is |weights · Δq|."""

    def __init__(
        self,
        start: Array,
        goals: Array,
        limits: tuple[Array, Array],
        weights: Array,
        rng: np.random.Generator,
    ) -> None:
        self._from_start, self._from_goals = _Tree(start[None]), _Tree(goals)
        self._limits, self._weights, self._rng = limits, weights, rng
        self._lines_tested = 0

    def search(self, space: FreeSpace, max_lines: int) -> Array | None:
        """Grows the trees until they meet, and returns the path, (N, n); None after testing `max_lines` more lines."""
        growing, other = self._from_start, self._from_goals
        max_lines += self._lines_tested
        while self._lines_tested < max_lines:
            new = self._extend(space, growing, self._sample(growing), repeat=False)
            met = None if new is None else self._extend(space, other, growing.points[new], repeat=True)
            if new is not None and met is not None:
                path = np.vstack([growing.path_to_root(new)[::-1], other.path_to_root(met)[1:]])
                return path if growing is self._from_start else path[::-1]
            # The smaller tree is the one that is shut in, so it gets most of the turns.
            if len(other.points) <= len(growing.points) or self._rng.random() < 0.3:
                growing, other = other, growing
        return None

    def blocking_pairs(self) -> Counter[int]:
        """How often each pair of shapes has stopped the tree that could grow least."""
        return min(self._from_start, self._from_goals, key=lambda tree: len(tree.points)).blocked

    def _sample(self, tree: _Tree) -> Array:
        """Half of the samples lie near the tree, which helps it out of a narrow place."""
        if self._rng.random() < 0.5:
            return self._rng.uniform(*self._limits)
        offset = self._rng.choice(_SPREADS) * self._rng.normal(size=len(self._weights)) / self._weights
        return np.clip(self._rng.choice(tree.points) + offset, *self._limits)

    def _extend(self, space: FreeSpace, tree: _Tree, target: Array, repeat: bool) -> int | None:
        """Adds one branch towards `target`, or with `repeat` all the way. Returns the last node; None if blocked."""
        distances = np.linalg.norm((tree.points - target) * self._weights, axis=1)
        node = int(distances.argmin())
        points = np.linspace(tree.points[node], target, int(distances[node] / _STEP) + 2)[1:]
        for point in points if repeat else points[:1]:
            self._lines_tested += 1
            if (pair := space.blocking_pair(tree.points[node], point)) is not None:
                tree.blocked[pair] += 1
                return None
            node = tree.add(point, node)
        return node


def shortened(space: FreeSpace, path: Array, weights: Array, rng: np.random.Generator) -> Array:
    """The path with random stretches made straight: in all joints, or in some (Geraerts and Overmars, 2007)."""

    def lengths(points: Array) -> Array:
        return np.concatenate([[0], np.linalg.norm(np.diff(points, axis=0) * weights, axis=1).cumsum()])

    path = without_needless_corners(space, path)
    for attempt in range(_SHORTCUTS if len(path) > 2 else 0):
        s = lengths(path)
        first, last = np.sort(rng.uniform(-0.1, 1.1, 2).clip(0, 1)) * s[-1]
        inside = np.concatenate([[first], s[(first < s) & (s < last)], [last]])
        if len(inside) == 2:
            continue
        stretch = np.column_stack([np.interp(inside, s, joint) for joint in path.T])
        if attempt % 2:
            straight = stretch[0] + np.outer((inside - first) / (last - first), stretch[-1] - stretch[0])
            stretch[1:-1] = np.where(rng.random(len(weights)) < 0.4, straight, stretch)[1:-1]
        else:
            stretch = stretch[[0, -1]]
        if last - first - lengths(stretch)[-1] > _LEAST_GAIN * s[-1] and space.is_clear(stretch):
            path = np.vstack([path[s < first], stretch, path[s > last]])
    return without_needless_corners(space, path)
