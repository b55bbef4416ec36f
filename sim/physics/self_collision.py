"""Lets the arm meet itself."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..model import Robot
from .body import ROOT, Body

_POSES = 8


def excuse_neighbours(arm: Body, robot: Robot, joints: Sequence[int]) -> list[tuple[int, int]]:
    """Switches off the pairs of links that one joint joins, or that overlap in any pose. Returns the other pairs."""
    carrier = {ROOT: 0}
    for link, parent in enumerate(arm.parents):
        carrier[link] = carrier[parent] + (link in joints)
    solid = [link for link in carrier if arm.is_solid(link)]
    apart = [(one, other) for one, other in combinations(solid, 2) if abs(carrier[one] - carrier[other]) > 1]
    always, centre = set(apart), np.clip(0, robot.lower, robot.upper)
    ends = np.maximum(robot.lower, centre - np.pi), np.minimum(robot.upper, centre + np.pi)
    for q in (robot.home, *np.random.default_rng(0).uniform(*ends, (_POSES, robot.dof))):
        for joint, position in zip(joints, q):
            arm.place_joint(joint, position)
        always = {pair for pair in always if arm.gap_between(*pair) < 0}
    kept = [pair for pair in apart if pair not in always]
    for one, other in set(combinations(solid, 2)) - set(kept):
        arm.ignore(one, arm, other)
    return kept
