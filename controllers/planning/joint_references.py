"""References given in joint space."""

from typing import Self

import numpy as np
from pydantic import model_validator

from ...assets.frames import Array
from ...sim.errors import bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Seconds
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from ...sim.signals import TICK_SLACK, Target
from .piecewise import cubic_spline, quintic_moves
from .reference import Reference, Trajectory
from .sequence import Still


class _StepTrajectory(Trajectory):
    def __init__(self, before: Array, after: Array, at: float) -> None:
        self._before, self._after, self.end = before, after, at

    def __call__(self, t: Array, /) -> Target:
        q = np.where(t[:, None] + TICK_SLACK < self.end, self._before, self._after)
        return Target(q, np.zeros_like(q), np.zeros_like(q))


class Hold(Reference):
    """Holds the joints at their start positions."""

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return Still(start)


class Step(Reference):
    """Steps the joints from their start positions to `to`."""

    to: JointPositions = parameter(doc="the joint positions after the step, rad or m")
    at: Seconds = parameter(0, "the time of the step, s", ge=0)

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return _StepTrajectory(start, self.to, self.at)


class _ViaPoints(Reference):
    times: list[Seconds] = parameter(doc="the time at which each point is reached, s", min_length=2)
    points: list[JointPositions] = parameter(doc="a list of joint positions, rad or m")

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if len(self.times) != len(self.points):
            counts = f"{len(self.points)} points for {len(self.times)} times"
            raise bad_value("points", f"has {counts}; give one a time")
        if self.times[0] < 0 or (np.diff(self.times) <= 0).any():
            raise bad_value("times", "must start at 0 or later, and rise")
        return self

    def first_point(self) -> Array:
        return self.points[0]


class Cubic(_ViaPoints):
    """Cubics through via points, at rest at both ends, with continuous speed and acceleration."""

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return cubic_spline(np.array(self.times), np.array(self.points))


class Quintic(_ViaPoints):
    """A rest-to-rest quintic from each point to the next."""

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return quintic_moves(np.array(self.times), np.array(self.points))


class Stops(Reference):
    """Stands still at each point, and goes to the next by a rest-to-rest quintic."""

    points: list[JointPositions] = parameter(doc="a list of joint positions, rad or m", min_length=1)
    move_time: Seconds = parameter(1.5, "the time from one point to the next, s", gt=0)
    dwell: Seconds = parameter(1, "the time at each point, s", gt=0)

    def first_point(self) -> Array:
        return self.points[0]

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        arrivals = np.arange(len(self.points)) * (self.move_time + self.dwell)
        times = np.column_stack([arrivals, arrivals + self.dwell]).ravel()
        return quintic_moves(times, np.repeat(self.points, 2, axis=0))
