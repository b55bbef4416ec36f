"""Where to put the camera."""

from collections.abc import Sequence
from math import radians, sin

import numpy as np

from ...assets.frames import Array, pin
from ...sim.model import Robot
from ...sim.physics.bullet.camera import FIELD_OF_VIEW, View

_MARGIN = 0.12  # m, for the thickness of links and for what the tool works on
_LEAST_CLOSE_UP = 0.8  # m, the distance from which the tool and the wrist are both seen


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


def view_of_tool(poses: Array, subjects: Sequence[Sequence[float] | Array], whole: View) -> View:
    """A view that holds the TCP's (N, 7) poses and the points that the tool works on. It is no wider than `whole`.

    The camera stands beside the arm and a little nearer to its base than the work, so neither hides the other.
    """
    view = view_around(np.nan_to_num(np.vstack([poses[:, :3], *subjects])))
    if view.distance > whole.distance:
        return whole
    nearest = poses[np.linalg.norm(poses[:, :3] - np.mean(subjects, axis=0), axis=1).argmin()]
    points_up = pin.Quaternion(nearest[3:]).matrix()[2, 2] > 0.7
    bearing = float(np.degrees(np.arctan2(view.centre[1], view.centre[0])))
    distance = max(1.2 * view.distance, _LEAST_CLOSE_UP)
    return View(view.centre, distance, yaw=bearing - 20, pitch=10 if points_up else -22)
