"""Sines and chirps in joint space."""

from collections.abc import Callable
from math import log, pi
from typing import Literal

import numpy as np

from ...assets.frames import Array
from ...sim.errors import bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Frequency, Seconds
from ...sim.model import Robot
from ...sim.model.joint_values import JointChanges, JointPositions
from ...sim.signals import Target
from .reference import Reference, Trajectory

# The angle φ(t), and its first two derivatives, each (N,).
_Angle = Callable[[Array], tuple[Array, Array, Array]]


class _Wave(Trajectory):
    def __init__(self, centre: Array, amplitude: Array, angle: _Angle, end: float | None) -> None:
        self._centre, self._amplitude, self._angle = centre, amplitude, angle
        self.endless, self.end = end is None, end or 0.0

    def __call__(self, t: Array, /) -> Target:
        angle, rate, rate_change = self._angle(t if self.endless else np.minimum(t, self.end))
        sin, cos, moving = np.sin(angle), np.cos(angle), self.endless | (t < self.end)
        shapes = sin, moving * rate * cos, moving * (rate_change * cos - rate**2 * sin)
        q, dq, ddq = (np.outer(shape, self._amplitude) for shape in shapes)
        return Target(self._centre + q, dq, ddq)


class _Oscillation(Reference):
    amplitude: JointChanges = parameter(doc="each joint's amplitude, rad or m")
    centre: JointPositions | None = parameter(
        None,
        "the joint positions to oscillate about, rad or m; left out: chosen so that it begins at `start`",
    )
    phase: Angle = parameter(0, "the phase at t = 0, rad")

    def first_point(self) -> Array | None:
        return None if self.centre is None else self.centre + self.amplitude * np.sin(self.phase)

    def _wave(self, robot: Robot, start: Array, angle: _Angle, end: float | None) -> Trajectory:
        centre = start - self.amplitude * np.sin(self.phase) if self.centre is None else self.centre
        margin = np.minimum(centre - robot.lower, robot.upper - centre)
        for joint in np.flatnonzero(np.abs(self.amplitude) > margin + 1e-9):
            excess = f"takes joint '{robot.joint_names[joint]}' past its limit, which is {margin[joint]:.4g}"
            advice = "Lower it, or give another 'centre'"
            raise bad_value(("amplitude", int(joint)), f"{excess} from the centre. {advice}")
        return _Wave(centre, self.amplitude, angle, end)


class Sine(_Oscillation):
    """q = centre + amplitude · sin(2π f t + phase), for as long as the run lasts."""

    frequency: Frequency = parameter(doc="the frequency f, Hz", gt=0)

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        rate = 2 * pi * self.frequency
        return self._wave(robot, start, lambda t: (rate * t + self.phase, rate + 0 * t, 0 * t), None)


class Chirp(_Oscillation):
    """A sine whose frequency goes from one value to another. Then it stays where it is."""

    start_frequency: Frequency = parameter(doc="the frequency at t = 0, Hz", ge=0)
    end_frequency: Frequency = parameter(doc="the frequency at the end of the sweep, Hz", gt=0)
    duration: Seconds = parameter(doc="the length of the sweep, s", gt=0)
    sweep: Literal["linear", "logarithmic"] = parameter("linear", "how the frequency changes with time")

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        first, last = 2 * pi * self.start_frequency, 2 * pi * self.end_frequency
        if self.sweep == "logarithmic" and not first:
            raise bad_value("start_frequency", "must be above 0 for a logarithmic sweep")

        def angle(t: Array) -> tuple[Array, Array, Array]:
            if self.sweep == "linear" or first == last:
                slope = (last - first) / self.duration
                return self.phase + first * t + slope * t**2 / 2, first + slope * t, slope + 0 * t
            rate = first * np.exp((growth := log(last / first) / self.duration) * t)
            return self.phase + (rate - first) / growth, rate, growth * rate

        return self._wave(robot, start, angle, self.duration)
