"""The configurations in which an arm keeps a clearance, and the way into them from a start or a goal that does not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.model.collision import CollisionModel
from ...sim.model.collision.pairs import ShapePairs

# Points are tested with this share of the clearance more, or at least this much more, m.
_RESERVE, _MIN_RESERVE = 0.4, 1e-3
# Two things that are too near at a start or a goal keep this share of their distance, less this much, m.
_KEPT, _SLACK = 0.8, 1e-4
_SELF_CLEARANCE = 0.004  # m; a wrist's housings pass each other closely by design
_SAMPLES = 16  # of random configurations, to find the pairs that are always near
_RETREAT_STEP, _RETREAT_STEPS = 0.005, 60  # m, and how many
_MAX_JOINT_STEP = 0.15  # rad; a larger step of a retreat is near a singularity


@dataclass(frozen=True)
class FreeSpace:
    """The configurations at which each of P pairs of shapes keeps its entry of `clearances`, (P,) in m.

    Single points are tested with `reserves`, (P,), more. That lets a few points prove that a whole line is clear.
    """

    pairs: ShapePairs
    clearances: Array
    reserves: Array

    @classmethod
    def of(cls, model: CollisionModel, clearance: float, q: Array) -> "FreeSpace":
        """Returns the space in which the arm stays `clearance`, m, from every body, for a path that starts at q.

        A pair that is nearer in every configuration, such as the shoulder and the floor, keeps its distance at q.
        """
        pairs, with_body = model.shape_pairs, pairs_with_body(model)
        clearances = np.where(with_body, clearance, min(clearance, _SELF_CLEARANCE))
        space = cls(pairs, clearances, np.maximum(_RESERVE * clearances, _MIN_RESERVE))
        near = np.flatnonzero(space.gaps(q) < 0)
        samples = np.random.default_rng(0).uniform(*sampling_range(model.robot, q[None]), (_SAMPLES, len(q)))
        distances = np.array([pairs.distances(each, pairs=near) for each in (q, *samples)])
        always = distances.max(axis=0) < (space.clearances + space.reserves)[near]
        relaxed = space.relaxed_at(q)
        space.clearances[near[always]] = relaxed.clearances[near[always]]
        space.reserves[near[always]] = relaxed.reserves[near[always]]
        space.clearances[near[np.ptp(distances, axis=0) < 1e-6]] = -np.inf  # no joint changes their distance
        return space

    def gaps(self, q: Array) -> Array:
        """Each pair's distance less its clearance and reserve, (P,) in m. A positive one may be a lower bound."""
        wanted = self.clearances + self.reserves
        return self.pairs.distances(q, wanted) - wanted

    def contains(self, q: Array) -> bool:
        return bool((self.gaps(q) >= 0).all())

    def blocking_pair(self, start: Array, end: Array) -> int | None:
        """A pair that comes too near on the straight line between two configurations; None if the line is clear."""
        found = self.pairs.collision_between(start, end, self.clearances + self.reserves, self.reserves)
        return found and found[1]

    def is_clear(self, path: Array) -> bool:
        """Whether the straight lines between the rows of `path`, (N, n), are clear."""
        return all(self.blocking_pair(start, end) is None for start, end in pairwise(path))

    def finer(self) -> "FreeSpace":
        """The same clearances with a quarter of the reserves: tests take longer, and pass narrower gaps."""
        return replace(self, reserves=np.minimum(self.reserves, np.maximum(self.reserves / 4, _SLACK)))

    def relaxed_at(self, q: Array) -> "FreeSpace":
        """A larger space, which contains q. Only the pairs that are too near at q have less clearance in it."""
        distances = self.pairs.distances(q, self.clearances + self.reserves)
        kept = np.minimum(_KEPT * distances, distances) - _SLACK
        clearances = np.where(distances > self.clearances + _SLACK, self.clearances, kept)
        too_near = distances < self.clearances + self.reserves
        return FreeSpace(
            self.pairs, clearances, np.where(too_near, (distances - clearances) / 2, self.reserves)
        )

    def union(self, other: "FreeSpace") -> "FreeSpace":
        """A space that contains both."""
        clearances = np.minimum(self.clearances, other.clearances)
        wanted = np.minimum(self.clearances + self.reserves, other.clearances + other.reserves)
        reserves = np.subtract(wanted, clearances, where=np.isfinite(wanted), out=self.reserves.copy())
        return FreeSpace(self.pairs, clearances, reserves)


def pairs_with_body(model: CollisionModel) -> Array:
    """For each pair of shapes, whether one of the two belongs to a body, and not to the arm."""
    pairs, bodies = model.shape_pairs, set(model.names_by_label)
    return np.array([not bodies.isdisjoint(pairs.labels(pair)) for pair in pairs.all], bool)


def sampling_range(robot: Robot, ends: Array) -> tuple[Array, Array]:
    """The joints' limits, but no further than half a turn from the rows of `ends`."""
    return np.maximum(robot.lower, ends.min(axis=0) - np.pi), np.minimum(
        robot.upper, ends.max(axis=0) + np.pi
    )


def retreat(robot: Robot, space: FreeSpace, q: Array) -> Array | None:
    """A short path, (N, n), from q into `space`, on which nothing comes much nearer than it is at q; or None.

    The tool moves in a straight line: back along its own axis, up, or along another axis of the tool or the base.
    """
    if space.contains(q):
        return q[None]
    relaxed, axes = space.relaxed_at(q), robot.fk(q)[:3, :3].T
    directions = np.vstack([-axes[2], [0, 0, 1], axes, -axes[:2], np.eye(3)[:2], -np.eye(3)])
    distinct = np.sort(np.unique(directions.round(3) + 0.0, axis=0, return_index=True)[1])
    lines = [([q], _straight_line(robot, q, direction)) for direction in directions[distinct]]
    while lines:  # all lines advance together, so the shortest is found
        going = []
        for path, points in lines:
            if (point := next(points, None)) is not None and relaxed.contains(point):
                path.append(point)
                if not space.contains(point):
                    going.append((path, points))
                elif relaxed.is_clear(np.array(path)):
                    return without_needless_corners(relaxed, np.array(path))
        lines = going
    return None


def without_needless_corners(space: FreeSpace, path: Array) -> Array:
    """The path, (N, n), with a straight line from each corner to the furthest one that can be reached so."""
    kept = [0]
    while (here := kept[-1]) < len(path) - 1:
        further = range(len(path) - 1, here + 1, -1)
        kept.append(next((row for row in further if space.is_clear(path[[here, row]])), here + 1))
    return path[kept]


def _straight_line(robot: Robot, q: Array, direction: Array) -> Iterator[Array]:
    """Configurations that move the TCP along a direction, by Δq = J⁺ Δx, until a limit or a singularity."""
    rows = robot.chain.freedom.rows_and_rank[0]
    displacement = np.concatenate([_RETREAT_STEP * direction, np.zeros(3)])
    # An arm with too few joints keeps its tool's orientation as well as it can.
    weights = np.repeat([1.0, 1.0 if rows == 6 else 0.05], 3)
    for _ in range(_RETREAT_STEPS):
        step = np.linalg.lstsq(weights[:, None] * robot.chain.jacobian(q), displacement, rcond=1e-4)[0]
        q = q + step
        if (
            not 1e-6 < np.abs(step).max() < _MAX_JOINT_STEP
            or (q < robot.lower).any()
            or (q > robot.upper).any()
        ):
            return
        yield q
