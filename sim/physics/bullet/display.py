"""A copy of an arm and its scene for pictures and windows. It is posed and never stepped, so it cannot change a run."""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from ....assets.frames import Array
from ....assets.shapes import ball
from ....assets.urdf import Link, urdf_text
from ...model import Robot
from ..engine import urdf_with_fingers
from ..fingers import FingerDrive
from ..scene.description import BodyDescription
from .camera import View, picture
from .fingers import BulletFingers
from .scene import load_bodies
from .visuals import Visual, link_poses, visuals_of
from .window import Window
from .world import World

_ANY_STEP = 0.005  # s
_MARKER_RADIUS = 0.015  # m
# A trace's force is that of the step before its pose, so the surfaces may have parted by this much, m.
_MAX_PARTED = 0.02
_EQUALLY_NEAR = 0.001  # m


class Display:
    """`bodies` holds the scene's bodies, by name, for the caller to place. With `gui`, it can open a `window`."""

    def __init__(self, robot: Robot, bodies: Mapping[str, BodyDescription], gui: bool = False) -> None:
        self._world, self._joint_names = World(_ANY_STEP, robot.spec.gravity, gui), robot.joint_names
        self._arm, gripper = self._world.load(urdf_with_fingers(robot)), robot.gripper
        self._fingers = gripper and FingerDrive(BulletFingers(self._arm, gripper), gripper, _ANY_STEP)
        self.bodies = load_bodies(self._world, self._arm, bodies)
        self._multibodies = [self._arm, *(body.multibody for body in self.bodies.values())]
        self._marker = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._world.close()

    def place_arm(self, q: Array, grip_width: float | None = None) -> None:
        """Puts the joints at q, (n,), and any fingers at a width, m. Left out, the fingers are wide open."""
        self._arm.place_joints(self._joint_names, q)
        if self._fingers:
            self._fingers.place(np.inf if grip_width is None else grip_width)

    def place_marker(self, position: Sequence[float]) -> None:
        """Marks a point with a small ball."""
        if self._marker is None:
            link = Link("goal", shapes=[ball((0, 0, 0), _MARKER_RADIUS, "orange").trim()])
            self._marker = self._world.load(urdf_text("goal", [link]))
        self._marker.place(position)

    def picture(self, view: View, width: int, height: int) -> Array:
        """(height, width, 3) bytes of red, green and blue."""
        return picture(self._world.client, view, width, height)

    def window(self, view: View, panels: bool = False) -> Window:
        return Window(self._world.client, view, panels)

    def visuals(self) -> list[tuple[tuple[int, int], Visual]]:
        """Each visual shape, after the key of its link in `link_poses`."""
        return [
            ((index, link), visual)
            for index, body in enumerate(self._multibodies)
            for link, visual in visuals_of(body)
        ]

    def link_poses(self) -> dict[tuple[int, int], list[float]]:
        """The position and the quaternion x y z w of each link's frame."""
        return {
            (index, link): pose
            for index, body in enumerate(self._multibodies)
            for link, pose in link_poses(body).items()
        }

    def contact_point(self, name: str) -> Array | None:
        """The middle, (3,), of where the arm is nearest to a body; None if they are well apart."""
        if not (near := list(self.bodies[name].points_near_arm(_MAX_PARTED))):
            return None
        least = max(min(distance for distance, _ in near), 0)
        return np.mean([point for distance, point in near if distance < least + _EQUALLY_NEAR], axis=0)
