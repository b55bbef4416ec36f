"""Compares two runs that may be shifted in time.

A script that waits for a force goes on a little earlier on one engine than on the other, and such shifts add up.
So a sample of one run at time t is compared with the nearest sample of the other within

    shift(t) = 0.05 s + 10% of the time since the robot's first contact
"""

from math import ceil

import numpy as np
from numpy.linalg import norm

from ...assets.frames import Array
from .record import Record

_LEAST_SHIFT, _SHIFT_PER_SECOND = 0.05, 0.1
_MOST_SAMPLES = 3000


class Alignment:
    """The time axis of two runs, which is that of the longer one.

    free_rows   the number of rows before the robot's first contact in either run
    shift       the allowed shift at each row, s
    samples     the rows that are compared. A long run is thinned
    """

    def __init__(self, first: Record, second: Record) -> None:
        self.t, self.period = max(first.t, second.t, key=len), first.result.trace.meta["period"]
        contacts = [
            int(force.any(axis=1).argmax()) // run.substeps + 1
            for run in (first, second)
            for force in run.forces.values()
            if force.any()
        ]
        self.free_rows = min([len(first.t), len(second.t), *contacts])
        self.shift = _LEAST_SHIFT + _SHIFT_PER_SECOND * np.maximum(self.t - self.t[self.free_rows - 1], 0)
        self.samples = np.arange(len(self.t))[:: -ceil(len(self.t) / _MOST_SAMPLES)][::-1]

    def window(self, row: int, length: int) -> slice:
        """The rows within the allowed shift of `row`, in a run of `length` rows. After its end, that is the last."""
        reach = ceil(self.shift[row] / self.period)
        return slice(min(max(row - reach, 0), length - 1), min(row + reach + 1, length))

    def distances(self, first: Array, second: Array) -> Array:
        """How far either of two paths, (N, k), is from the other at each of the `samples`."""
        return np.maximum(self._distances_to(first, second), self._distances_to(second, first))

    def _distances_to(self, points: Array, path: Array) -> Array:
        # The path is taken as straight between its ticks, since a shift need not be a whole number of them.
        segments = np.diff(path, axis=0, append=path[-1:])
        squared_lengths = np.maximum(np.sum(segments**2, axis=1), 1e-30)
        distances = np.zeros(len(self.samples))
        for index, row in enumerate(self.samples[self.samples < len(points)]):
            rows = self.window(row, len(path))
            offsets = points[row] - path[rows]
            along = np.clip(np.sum(offsets * segments[rows], axis=1) / squared_lengths[rows], 0, 1)
            distances[index] = norm(offsets - along[:, None] * segments[rows], axis=1).min()
        return distances
