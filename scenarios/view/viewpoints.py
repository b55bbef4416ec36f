"""Where to put the camera."""

from collections.abc import Sequence
from math import radians, sin

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.physics.bullet.camera import FIELD_OF_VIEW, View

_MARGIN = 0.12  # m, for the thickness of links and for what the tool works on


def view_of(robot: Robot, q: Array, also: Sequence[Sequence[float]] = ()) -> View:
    """A view that holds the whole arm in each of the (N, n) poses, what lies just under its tool, and `also`."""
    tips = robot.fk(q)[:, :3, 3]
    joints = robot.chain.skeleton(q)
    return view_around(np.vstack([tips, tips - (0, 0, 2 * _MARGIN), *joints, *also]))


def view_around(points: Array) -> View:
    """A view that holds the (N, 3) points."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max() + _MARGIN / 2
    return View(tuple(centre.tolist()), float(radius / sin(radians(FIELD_OF_VIEW / 2))))
