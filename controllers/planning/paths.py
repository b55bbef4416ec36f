"""Moves of the TCP along a line or an arc. A curve is run through at constant speed as s goes from 0 to 1."""

from abc import abstractmethod
from math import atan2, pi
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from ...assets.frames import Array, pin, transform
from ...sim.diagnostics import note
from ...sim.errors import bad_value
from ...sim.input.notes import report
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angles, AngularSpeed, Length, Number, Position, Speed
from ...sim.model import Robot
from .arm_move import ArmMove, in_base
from .path_ik import orientation_diagnostics, solve_path_ik
from .reference import Trajectory
from .sequence import Chained, Still, last_point
from .timing import TimedPath

_NEGLIGIBLE = 1e-9  # m or rad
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


class _PathMove(ArmMove):
    """A move of the TCP along a curve, from its current pose, from rest to rest."""

    rpy: Angles | None = parameter(
        None, "the tool's roll, pitch and yaw at the end, rad; left out: unchanged"
    )
    orientation: Literal["hold", "before", "after", "during"] | None = parameter(
        None, "when the tool turns to `rpy`; left out: during the move"
    )
    speed: Speed = parameter(
        0.1, "the TCP's top speed, m/s; it is slower where a joint's limit requires", gt=0
    )
    acceleration: Number = parameter(0.5, "the TCP's acceleration along the path, m/s²", gt=0)
    turn_speed: AngularSpeed = parameter("45 deg/s", "the tool's top angular speed, rad/s", gt=0)

    @model_validator(mode="after")
    def _check_orientation(self) -> Self:
        if self.orientation not in (None, "hold") and self.rpy is None:
            raise bad_value("orientation", f"'{self.orientation}' needs 'rpy', the orientation to turn to")
        if self.orientation == "hold" and self.rpy is not None:
            report(note("unused_input", "is not used, since 'orientation' is 'hold'."), "rpy")
        return self

    @abstractmethod
    def curve(self, start: Array) -> Curve:
        """The TCP's path from the point `start`, (3,)."""

    def plan_in_base(self, robot: Robot, start: Array) -> Trajectory:
        pose = robot.fk(start)
        curve, turn = self.curve(pose[:3, 3]), np.zeros(3)
        if (rpy := None if self.orientation == "hold" else self.rpy) is not None:
            if not robot.chain.freedom.turns:
                message = f"{robot.name} has too few joints to choose its orientation; remove this"
                raise bad_value("rpy", message)
            turn = pin.log3(transform(rpy=rpy)[:3, :3] @ pose[:3, :3].T)
        legs = [(curve, turn)]
        if self.orientation == "before":
            legs = [(Segment(curve.at(0), curve.at(0)), turn), (curve, np.zeros(3))]
        elif self.orientation == "after":
            legs = [(curve, np.zeros(3)), (Segment(curve.at(1), curve.at(1)), turn)]
        parts = []
        for leg_curve, rotation in legs:
            parts.append(self._leg(robot, start, leg_curve, rotation))
            start = last_point(parts[-1])
        move = Chained(parts)
        if rpy is not None:
            move.diagnostics = orientation_diagnostics(robot, start, rpy)
        return move

    def _leg(self, robot: Robot, start: Array, curve: Curve, turn: Array) -> Trajectory:
        """Along `curve`, while the tool turns evenly by the rotation vector `turn`."""
        length, angle = max(curve.length, _NEGLIGIBLE), max(float(np.linalg.norm(turn)), _NEGLIGIBLE)
        if length == angle == _NEGLIGIBLE:
            return Still(start)
        rotation = robot.fk(start)[:3, :3]

        def pose_at(s: float) -> Array:
            return pin.SE3(pin.exp3(s * turn) @ rotation, curve.at(s)).homogeneous

        top_rate = min(self.speed / length, self.turn_speed / angle)
        # The turn takes as long to reach its speed as the travel does.
        top_rate_change = top_rate * self.acceleration / self.speed
        return TimedPath(robot, *solve_path_ik(robot, start, pose_at), top_rate, top_rate_change)


class Line(_PathMove):
    """Moves the TCP along a straight line, from rest to rest."""

    to: Position = parameter(doc="the TCP's end point, m")

    def points_in_base(self, frame: Array, tcp: Array) -> dict[str, Any]:
        return {"to": in_base(frame, self.to)}

    def curve(self, start: Array) -> Curve:
        return Segment(start, self.to)


class Arc(_PathMove):
    """Moves the TCP along a circular arc through `via` to `to`. With `plane`, each has only two coordinates."""

    via: list[Length] = parameter(doc="a point on the arc, m")
    to: list[Length] = parameter(doc="the TCP's end point, m")
    plane: Literal["xy", "xz", "yz"] | None = parameter(
        None, "keeps the arc parallel to this plane of its frame"
    )

    @model_validator(mode="after")
    def _check_coordinates(self) -> Self:
        axes = self.plane or "xyz"
        for key, point in (("via", self.via), ("to", self.to)):
            if len(point) != len(axes):
                raise bad_value(key, f"has {len(point)} values; give {', '.join(axes)}")
        return self

    def points_in_base(self, frame: Array, tcp: Array) -> dict[str, Any]:
        via, end = self._points(in_base(np.linalg.inv(frame), tcp))
        return {"via": in_base(frame, via), "to": in_base(frame, end), "plane": None}

    def curve(self, start: Array) -> Curve:
        return CircleArc(start, *self._points(start))

    def _points(self, start: Array) -> tuple[Array, Array]:
        axes = ["xyz".index(axis) for axis in self.plane or "xyz"]
        via, end = start.copy(), start.copy()
        via[axes], end[axes] = self.via, self.to
        return via, end
