"""A curve in space, as short straight pieces."""

import numpy as np

from ....assets.frames import Array
from ....sim.trace import blocks
from .obstacles import segment_distance


class Polyline:
    """A curve through (m, 3) points that stand close together, by the length s along it. All in m."""

    def __init__(self, points: Array) -> None:
        self.points = points
        self.places = np.concatenate([[0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
        self.length = float(self.places[-1])

    def at(self, s: float | Array) -> Array:
        return np.stack([np.interp(s, self.places, axis) for axis in self.points.T], axis=-1)

    def between(self, first: float, last: float) -> "Polyline":
        """A part of it, backwards if `last` comes first."""
        inner = self.places[(self.places > min(first, last)) & (self.places < max(first, last))]
        return Polyline(self.at(np.array([first, *(inner if first < last else inner[::-1]), last])))

    def distance(self, points: Array) -> Array:
        """From each of (N, 3) points to the curve."""
        ends = self.points[:-1], self.points[1:]
        groups = (points[rows, None] for rows in blocks(len(points), 64))
        return np.concatenate([segment_distance(group, group, *ends).min(axis=1) for group in groups])

    def curvature(self, s: float, reach: float = 0.004) -> float:
        """In 1/m, from the points `reach` before and after s."""
        before, here, after = self.at(np.clip(s, reach, self.length - reach) + np.array([-reach, 0, reach]))
        return float(np.linalg.norm(before - 2 * here + after)) / reach**2
