"""Lets the arm's links collide with each other in a PyBullet world."""

from itertools import combinations

from ....assets.frames import Array
from ...model import Robot
from ...model.collision.self_collision import LinkPair, colliding_links
from .multibody import ROOT, MultiBody


def disable_adjacent_links(arm: MultiBody, robot: Robot) -> list[tuple[int, int]]:
    """Leaves only the pairs of links that `colliding_links` chooses, and returns their indices."""
    joints, counts = [arm.joints[name] for name in robot.joint_names], {ROOT: 0}
    for link, parent in enumerate(arm.parents):
        counts[link] = counts[parent] + (link in joints)
    shaped = {arm.link_names[link]: link for link in counts if arm.shape_count(link)}
    pairs = {(one, other): (shaped[one], shaped[other]) for one, other in combinations(shaped, 2)}

    def overlapping_at(q: Array) -> set[LinkPair]:
        arm.place_joints(robot.joint_names, q)
        return {names for names, links in pairs.items() if arm.distance_between(*links) < 0}

    kept = colliding_links(robot, {name: counts[link] for name, link in shaped.items()}, overlapping_at)
    for names, (one, other) in pairs.items():
        if names not in kept:
            arm.disable_collision(one, arm, other)
    return [pairs[names] for names in kept]
