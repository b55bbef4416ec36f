"""The distances of pairs of convex shapes, at one configuration and along a straight line in joint space."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....assets.frames import Array, pin
from ..chain import Scratch
from ..robot import Robot
from .shapes import ConvexShape, coal

Indices = NDArray[np.intp]
_FEW_PAIRS = 10  # for these, coal is quicker than the bounds
_MAX_TRAVEL = 10.0  # m, of a prismatic joint with no limits


class ShapePairs:
    """P pairs of shapes, given by their indices in `shapes`. A distance is in m, and negative where shapes overlap."""

    def __init__(self, robot: Robot, shapes: Sequence[ConvexShape], pairs: Sequence[tuple[int, int]]) -> None:
        self.shapes, self.pairs = shapes, np.array(pairs, np.intp).reshape(-1, 2)
        self.all: Indices = np.arange(len(pairs))
        self._kinematics = Scratch(robot.pinocchio_model())
        self._joints = np.array([shape.joint for shape in shapes], np.intp)
        self._placements = np.reshape([shape.placement for shape in shapes], (-1, 4, 4))
        self._half_sizes = np.reshape([shape.half_size for shape in shapes], (-1, 3))
        self._radii = np.array([shape.radius for shape in shapes])
        # For a quick bound, the smaller shape of a pair is taken as a sphere and the larger as a box.
        by_size = np.argsort(self._radii[self.pairs], axis=1, kind="stable")
        self._smaller, self._larger = np.take_along_axis(self.pairs, by_size, axis=1).T
        # A joint that moves both shapes of a pair does not change their distance.
        moves_one = np.arange(robot.dof) >= self._joints[self.pairs].min(axis=1)[:, None]
        self.levers: Array = self._shape_levers(robot)[self.pairs].max(axis=1) * moves_one

    def labels(self, pair: int) -> tuple[str, str]:
        one, other = self.pairs[pair]
        return self.shapes[one].label, self.shapes[other].label

    def joint_poses(self, q: Array) -> Array:
        """The poses of the world's frame and of each joint's, (n + 1, 4, 4)."""
        model, data = self._kinematics.model, self._kinematics.data
        pin.forwardKinematics(model, data, q)
        poses = data.oMi
        return np.array([poses[joint].homogeneous for joint in range(model.njoints)])

    def distances(self, q: Array, within: Array | float = np.inf, pairs: Indices | None = None) -> Array:
        """The distances of these pairs, or of all. One that is above `within` may be a lower bound."""
        pairs = self.all if pairs is None else pairs
        poses = self.joint_poses(q)[self._joints] @ self._placements
        if len(pairs) <= _FEW_PAIRS:
            return np.array(self._exact(poses, pairs))
        distances = self._lower_bounds(poses, pairs)
        near = distances <= np.maximum(within, 0)
        distances[near] = self._exact(poses, pairs[near])
        return distances

    def collision_between(
        self, start: Array, end: Array, clearances: Array, tolerances: Array, earliest: bool = False
    ) -> tuple[float, int] | None:
        """Finds a point of the line from `start` to `end` at which a pair is nearer than its clearance, (P,).

        It returns the fraction of the way and the pair, or None. Along a piece Δq, a distance changes by at most
        λ = levers · |Δq|. So it stays above (d₀ + d₁ − λ) / 2, with d₀ and d₁ at the ends. The pieces are halved until
        that is above the clearance less the tolerance, (P,) (Schwarzer, Saha and Latombe, 2005).
        """
        sweeps = self.levers @ np.abs(end - start)
        found: tuple[float, int] | None = None

        def gaps_at(fraction: float, pairs: Indices, length: float) -> Array:
            nonlocal found
            wanted = clearances[pairs]
            q = start + fraction * (end - start)
            gaps = self.distances(q, wanted + sweeps[pairs] * length / 8, pairs) - wanted
            if gaps.min(initial=0) < 0 and (found is None or fraction < found[0]):
                found = fraction, int(pairs[gaps.argmin()])
            return gaps

        at_end = gaps_at(1.0, self.all, 0.0)
        if found and not earliest:
            return found
        pieces = deque([(0.0, 1.0, self.all, gaps_at(0.0, self.all, 0.0), at_end)])
        while pieces and (earliest or not found):
            low, high, pairs, at_low, at_high = pieces.pop() if earliest else pieces.popleft()
            if found and low >= found[0]:
                break
            sweep, tolerance = sweeps[pairs] * (high - low), tolerances[pairs]
            unproven = (at_low + at_high + 2 * tolerance < sweep) | ((at_high < 0) & (sweep > tolerance))
            if unproven.any():
                middle, pairs = (low + high) / 2, pairs[unproven]
                at_middle = gaps_at(middle, pairs, high - low)
                pieces.append((middle, high, pairs, at_middle, at_high[unproven]))
                pieces.append((low, middle, pairs, at_low[unproven], at_middle))
        return found

    def _lower_bounds(self, poses: Array, pairs: Indices) -> Array:
        spheres, boxes = self._smaller[pairs], self._larger[pairs]
        offsets = poses[spheres, :3, 3] - poses[boxes, :3, 3]
        in_box = np.einsum("pi,pij->pj", offsets, poses[boxes, :3, :3])
        outside = np.maximum(np.abs(in_box) - self._half_sizes[boxes], 0)
        return np.sqrt(np.einsum("pi,pi->p", outside, outside)) - self._radii[spheres]

    def _exact(self, poses: Array, pairs: Indices) -> list[float]:
        indices, distances = self.pairs[pairs].tolist(), []
        request, result = coal.DistanceRequest(), coal.DistanceResult()
        placed = {
            index: (self.shapes[index].geometry, coal.Transform3s(poses[index, :3, :3], poses[index, :3, 3]))
            for index in {index for pair in indices for index in pair}
        }
        for one, other in indices:
            result.clear()
            distances.append(coal.distance(*placed[one], *placed[other], request, result))
        return distances

    def _shape_levers(self, robot: Robot) -> Array:
        """(shapes, n): the most that any point of a shape moves for a unit of each joint, m/rad or m/m."""
        travels = (
            np.minimum(np.maximum(np.abs(robot.lower), np.abs(robot.upper)), _MAX_TRAVEL) * robot.prismatic
        )
        offsets = np.array([link[:3, 3] for link in robot.chain.links[1:]])
        levers = np.zeros((len(self.shapes), robot.dof))
        for row, shape in zip(levers, self.shapes):
            reach = np.linalg.norm(shape.placement[:3, 3]) + shape.radius
            for joint in reversed(range(shape.joint)):
                offset = offsets[joint] if joint < shape.joint - 1 else np.zeros(3)
                row[joint] = 1.0 if robot.prismatic[joint] else reach + np.linalg.norm(offset[:2])
                reach += np.linalg.norm(offset) + travels[joint]
        return levers
