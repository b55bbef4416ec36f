"""The region that a weld arm of given lengths and ranges can reach, in closed form for each tool direction."""

from math import acos, cos, pi, sqrt
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.commands.aiming import directions

# Pairs of a point and a direction: enough to use NumPy well, and few enough that reached points drop out early.
_BATCH_SIZE = 4000


class ArmDesign(NamedTuple):
    """The `lengths` of the column, upper arm, forearm and tool, m, and the ± `ranges` of joints 2, 3 and 5, rad.

    Joints 1 and 4 turn freely, so the workspace is a solid of revolution about the column.
    """

    lengths: tuple[float, ...]
    ranges: tuple[float, ...]

    def reaches(self, r: Array, z: Array, count: int) -> Array:
        """Whether the tip can be at radius r and height z, with the tool along one of `count` directions."""
        # The region is its own mirror image, so half of the directions will do.
        untried = directions(2 * count)
        untried = untried[untried[:, 1] >= 0]
        found = np.zeros(r.shape, bool)
        pending = np.hypot(r, z - self.lengths[0]) <= sum(self.lengths[1:])
        while len(untried) and pending.any():
            batch, untried = np.split(untried, [max(1, _BATCH_SIZE // int(pending.sum()))])
            found[pending] = self._reaches_along(r[pending, None], z[pending, None], batch).any(axis=1)
            pending &= ~found
        return found

    def _reaches_along(self, r: Array, z: Array, axes: Array) -> Array:
        """Whether each of (N, 1) points is reachable along each of (k, 3) tool axes, elbow up or down: (N, k)."""
        column, upper, fore, tool = self.lengths
        shoulder_range, elbow_range, wrist_range = self.ranges
        dx, dy, dz = axes.T
        x, y, vertical = r - tool * dx, -tool * dy, z - column - tool * dz
        radial = np.hypot(x, y) + 1e-12
        cosine = (radial**2 + vertical**2 - upper**2 - fore**2) / (2 * upper * fore)
        elbow, wrist_angle = np.arccos(np.clip(cosine, -1, 1)), np.arctan2(radial, vertical)
        elbow_offset = np.arctan2(fore * np.sin(elbow), upper + fore * np.cos(elbow))
        legal = np.zeros(x.shape, bool)
        for side in (1, -1):
            shoulder = (wrist_angle - side * elbow_offset + pi) % (2 * pi) - pi
            forearm = shoulder + side * elbow
            wrist_cosine = np.sin(forearm) * (x * dx + y * dy) / radial + np.cos(forearm) * dz
            legal |= (np.abs(shoulder) <= shoulder_range) & (wrist_cosine >= cos(wrist_range))
        return legal & (np.abs(cosine) <= 1) & (elbow <= elbow_range)

    def core_radius(self) -> float:
        """Returns the least distance from the tip to the shoulder, m: the radius of the unreachable ball there."""
        _, upper, fore, tool = self.lengths
        nearest = np.inf
        for elbow in np.linspace(0, self.ranges[1], 2000):
            wrist = sqrt(max(upper**2 + fore**2 + 2 * upper * fore * cos(elbow), 1e-18))
            # The bend of the wrist that would point the tool straight at the shoulder.
            needed = pi - acos(max(-1, min(1, (fore + upper * cos(elbow)) / wrist)))
            shortfall = max(0.0, needed - self.ranges[2])
            nearest = min(nearest, sqrt(max(wrist**2 + tool**2 - 2 * wrist * tool * cos(shortfall), 0)))
        return float(nearest)


class Section(NamedTuple):
    """A grid on half of a vertical section: cell centres `r` and `z`, m; `blind` cells are enclosed but not reached."""

    r: Array
    z: Array
    reached: Array
    blind: Array

    def volume(self, cells: Array) -> float:
        """Returns the volume, m³, that the marked cells sweep when rotated about the column."""
        return float(2 * pi * (self.r * cells).sum() * (2 * self.r[0, 0]) ** 2)


def section(design: ArmDesign, cell: float, count: int) -> Section:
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
