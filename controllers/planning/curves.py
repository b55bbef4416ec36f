"""Curves in space, run through at constant speed as s goes from 0 to 1."""

from math import atan2, pi
from typing import Protocol

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note
from ...sim.errors import bad_value
from ...sim.input.notes import report

_ROUNDING = 0.001  # m, of points as people type them
_MOST_GAIN = 20
_WHOLE_CIRCLE = "Set the three points well apart; a whole circle takes two arcs"


class Curve(Protocol):
    length: float

    def at(self, s: float) -> Array: ...


class Segment:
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
            raise bad_value(
                "via", f"lies on one line with the arc's start and end, which meet. {_WHOLE_CIRCLE}"
            )
        normal = np.cross(a, b)
        if np.linalg.norm(normal) <= 1e-6 * max(a @ a, b @ b):
            raise bad_value(
                "via", "lies on one line with the arc's start and end; move it aside, or use a line"
            )
        self.centre = start + np.cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
        self._out = start - self.centre
        self._ahead = np.cross(normal / np.linalg.norm(normal), self._out)
        self._sweep = atan2((end - self.centre) @ self._ahead, (end - self.centre) @ self._out) % (2 * pi)
        self.length = float(np.linalg.norm(self._out)) * self._sweep
        # An error in a point moves the arc by about its bulge over the least height of the points' triangle.
        height = np.linalg.norm(normal) / sides.max()
        gain = np.linalg.norm(self._out) * (1 - np.cos(self._sweep / 2)) / height
        if gain > _MOST_GAIN and height < 10 * _ROUNDING:
            doubt = (
                f"the arc's start, 'via' and 'to' are within {1000 * height:.2g} mm of one line, so rounding "
                f"picks its circle: 0.1 mm moves it by about {0.1 * gain:.0f} mm. {_WHOLE_CIRCLE}"
            )
            if height < _ROUNDING:
                raise bad_value("via", doubt)
            report(note("ill_conditioned", f"{doubt}."), "via")

    def at(self, s: float) -> Array:
        return self.centre + np.cos(s * self._sweep) * self._out + np.sin(s * self._sweep) * self._ahead
