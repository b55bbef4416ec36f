"""Outside loads that act during a window of time."""

from collections.abc import Iterable
from functools import reduce
from math import pi, sin
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ...assets.frames import Array
from ..errors import bad_value
from ..input.parameters import Spec, parameter
from ..input.value_types import Forces, Frequency, Seconds, Torques
from ..model import Robot
from ..model.joint_values import JointEfforts
from ..signals import TICK_SLACK


class Disturbance(Spec):
    """Acts for start ≤ t < stop: in full (step), rising from 0 to full (ramp), or as sin(2πf(t − start))."""

    type: str
    start: Seconds = parameter(0, "when it begins, s", ge=0)
    stop: Seconds | None = parameter(None, "when it ends, s; left out: never")
    shape: Literal["step", "ramp", "sine"] = parameter("step", "its profile in time")
    frequency: Frequency | None = parameter(None, "the sine's frequency, Hz", gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise bad_value("stop", f"must be later than start, {self.start:g} s")
        if self.shape == "ramp" and self.stop is None:
            raise bad_value("stop", "a ramp needs the time at which it reaches its full value; add it")
        if (self.shape == "sine") != (self.frequency is not None):
            raise bad_value("frequency", "give a frequency with 'shape: sine', and only then")
        return self

    def level(self, t: float) -> float:
        """The share of the full load that acts at time t."""
        stop = np.inf if self.stop is None else self.stop
        if not self.start <= t + TICK_SLACK < stop:
            return 0.0
        if self.frequency:
            return sin(2 * pi * self.frequency * (t - self.start))
        return (t - self.start) / (stop - self.start) if self.shape == "ramp" else 1.0


class JointLoad(Disturbance):
    """External efforts that act directly on the joints. The F/T sensor does not measure them."""

    value: JointEfforts = parameter(doc="each joint's load, N·m or N")


class ToolLoad(Disturbance):
    """A wrench on the tool, at the TCP."""

    force: Forces = parameter((0, 0, 0), "the force vector, N")
    torque: Torques = parameter((0, 0, 0), "the torque vector, N·m")
    frame: Literal["base", "tool"] = parameter("base", "the frame of both vectors")


DISTURBANCES: dict[str, type[Disturbance]] = {"joint_torque": JointLoad, "wrench": ToolLoad}


def loads_at(
    disturbances: Iterable[Disturbance], t: float, robot: Robot, q: Array
) -> tuple[Array | None, Array | None]:
    """The sum of the joint loads, (n,), and that of the wrenches at the TCP, (6,) in base axes. None for none."""
    efforts, wrenches = [], []
    for load in disturbances:
        if not (level := load.level(t)):
            continue
        if isinstance(load, JointLoad):
            efforts.append(level * load.value)
        elif isinstance(load, ToolLoad):
            halves = level * np.array([load.force, load.torque])
            wrenches.append((halves @ robot.fk(q)[:3, :3].T if load.frame == "tool" else halves).ravel())
    return reduce(np.add, efforts) if efforts else None, reduce(np.add, wrenches) if wrenches else None
