"""Trajectories one after another."""

from collections.abc import Sequence

import numpy as np

from ...assets.frames import Array
from ...sim.signals import Target
from .reference import Trajectory


class Still(Trajectory):
    """Rests at q, (n,), for `seconds`."""

    def __init__(self, q: Array, seconds: float = 0.0) -> None:
        self._q, self.end = q, seconds

    def __call__(self, t: Array, /) -> Target:
        q = np.tile(self._q, (len(t), 1))
        return Target(q, np.zeros_like(q), np.zeros_like(q))


class Chained(Trajectory):
    """Each part starts when and where the one before ends."""

    def __init__(self, parts: Sequence[Trajectory]) -> None:
        self._parts = parts
        self._starts = np.cumsum([0, *(part.end for part in parts)])
        self.end = float(self._starts[-1])
        self.diagnostics = [each for part in parts for each in part.diagnostics]
        starts = zip(parts, self._starts.tolist())
        self.grips = [grip._replace(t=grip.t + start) for part, start in starts for grip in part.grips]

    def __call__(self, t: Array, /) -> Target:
        whole = Still(last_point(self._parts[-1]))(t)
        owner = np.searchsorted(self._starts[1:], t, side="right")
        for index in np.unique(owner[owner < len(self._parts)]):
            rows = owner == index
            part = self._parts[index](t[rows] - self._starts[index])
            whole.q[rows], whole.dq[rows], whole.ddq[rows] = part.q, part.dq, part.ddq
        return whole


def last_point(trajectory: Trajectory) -> Array:
    """The joint positions, (n,), at which a trajectory ends."""
    return trajectory(np.array([trajectory.end])).q[0]
