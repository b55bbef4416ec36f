"""The region that a weld arm of given lengths and ranges can reach, in closed form for each tool direction."""

from math import acos, cos, pi, sqrt
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.commands.aiming import directions

# Of a place and a direction: enough to keep NumPy busy, and few enough that places drop out early.
_PAIRS_A_BATCH = 4000


class Design(NamedTuple):
    """The column, upper arm, forearm and tool in m; and how far joints 2, 3 and 5 bend each way, in rad.

    Joints 1 and 4 turn freely, so the region is a solid of revolution about the column.
    """

    lengths: tuple[float, ...]
    ranges: tuple[float, ...]

    def reaches(self, r: Array, z: Array, count: int) -> Array:
        """Whether the tip can be at radius r and height z, with the tool along one of `count` directions."""
        # The region is its own mirror image, so half of the directions will do.
        untried = directions(2 * count)
        untried = untried[untried[:, 1] >= 0]
        found = np.zeros(r.shape, bool)
        left = np.hypot(r, z - self.lengths[0]) <= sum(self.lengths[1:])
        while len(untried) and left.any():
            batch, untried = np.split(untried, [max(1, _PAIRS_A_BATCH // int(left.sum()))])
            found[left] = self._reaches_along(r[left, None], z[left, None], batch).any(axis=1)
            left &= ~found
        return found

    def _reaches_along(self, r: Array, z: Array, axes: Array) -> Array:
        """(N, k), for (N, 1) places and (k, 3) directions of the tool: two links place the wrist, either way up."""
        column, upper, fore, tool = self.lengths
        shoulder_range, elbow_range, wrist_range = self.ranges
        dx, dy, dz = axes.T
        x, y, up = r - tool * dx, -tool * dy, z - column - tool * dz
        out = np.hypot(x, y) + 1e-12
        cosine = (out**2 + up**2 - upper**2 - fore**2) / (2 * upper * fore)
        elbow, lean = np.arccos(np.clip(cosine, -1, 1)), np.arctan2(out, up)
        inner = np.arctan2(fore * np.sin(elbow), upper + fore * np.cos(elbow))
        legal = np.zeros(x.shape, bool)
        for side in (1, -1):
            shoulder = (lean - side * inner + pi) % (2 * pi) - pi
            forearm = shoulder + side * elbow
            wrist_cosine = np.sin(forearm) * (x * dx + y * dy) / out + np.cos(forearm) * dz
            legal |= (np.abs(shoulder) <= shoulder_range) & (wrist_cosine >= cos(wrist_range))
        return legal & (np.abs(cosine) <= 1) & (elbow <= elbow_range)

    def core_radius(self) -> float:
        """The nearest that the tip can come to the shoulder, m: the radius of the blind ball there."""
        _, upper, fore, tool = self.lengths
        nearest = np.inf
        for elbow in np.linspace(0, self.ranges[1], 2000):
            wrist = sqrt(max(upper**2 + fore**2 + 2 * upper * fore * cos(elbow), 1e-18))
            # The bend of the wrist that would point the tool straight at the shoulder.
            needed = pi - acos(max(-1, min(1, (fore + upper * cos(elbow)) / wrist)))
            short = max(0.0, needed - self.ranges[2])
            nearest = min(nearest, sqrt(max(wrist**2 + tool**2 - 2 * wrist * tool * cos(short), 0)))
        return float(nearest)


class Section(NamedTuple):
    """A half section above the floor: the cells' centres, those reached, and those unreached but shut in by them."""

    r: Array
    z: Array
    reached: Array
    blind: Array

    def volume(self, cells: Array) -> float:
        """Of these cells, turned about the column, m³."""
        return float(2 * pi * (self.r * cells).sum() * (2 * self.r[0, 0]) ** 2)


def section(design: Design, cell: float, count: int) -> Section:
    arm = sum(design.lengths[1:])
    r, z = np.meshgrid(np.arange(cell / 2, arm, cell), np.arange(cell / 2, design.lengths[0] + arm, cell))
    reached = design.reaches(r, z, count)
    # Blind: there is reach both further out and higher up.
    beyond = np.maximum.accumulate(reached[:, ::-1], axis=1)[:, ::-1]
    above = np.maximum.accumulate(reached[::-1], axis=0)[::-1]
    blind = ~reached & beyond & above
    # Near the core few directions work, so a cell is only called blind after many more have failed.
    reached[blind] = design.reaches(r[blind], z[blind], 10 * count)
    return Section(r, z, reached, blind & ~reached)
