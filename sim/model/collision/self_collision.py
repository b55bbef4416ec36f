"""Chooses the pairs of the arm's links that may collide with each other."""

from collections.abc import Callable, Mapping
from itertools import combinations

import numpy as np

from ....assets.frames import Array
from ..robot import Robot

_POSES = 8
LinkPair = tuple[str, str]


def colliding_links(
    robot: Robot, joints_before: Mapping[str, int], overlapping_at: Callable[[Array], set[LinkPair]]
) -> list[LinkPair]:
    """All pairs but those that one joint connects, and those that overlap in every pose, as housings may.

    `joints_before` counts the arm's joints between the base and each link that has a shape. `overlapping_at(q)` gives
    the pairs that overlap at q, each in the order of `joints_before`.
    """
    centre = np.clip(0, robot.lower, robot.upper)
    limits = np.maximum(robot.lower, centre - np.pi), np.minimum(robot.upper, centre + np.pi)
    poses = [robot.home, *np.random.default_rng(0).uniform(*limits, (_POSES, robot.dof))]
    always_overlapping = set.intersection(*map(overlapping_at, poses))
    return [
        (one, other)
        for one, other in combinations(joints_before, 2)
        if abs(joints_before[one] - joints_before[other]) > 1 and (one, other) not in always_overlapping
    ]
