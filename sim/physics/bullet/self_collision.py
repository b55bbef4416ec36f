"""Chooses the pairs of the arm's links that may collide with each other."""

from itertools import combinations

import numpy as np

from ...model import Robot
from .multibody import ROOT, MultiBody

_POSES = 8


def disable_adjacent_links(arm: MultiBody, robot: Robot) -> list[tuple[int, int]]:
    """Switches off the pairs of links that one joint joins, or that overlap in every pose. Returns the other pairs."""
    joints, joints_before = [arm.joints[name] for name in robot.joint_names], {ROOT: 0}
    for link, parent in enumerate(arm.parents):
        joints_before[link] = joints_before[parent] + (link in joints)
    solid = [link for link in joints_before if arm.shape_count(link)]
    not_adjacent = [
        (one, other)
        for one, other in combinations(solid, 2)
        if abs(joints_before[one] - joints_before[other]) > 1
    ]
    overlapping, centre = set(not_adjacent), np.clip(0, robot.lower, robot.upper)
    limits = np.maximum(robot.lower, centre - np.pi), np.minimum(robot.upper, centre + np.pi)
    for q in (robot.home, *np.random.default_rng(0).uniform(*limits, (_POSES, robot.dof))):
        arm.place_joints(robot.joint_names, q)
        overlapping = {pair for pair in overlapping if arm.distance_between(*pair) < 0}
    kept = [pair for pair in not_adjacent if pair not in overlapping]
    for one, other in set(combinations(solid, 2)) - set(kept):
        arm.disable_collision(one, arm, other)
    return kept
