"""How far an arm, taken as capsules from joint to joint, is from itself and from a weld task's obstacles."""

from itertools import combinations
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ....assets.frames import Array
from ....sim.model import Robot
from ....sim.model.collision import CollisionModel
from .obstacles import Capsule, Obstacle, segment_distance

# A motion is bisected until no point of the arm moves further than this between samples, m.
_FINEST_SWEEP = 5e-4
_BLOCK = 256  # configurations at a time, to bound the memory
_INFLUENCE = 0.04  # d₀, m: farther obstacles do not repel
_DIFFERENCE_STEP = 1e-4  # rad


class LinkShape(NamedTuple):
    """The links' radius. The last link tapers to `tip_radius`, and its last `tip_gap` is not checked. In m."""

    radius: float
    tip_radius: float
    tip_gap: float


class Clearance:
    """Collision distances, m. Link i runs from joint i to the next; links of no length are left out.

    The capsules' distances are computed for hundreds of configurations at once, which these planners rely on.
    `scene` checks the arm's own shapes against any other bodies.
    """

    def __init__(
        self,
        robot: Robot,
        shape: LinkShape,
        obstacles: list[Obstacle],
        floor: float | None,
        margin: float,
        scene: CollisionModel | None = None,
    ) -> None:
        self.obstacles, self.floor, self.margin, self._shape = obstacles, floor, margin, shape
        self.scene = scene
        self._robot, links = robot, robot.chain.links
        lengths = np.array([np.linalg.norm(link[:3, 3]) for link in links[1:]])
        self._links: list[int] = np.flatnonzero(lengths > 1e-9).tolist()
        # Each joint's lever: how far a point can move for a radian of it.
        self._levers = np.cumsum(lengths[::-1])[::-1]
        self._base = robot.base_position()
        # Links that are joined by less than their own thickness always overlap.
        thickness = 3 * shape.radius
        pairs = [(a, b) for a, b in combinations(self._links, 2) if lengths[a + 1 : b].sum() > thickness]
        self._pairs = np.array(pairs, int).reshape(-1, 2)
        # Along each link, points stand near enough that a ball round each, slightly larger, covers it.
        places = [(link, share) for link in self._links for share in self._fractions(link, lengths[link])]
        self._weights = np.zeros((len(places), len(links)))
        for row, (link, share) in enumerate(places):
            self._weights[row, link : link + 2] = 1 - share, share
        taper = np.array([share if link == self._links[-1] else 0 for link, share in places])
        self._radii = shape.radius + taper * (shape.tip_radius - shape.radius)
        self._on_tool = np.array([link == self._links[-1] for link, _ in places])

    def by_part(self, q: Array) -> Array:
        """(N, parts): the gap of each point along the links, and of each pair of links, for (N, n) joint values."""
        joints = self._robot.chain.skeleton(q)
        points = self._weights @ joints
        gaps = self._heights(points)
        exact, arm_links = [], np.array(self._links[:-1], int)
        for obstacle in self.obstacles:
            if isinstance(obstacle, Capsule):
                to_axes = obstacle.from_segment(joints[:, arm_links], joints[:, arm_links + 1])
                exact.append(to_axes - self._shape.radius)
                to_tool = obstacle.distance(points[:, self._on_tool])
                gaps[:, self._on_tool] = np.minimum(gaps[:, self._on_tool], to_tool)
            else:
                gaps = np.minimum(gaps, obstacle.distance(points))
        # The column, from the base to the first joint, stands still; so it only counts against the other links.
        a, b = self._pairs.T
        between = segment_distance(joints[:, a], joints[:, a + 1], joints[:, b], joints[:, b + 1])
        far = np.array(self._links[1:], int)
        column = segment_distance(self._base, joints[:, :1], joints[:, far], joints[:, far + 1])
        return np.hstack([gaps - self._radii, *exact, np.hstack([between, column]) - 2 * self._shape.radius])

    def least(self, q: Array) -> Array:
        """(N,): the least gap, m; negative in collision."""
        gaps = self._capsule_gaps(q)
        if self.scene is None:
            return gaps
        pairs = self.scene.shape_pairs
        return np.array([pairs.distances(row, gap).min(initial=gap) for row, gap in zip(q, gaps)])

    def _capsule_gaps(self, q: Array) -> Array:
        blocks = [self.by_part(q[first : first + _BLOCK]).min(axis=1) for first in range(0, len(q), _BLOCK)]
        return np.concatenate([np.empty(0), *blocks])

    def count_free_moves(self, q: Array) -> int:
        """How many of the straight joint moves between the rows of q, from the first, keep the margin all along."""
        gaps = self._capsule_gaps(q) - self.margin
        free_count = max(0, int(np.argmax(gaps < 0)) - 1) if (gaps < 0).any() else len(q) - 1
        # One row an interval: its move's number, its gaps at both ends, and then its joint values at both ends.
        intervals: Array = np.column_stack([np.arange(len(q) - 1), gaps[:-1], gaps[1:], q[:-1], q[1:]])
        while len(intervals := self._unproven(intervals[intervals[:, 0] < free_count])):
            intervals = self._bisected(intervals)
            free_count = int(intervals[intervals[:, 1] < 0, 0].min(initial=free_count))
        if self.scene and (collision := self.scene.first_collision(q[: free_count + 1], self.margin)):
            return collision.row
        return free_count

    def _unproven(self, intervals: Array) -> Array:
        """The intervals that may hide a collision: the arm moves farther in them than the gaps at their ends."""
        start, end = np.hsplit(intervals[:, 3:], 2)
        sweep = np.abs(end - start) @ self._levers
        return intervals[(intervals[:, 1] + intervals[:, 2] < sweep) & (sweep > _FINEST_SWEEP)]

    def _bisected(self, intervals: Array) -> Array:
        (move, at_start, at_end), (start, end) = intervals[:, :3].T, np.hsplit(intervals[:, 3:], 2)
        middle = (start + end) / 2
        at_middle = self._capsule_gaps(middle) - self.margin
        halves = [move, at_start, at_middle, start, middle], [move, at_middle, at_end, middle, end]
        return np.vstack([np.column_stack(half) for half in halves])

    def repulsion_direction(self, q: Array) -> Array:
        """Minus the gradient of the repulsion Σ max(0, −ln(d/d₀)) over the links' points; (n,) per rad."""
        gaps = self.by_part(q + _DIFFERENCE_STEP * np.vstack([0 * q, np.eye(len(q))]))
        repulsion = np.maximum(0, -np.log(np.maximum(gaps, 1e-6) / _INFLUENCE)).sum(axis=1)
        return (repulsion[0] - repulsion[1:]) / _DIFFERENCE_STEP

    def point_distances(self, points: Array) -> Array:
        """The distance from (..., 3) points to the floor and the obstacles."""
        return np.min([self._heights(points), *(each.distance(points) for each in self.obstacles)], axis=0)

    def _heights(self, points: Array) -> Array:
        return np.full(points.shape[:-1], inf) if self.floor is None else points[..., 2] - self.floor

    def _fractions(self, link: int, length: float) -> Array:
        """Where a link's sample points lie, as shares of its length."""
        last = link == self._links[-1]
        # With a spacing of d, a corner can come d² / 8r nearer than the points show: half the margin at most.
        radius = max(self._shape.tip_radius if last else self._shape.radius, self.margin, 2.5e-4)
        spacing = 2 * np.sqrt(radius * max(self.margin, 2.5e-4))
        solid = 1 - self._shape.tip_gap / length if last else 1
        return np.linspace(0, max(solid, 0), ceil(length / spacing) + 1)
