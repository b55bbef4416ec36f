"""Curves in space, run through at constant speed as s goes from 0 to 1."""

from math import atan2, pi

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note
from ...sim.errors import bad_value
from ...sim.input.notes import report

_ROUNDING = 0.001  # m, of points as people type them
_MAX_SENSITIVITY = 20  # of the arc's position to an error in one of its points
_COLLINEAR = "lies on one line with the arc's start and end"
_WHOLE_CIRCLE = "Set the three points well apart; a whole circle takes two arcs"


class Segment:
    """The straight line from `start` to `end`, each (3,) in m."""

    def __init__(self, start: Array, end: Array) -> None:
        self._start, self._span = start, end - start
        self.length = float(np.linalg.norm(self._span))

    def at(self, s: float) -> Array:
        return self._start + s * self._span


class CircleArc:
    """The arc from `start` through `via` to `end`, which may be more than half a circle."""

    def __init__(self, start: Array, via: Array, end: Array) -> None:
        a, b = via - start, end - start
        sides = np.linalg.norm([a, b, b - a], axis=1)
        if sides[1] <= 1e-6 * sides[0]:
            raise bad_value("via", f"{_COLLINEAR}, which meet. {_WHOLE_CIRCLE}")
        normal = np.cross(a, b)
        if np.linalg.norm(normal) <= 1e-6 * max(a @ a, b @ b):
            raise bad_value("via", f"{_COLLINEAR}; move it aside, or use a line")
        self.centre = start + np.cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
        self._x = start - self.centre  # x and y span the arc's plane, and are as long as its radius
        self._y = np.cross(normal / np.linalg.norm(normal), self._x)
        self._sweep = atan2((end - self.centre) @ self._y, (end - self.centre) @ self._x) % (2 * pi)
        self.length = float(np.linalg.norm(self._x)) * self._sweep
        # An error in a point moves the arc by about its bulge over the least height of the points' triangle.
        height = np.linalg.norm(normal) / sides.max()
        sensitivity = np.linalg.norm(self._x) * (1 - np.cos(self._sweep / 2)) / height
        if sensitivity > _MAX_SENSITIVITY and height < 10 * _ROUNDING:
            message = (
                f"the arc's start, 'via' and 'to' are within {1000 * height:.2g} mm of one line, so rounding "
                f"picks its circle: 0.1 mm moves it by about {0.1 * sensitivity:.0f} mm. {_WHOLE_CIRCLE}"
            )
            if height < _ROUNDING:
                raise bad_value("via", message)
            report(note("ill_conditioned", f"{message}."), "via")

    def at(self, s: float) -> Array:
        return self.centre + np.cos(s * self._sweep) * self._x + np.sin(s * self._sweep) * self._y


Curve = Segment | CircleArc
