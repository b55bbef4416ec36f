"""Sines and chirps in joint space."""

from collections.abc import Callable
from math import pi
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from ...assets.frames import Array
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import parameter
from ...sim.input.unit_checks import checked_quantity
from ...sim.input.units import Dimension
from ...sim.input.value_types import ARRAY_SCHEMA, Seconds, read_vector
from ...sim.model import Robot
from ...sim.model.joint_values import JointChanges, JointPositions
from ...sim.signals import Target
from .reference import Reference, Trajectory

# The angle φ(t), and its first two derivatives, at times (N, 1). Each is (N, 1), or (N, n) with one for each joint.
_Angle = Callable[[Array], tuple[Array, Array, Array]]


def _one_or_per_joint(dimension: Dimension) -> Any:
    def read(value: Any, info: ValidationInfo) -> float | Array:
        if isinstance(value, list | tuple | np.ndarray):
            robot = (info.context or {}).get("robot")
            dimensions: list[Dimension] = [dimension]
            values = read_vector(value, dimensions * len(robot.home if robot else value), spread=True)
        else:
            values = checked_quantity(value, dimension)
        if dimension == "frequency" and np.min(values) < 0:
            raise InputError(f"must not be negative, but holds {np.min(values):g}")
        return values

    return PlainValidator(read)


_AS_WRITTEN = PlainSerializer(lambda values: np.asarray(values).tolist())
_Frequencies = Annotated[float | Array, _one_or_per_joint("frequency"), _AS_WRITTEN, ARRAY_SCHEMA]
_Phases = Annotated[float | Array, _one_or_per_joint("angle"), _AS_WRITTEN, ARRAY_SCHEMA]


class _Wave(Trajectory):
    def __init__(self, centre: Array, amplitude: Array, angle: _Angle, end: float | None) -> None:
        self._centre, self._amplitude, self._angle = centre, amplitude, angle
        self.endless, self.end = end is None, end or 0.0

    def __call__(self, t: Array, /) -> Target:
        t = t[:, None]
        angle, rate, rate_change = self._angle(t if self.endless else np.minimum(t, self.end))
        sin, cos, moving = np.sin(angle), np.cos(angle), self.endless | (t < self.end)
        shapes = sin, moving * rate * cos, moving * (rate_change * cos - rate**2 * sin)
        q, dq, ddq = (shape * self._amplitude for shape in shapes)
        return Target(self._centre + q, dq, ddq)


class _Oscillation(Reference):
    amplitude: JointChanges = parameter(doc="each joint's amplitude, rad or m")
    centre: JointPositions | None = parameter(
        None,
        "the joint positions to oscillate about, rad or m; left out: chosen so that it begins at `start`",
    )
    phase: _Phases = parameter(0, "the phase at t = 0, rad: one for all joints, or one for each")

    def first_point(self) -> Array | None:
        return None if self.centre is None else self.centre + self.amplitude * np.sin(self.phase)

    def _require_moving(self, key: str, frequency: float | Array) -> None:
        if not np.any(frequency) or np.any((frequency == 0) & (self.amplitude != 0)):
            raise bad_value(key, "must be above 0. To keep a joint still, set its amplitude to 0")

    def _wave(self, robot: Robot, start: Array, angle: _Angle, end: float | None) -> Trajectory:
        centre = start - self.amplitude * np.sin(self.phase) if self.centre is None else self.centre
        margin = np.minimum(centre - robot.lower, robot.upper - centre)
        for joint in np.flatnonzero(np.abs(self.amplitude) > margin + 1e-9):
            excess = f"takes joint '{robot.joint_names[joint]}' past its limit, which is {margin[joint]:.4g}"
            advice = "Lower it, or give another 'centre'"
            raise bad_value(("amplitude", int(joint)), f"{excess} from the centre. {advice}")
        return _Wave(centre, self.amplitude, angle, end)


class Sine(_Oscillation):
    """A sine on each joint: q = centre + amplitude · sin(2π f t + phase), for as long as the run lasts."""

    frequency: _Frequencies = parameter(doc="the frequency f, Hz: one for all joints, or one for each")

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        self._require_moving("frequency", self.frequency)
        rate = 2 * pi * self.frequency
        return self._wave(robot, start, lambda t: (rate * t + self.phase, rate + 0 * t, 0 * t), None)


class Chirp(_Oscillation):
    """A sine whose frequency goes from one value to another. Then it stays where it is."""

    start_frequency: _Frequencies = parameter(doc="the frequency at t = 0, Hz: one, or one for each joint")
    end_frequency: _Frequencies = parameter(doc="the frequency at the end, Hz: one, or one for each joint")
    duration: Seconds = parameter(doc="the length of the sweep, s", gt=0)
    sweep: Literal["linear", "logarithmic"] = parameter("linear", "how the frequency changes with time")

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        self._require_moving("end_frequency", self.end_frequency)
        first, last = 2 * pi * self.start_frequency, 2 * pi * self.end_frequency
        if self.sweep == "logarithmic" and not np.all(first * last):
            key = "end_frequency" if np.all(first) else "start_frequency"
            raise bad_value(key, "must be above 0 for a logarithmic sweep")

        def angle(t: Array) -> tuple[Array, Array, Array]:
            if self.sweep == "linear":
                slope = (last - first) / self.duration
                return self.phase + first * t + slope * t**2 / 2, first + slope * t, slope + 0 * t
            rate = first * np.exp((growth := np.log(last / first) / self.duration) * t)
            # Where the frequency is constant, the growth is 0 and the angle is its limit, first · t.
            swept = np.divide(rate - first, growth, out=first * t + 0 * rate, where=growth != 0)
            return self.phase + swept, rate, growth * rate

        return self._wave(robot, start, angle, self.duration)
