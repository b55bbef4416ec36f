"""How far an arm's links are from each other and from a floor, in any pose."""

from typing import Self

import numpy as np

from ...assets.frames import Array
from ...assets.shapes import box
from ...assets.urdf import Link, urdf_text
from ..model import Robot
from .body import ROOT
from .self_collision import excuse_neighbours
from .world import World


class Room:
    """`shapeless` says that some joint moves no collision shape before the next."""

    def __init__(self, robot: Robot, floor: float) -> None:
        self._world = World(1.0, seen=False)
        self._arm = arm = self._world.load(robot.urdf, solid=True)
        slab = Link("floor", shapes=[box((0, 0, floor - 0.5), (40, 40, 1), "steel")])
        self._floor = self._world.load(urdf_text("floor", [slab]))
        self._joints = [arm.joints[name] for name in robot.joint_names]
        self._pairs = excuse_neighbours(arm, robot, self._joints)
        self.pair_count, carriers = len(self._pairs), {ROOT: ROOT}
        for link, parent in enumerate(arm.parents):
            carriers[link] = link if link in self._joints else carriers[parent]
        self._links = [link for link in carriers if arm.is_carried(link) and arm.is_solid(link)]
        self.shapeless = len({carriers[link] for link in self._links}) < robot.dof

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._world.close()

    def gaps(self, q: Array, within: float) -> Array:
        """For each pair of links that can meet, and for each link and the floor: up to `within` m."""
        for joint, position in zip(self._joints, q):
            self._arm.place_joint(joint, position)
        heights = dict.fromkeys(self._links, within)
        for gap, link, *_ in self._arm.gaps_to(self._floor, within):
            if link in heights:
                heights[link] = min(heights[link], gap)
        return np.array([*(self._arm.gap_between(*pair, within) for pair in self._pairs), *heights.values()])
