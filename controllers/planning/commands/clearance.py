"""How far an arm, taken as capsules from joint to joint, is from itself, the floor and obstacles."""

from collections.abc import Sequence
from itertools import combinations
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ....assets.frames import Array
from ....sim.model import Robot
from .obstacles import Capsule, Obstacle, segment_distance

# A motion is looked at more closely until no point of the arm moves further than this between looks, m.
_FINEST_SWEEP = 5e-4
_BLOCK = 256
_INFLUENCE = 0.04  # d₀, m
_NUDGE = 1e-4


class Hull(NamedTuple):
    """The links' radius. The last link tapers to `tip_radius`, and its last `tip_gap` is no body. In m."""

    radius: float
    tip_radius: float
    tip_gap: float


class Clearance:
    """A *bone* is the link from one joint to the next, by that first joint's index, if it has any length."""

    def __init__(
        self, robot: Robot, hull: Hull, obstacles: Sequence[Obstacle], floor: float | None, margin: float
    ) -> None:
        self.obstacles, self.floor, self.margin, self._hull = obstacles, floor, margin, hull
        self._robot, links = robot, robot.chain.links
        lengths = np.array([np.linalg.norm(link[:3, 3]) for link in links[1:]])
        self._bones: list[int] = np.flatnonzero(lengths > 1e-9).tolist()
        # Each joint's lever: how far a point can move for a radian of it.
        self._levers = np.cumsum(lengths[::-1])[::-1]
        self._base = robot.base_position()
        # Links that are joined by less than their own thickness always overlap.
        self._pairs = np.array(
            [(a, b) for a, b in combinations(self._bones, 2) if lengths[a + 1 : b].sum() > 3 * hull.radius],
            int,
        ).reshape(-1, 2)
        # Along each link, points stand near enough that a ball round each, a hair larger, covers it.
        places = [(bone, share) for bone in self._bones for share in self._shares(bone, lengths[bone])]
        self._weights = np.zeros((len(places), len(links)))
        for row, (bone, share) in enumerate(places):
            self._weights[row, bone : bone + 2] = 1 - share, share
        taper = np.array([share if bone == self._bones[-1] else 0 for bone, share in places])
        self._radii = hull.radius + taper * (hull.tip_radius - hull.radius)
        self._on_tool = np.array([bone == self._bones[-1] for bone, _ in places])

    def by_part(self, q: Array) -> Array:
        """(N, parts): the gap of each point along the links, and of each pair of links, for (N, n) joint values."""
        joints = self._robot.chain.skeleton(q)
        points = self._weights @ joints
        gaps = np.full(points.shape[:2], inf) if self.floor is None else points[..., 2] - self.floor
        exact, thick = [], np.array(self._bones[:-1], int)
        for obstacle in self.obstacles:
            if isinstance(obstacle, Capsule):
                exact.append(
                    obstacle.from_segment(joints[:, thick], joints[:, thick + 1]) - self._hull.radius
                )
                gaps[:, self._on_tool] = np.minimum(
                    gaps[:, self._on_tool], obstacle.distance(points[:, self._on_tool])
                )
            else:
                gaps = np.minimum(gaps, obstacle.distance(points))
        # The column, from the base to the first joint, stands still; so it only counts against the other links.
        a, b = self._pairs.T
        between = segment_distance(joints[:, a], joints[:, a + 1], joints[:, b], joints[:, b + 1])
        far = np.array(self._bones[1:], int)
        column = segment_distance(self._base, joints[:, :1], joints[:, far], joints[:, far + 1])
        return np.hstack([gaps - self._radii, *exact, np.hstack([between, column]) - 2 * self._hull.radius])

    def least(self, q: Array) -> Array:
        """(N,): the least gap, m; negative in collision."""
        blocks = [self.by_part(q[first : first + _BLOCK]).min(axis=1) for first in range(0, len(q), _BLOCK)]
        return np.concatenate([np.empty(0), *blocks])

    def clear_moves(self, q: Array) -> int:
        """How many of the straight joint moves between the rows of q, from the first, keep the margin all along."""
        gaps = self.least(q) - self.margin
        clear = max(0, int(np.argmax(gaps < 0)) - 1) if (gaps < 0).any() else len(q) - 1
        # One row a stretch: its move's number, its gaps at both ends, and then its joint values at both ends.
        stretches: Array = np.column_stack([np.arange(len(q) - 1), gaps[:-1], gaps[1:], q[:-1], q[1:]])
        while len(stretches := self._in_doubt(stretches[stretches[:, 0] < clear])):
            stretches = self._halved(stretches)
            clear = int(stretches[stretches[:, 1] < 0, 0].min(initial=clear))
        return clear

    def _in_doubt(self, stretches: Array) -> Array:
        """A gap cannot close faster than the arm moves, so a stretch is safe if its ends have that much to spare."""
        start, end = np.hsplit(stretches[:, 3:], 2)
        sweep = np.abs(end - start) @ self._levers
        return stretches[(stretches[:, 1] + stretches[:, 2] < sweep) & (sweep > _FINEST_SWEEP)]

    def _halved(self, stretches: Array) -> Array:
        (move, at_start, at_end), (start, end) = stretches[:, :3].T, np.hsplit(stretches[:, 3:], 2)
        middle = (start + end) / 2
        at_middle = self.least(middle) - self.margin
        halves = [move, at_start, at_middle, start, middle], [move, at_middle, at_end, middle, end]
        return np.vstack([np.column_stack(half) for half in halves])

    def descent(self, q: Array) -> Array:
        """Minus the gradient of the repulsion Σ max(0, −ln(d/d₀)) over the links' points; (n,) per rad."""
        gaps = self.by_part(q + _NUDGE * np.vstack([0 * q, np.eye(len(q))]))
        repulsion = np.maximum(0, -np.log(np.maximum(gaps, 1e-6) / _INFLUENCE)).sum(axis=1)
        return (repulsion[0] - repulsion[1:]) / _NUDGE

    def of_points(self, points: Array) -> Array:
        """The distance from (..., 3) points to the floor and the obstacles."""
        gaps = np.full(points.shape[:-1], inf) if self.floor is None else points[..., 2] - self.floor
        for obstacle in self.obstacles:
            gaps = np.minimum(gaps, obstacle.distance(points))
        return gaps

    def _shares(self, bone: int, length: float) -> Array:
        """Where a bone's points stand, as shares of its length."""
        last = bone == self._bones[-1]
        # With a spacing of d, a corner can come d² / 8r nearer than the points show: half the margin at most.
        radius = max(self._hull.tip_radius if last else self._hull.radius, self.margin, 2.5e-4)
        spacing = 2 * np.sqrt(radius * max(self.margin, 2.5e-4))
        solid = 1 - self._hull.tip_gap / length if last else 1
        return np.linspace(0, max(solid, 0), ceil(length / spacing) + 1)
