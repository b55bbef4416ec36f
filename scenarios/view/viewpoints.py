"""Where to put the camera."""

from collections.abc import Sequence
from math import atan2, cos, degrees, radians, sin

import numpy as np

from ...assets.frames import Array, pin
from ...sim.model import Robot
from ...sim.physics.bullet.camera import FIELD_OF_VIEW, View

_MARGIN = 0.12  # m, for the thickness of links and for what the tool works on
_WIDE_SWING = 0.25  # m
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
    """A view that holds the TCP's (N, 7) poses and the points that the tool works on; with no points, the whole scene.

    The camera stands beside the arm, so that the arm does not hide the work. It moves round towards the front if the
    tool travels across the arm's plane, and it looks up if the tool does.
    """
    path, view, pitch = poses[:, :3], whole, -22
    if subjects:
        view = min(view_around(np.vstack([path, *subjects])), whole, key=lambda each: each.distance)
        nearest = poses[np.linalg.norm(path - np.array(subjects).mean(axis=0), axis=1).argmin()]
        if pin.Quaternion(nearest[3:]).matrix()[2, 2] > 0.7:
            pitch = 10
    x, y, _ = path.mean(axis=0)
    bearing = atan2(y, x)
    sideways = np.ptp(path @ (-sin(bearing), cos(bearing), 0))
    yaw = degrees(bearing) + (45 if sideways > _WIDE_SWING else -20)
    return View(view.centre, max(1.2 * view.distance, _LEAST_CLOSE_UP), yaw, pitch)
