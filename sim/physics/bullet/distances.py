"""How far an arm's links are from each other and from a floor, in any pose."""

from contextlib import AbstractContextManager

import numpy as np

from ....assets.frames import Array
from ....assets.shapes import box
from ....assets.urdf import Link, urdf_text
from ...model import Robot
from .multibody import ROOT
from .self_collision import disable_adjacent_links
from .world import World


class CollisionDistances(AbstractContextManager["CollisionDistances"]):
    """The arm over a floor at a height. `lacks_shapes` says that some joint's link has no collision shape."""

    def __init__(self, robot: Robot, floor: float) -> None:
        self._world = World(1.0, robot.spec.gravity, visible=False)
        self._arm = arm = self._world.load(robot.urdf)
        slab = Link("floor", shapes=[box((0, 0, floor - 0.5), (40, 40, 1), "steel")])
        self._floor = self._world.load(urdf_text("floor", [slab]))
        self._joint_names, joints = robot.joint_names, [arm.joints[name] for name in robot.joint_names]
        self._pairs = disable_adjacent_links(arm, robot)
        self.pair_count, carriers = len(self._pairs), {ROOT: ROOT}
        for link, parent in enumerate(arm.parents):
            carriers[link] = link if link in joints else carriers[parent]
        self._links = [link for link in carriers if arm.is_movable(link) and arm.shape_count(link)]
        self.lacks_shapes = len({carriers[link] for link in self._links}) < robot.dof

    def __exit__(self, *_: object) -> None:
        self._world.close()

    def at(self, q: Array, within: float) -> Array:
        """The distance, up to `within` m, of `pair_count` pairs of links, and then of each link from the floor."""
        self._arm.place_joints(self._joint_names, q)
        heights = dict.fromkeys(self._links, within)
        for distance, link, *_ in self._arm.distances_to(self._floor, within):
            if link in heights:
                heights[link] = min(heights[link], distance)
        between_links = [self._arm.distance_between(*pair, within) for pair in self._pairs]
        return np.array([*between_links, *heights.values()])
