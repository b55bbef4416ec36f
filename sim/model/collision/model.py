"""The collision model of an arm among obstacles."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import combinations, pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....assets.frames import Array
from ...diagnostics import Diagnostic, note
from ...errors import InputError, unknown
from ..robot import Robot
from .pairs import ShapePairs
from .self_collision import LinkPair, colliding_links
from .shapes import TOOL, ArmShapes, ConvexShape, Obstacle, obstacle_shapes

ROUNDING = 1e-6  # m, of coal's distances. Bodies that only touch do not overlap.
_PATH_TOLERANCE = 1e-4  # m


class Nearest(NamedTuple):
    """The least distance, m, which is negative in an overlap; and the labels of the two things."""

    distance: float
    thing: str
    other: str


class Collision(NamedTuple):
    """The first point of a path that is too near: `q` is `fraction` of the way from row `row` to the next row."""

    row: int
    fraction: float
    q: Array
    distance: float
    thing: str
    other: str


class CollisionModel:
    """An arm with its tool, the parts that it holds, and obstacles. A model never changes: its methods return copies.

    It checks the moving links and the held parts against the obstacles and against each other. `obstacles` holds every
    body by name. The pose of one that is `held` is the pose at which it was picked up. `grip_width` is in m, and None
    without a gripper. A link with no shape is taken as a rod of `rod_radius`, m, by default 2% of the arm's length.
    `rods` names those links, and `diagnostics` has a note on them.
    """

    def __init__(
        self,
        robot: Robot,
        obstacles: Iterable[Obstacle] = (),
        self_collision: bool = True,
        rod_radius: float | None = None,
    ) -> None:
        self.robot, self._arm = robot, ArmShapes(robot, rod_radius)
        self.obstacles = {obstacle.name: obstacle for obstacle in obstacles}
        self.grip_width = robot.gripper.max_width if robot.gripper else None
        self._bodies = {name: obstacle_shapes(obstacle) for name, obstacle in self.obstacles.items()}
        self._grasps: dict[str, Array] = {}  # the pose of each held part in the last joint's frame
        self._ignored: frozenset[str] = frozenset()
        self._allowed: frozenset[frozenset[str]] = frozenset()
        self._link_pairs = set(self._colliding_links() if self_collision else ())
        self.rods = tuple(self._arm.rods)
        self.diagnostics: tuple[Diagnostic, ...] = ()
        if rods := ", ".join(f"'{name}'" for name in self.rods):
            assumed = f"Collision checks assume rods of radius {1e3 * self._arm.rod_radius:.3g} mm."
            message = f"These links of {robot.name} have no collision shape: {rods}. {assumed}"
            self.diagnostics = (note("missing_shapes", message),)

    @property
    def held(self) -> tuple[str, ...]:
        """The names of the parts that move with the tool."""
        return tuple(self._grasps)

    @property
    def carried_labels(self) -> tuple[str, ...]:
        """The tool and the held parts, named as `nearest` names them."""
        return (TOOL, *(self.obstacles[name].label for name in self.held))

    @property
    def names_by_label(self) -> dict[str, str]:
        """Each obstacle's name, by the label that `nearest` gives it."""
        return {obstacle.label: name for name, obstacle in self.obstacles.items()}

    def holding(self, name: str, q: ArrayLike) -> "CollisionModel":
        """Returns a copy in which this obstacle moves with the tool, from where it is when the arm is at q."""
        self._require_known([name])
        grasp = np.linalg.inv(self._last_joint_pose(q)) @ self.pose_of(name, q)
        return self._with(_grasps={**self._grasps, name: grasp})

    def released(self, q: ArrayLike) -> "CollisionModel":
        """Returns a copy in which the held parts stay where they are when the arm is at q."""
        left = {name: replace(self.obstacles[name], pose=self.pose_of(name, q)) for name in self.held}
        return self._with(obstacles=self.obstacles | left, _grasps={})

    def with_grip_width(self, width: float) -> "CollisionModel":
        """Returns a copy with the fingers this far apart, m, within the gripper's limits."""
        gripper = self.robot.gripper
        return self._with(grip_width=gripper.within_limits(width)[0]) if gripper else self

    def adding(self, *obstacles: Obstacle) -> "CollisionModel":
        """Returns a copy with these obstacles too. Each replaces any body of the same name, even a held one."""
        new = {obstacle.name: obstacle for obstacle in obstacles}
        bodies = self._bodies | {name: obstacle_shapes(obstacle) for name, obstacle in new.items()}
        grasps = {name: grasp for name, grasp in self._grasps.items() if name not in new}
        return self._with(obstacles=self.obstacles | new, _bodies=bodies, _grasps=grasps)

    def ignoring(self, *names: str) -> "CollisionModel":
        """Returns a copy that does not check these obstacles. They stay in `obstacles`."""
        self._require_known(names)
        return self._with(_ignored=self._ignored | set(names))

    def allowing(self, thing: str, other: str) -> "CollisionModel":
        """Returns a copy in which these two may touch. They are named as `nearest` names them."""
        return self._with(_allowed=self._allowed | {frozenset((thing, other))})

    def pose_of(self, name: str, q: ArrayLike) -> Array:
        """Returns an obstacle's pose in the world, (4, 4), when the arm is at q."""
        if name in self._grasps:
            return self._last_joint_pose(q) @ self._grasps[name]
        return self.obstacles[name].pose

    def nearest(self, q: ArrayLike) -> Nearest:
        """Returns the two things that are nearest to each other at q. With nothing to check, the distance is inf."""
        q, pairs = self.robot.chain.finite_joints(q, "q"), self.shape_pairs
        if not len(pairs.all):
            return Nearest(inf, "the arm", "nothing")
        likeliest = pairs.all[[pairs.distances(q, 0.0).argmin()]]
        distances = pairs.distances(q, pairs.distances(q, pairs=likeliest)[0])
        return Nearest(float(distances.min()), *pairs.labels(int(distances.argmin())))

    def is_clear(self, q: ArrayLike, clearance: float = 0.0) -> bool:
        """Whether all things are at least `clearance` apart at q, m. A negative clearance allows that much overlap."""
        distances = self.shape_pairs.distances(self.robot.chain.finite_joints(q, "q"), clearance)
        return bool((distances >= clearance - ROUNDING).all())

    def first_collision(self, path: ArrayLike, clearance: float = 0.0) -> Collision | None:
        """Returns the first point at which a path, (N, n), is not clear; or None.

        The path is straight in joint space between its rows. Every point of it is checked, to 0.1 mm.
        """
        rows = [self.robot.chain.finite_joints(q, "each row of the path") for q in np.atleast_2d(path)]
        pairs = self.shape_pairs
        clearances = np.full(len(pairs.all), clearance - ROUNDING)
        tolerances = np.full(len(pairs.all), _PATH_TOLERANCE)
        for row, (start, end) in enumerate(pairwise(rows * 2 if len(rows) == 1 else rows)):
            if found := pairs.collision_between(start, end, clearances, tolerances, earliest=True):
                fraction, pair = found
                q = start + fraction * (end - start)
                distance = float(pairs.distances(q, pairs=pairs.all[[pair]])[0])
                return Collision(row, fraction, q, distance, *pairs.labels(pair))
        return None

    @cached_property
    def shape_pairs(self) -> ShapePairs:
        """All the pairs of shapes that are checked. The first of a pair is the one further along the arm."""
        arm, last = self._arm.at_width(self.grip_width), self.robot.dof
        bodies: list[ConvexShape] = []
        for name, obstacle in self.obstacles.items():
            pose, joint = (self._grasps[name], last) if name in self._grasps else (obstacle.pose, 0)
            if name not in self._ignored:
                bodies += [shape.moved(pose, joint=joint) for shape in self._bodies[name]]
        shapes = [*arm, *bodies]

        def is_checked(one: int, other: int) -> bool:
            a, b = shapes[one], shapes[other]
            if a.joint <= b.joint or frozenset((a.label, b.label)) in self._allowed:
                return False
            return max(one, other) >= len(arm) or (b.owner, a.owner) in self._link_pairs

        moving = [index for index, shape in enumerate(shapes) if shape.joint]
        pairs = [(one, other) for one in moving for other in range(len(shapes)) if is_checked(one, other)]
        return ShapePairs(self.robot, shapes, pairs)

    def _colliding_links(self) -> list[LinkPair]:
        shapes = self._arm.at_width(self.grip_width)
        indices = [
            (a, b) for a, b in combinations(range(len(shapes)), 2) if shapes[b].joint > shapes[a].joint + 1
        ]
        pairs = ShapePairs(self.robot, shapes, indices)

        def overlapping_at(q: Array) -> set[LinkPair]:
            return {(shapes[a].owner, shapes[b].owner) for a, b in pairs.pairs[pairs.distances(q, 0.0) < 0]}

        return colliding_links(self.robot, {shape.owner: shape.joint for shape in shapes}, overlapping_at)

    def _last_joint_pose(self, q: ArrayLike) -> Array:
        return self.shape_pairs.joint_poses(self.robot.chain.finite_joints(q, "q"))[-1]

    def _require_known(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.obstacles:
                raise InputError(unknown("body", name, self.obstacles))

    def _with(self, **changes: Any) -> "CollisionModel":
        other = copy(self)
        vars(other).pop("shape_pairs", None)
        vars(other).update(changes)
        return other
