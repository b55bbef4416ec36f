"""What an episode draws at random, and from which ranges."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from ...assets.frames import Array
from ...sim.errors import bad_value
from ...sim.input.parameters import Spec, parameter
from ...sim.input.units import Dimension
from ...sim.input.value_types import (
    NOT_NEGATIVE,
    Angle,
    Length,
    Mass,
    Numbers,
    Position,
    Seconds,
    read_vector,
)


def _range(dimension: Dimension, least: float = 0.0) -> Any:
    def read(value: object) -> tuple[float, float]:
        low, high = read_vector(value, (dimension, dimension), spread=True).tolist()
        if not least <= low <= high:
            raise ValueError(f"give one value or [low, high], with {least:g} ≤ low ≤ high")
        return low, high

    return BeforeValidator(read)


# A task applies these ranges itself. The environment applies the others, to the arm and the sensor.
TASK_RANGES = ("pose_error", "yaw_error", "friction")
_Pair = tuple[float, float]


class Draw(NamedTuple):
    """One sample of the `Ranges`, for one episode. None leaves a value as the scenario has it."""

    pose_error: Array  # (3,), m
    yaw_error: float  # rad
    friction: float | None
    joint_friction: float
    payload: float
    masses: Array
    noise: float
    delay: float | None

    def friction_or(self, default: float) -> float:
        """Returns the drawn friction, or `default` if `randomize` has no range for it."""
        return default if self.friction is None else self.friction


class Ranges(Spec):
    """The keyword `randomize`. Every distribution is uniform. A range is [low, high], or one value to fix it."""

    pose_error: Length = parameter(
        0, "± on each axis, between the agent's estimate and the true position", ge=0
    )
    yaw_error: Angle = parameter(0, "± on the lever's yaw", ge=0)
    friction: Annotated[_Pair, _range("number")] | None = parameter(None, "the task's: N·m, or a coefficient")
    joint_friction: Annotated[_Pair, _range("number")] = parameter(0, "viscous, added to every joint")
    payload: Annotated[_Pair, _range("mass")] = parameter(0, "added at the tool's centre of mass")
    masses: Annotated[_Pair, _range("number", 0.01)] = parameter(1, "a factor, drawn for each link")
    noise: Annotated[_Pair, _range("number")] = parameter(1, "a factor on the sensor's noise")
    delay: Annotated[_Pair, _range("time")] | None = parameter(None, "of the sensor, rounded to whole ticks")
    push: Annotated[_Pair, _range("force")] = parameter(0, "the strength of random pushes on the tool")

    def draw(self, rng: np.random.Generator, dof: int) -> Draw:
        return Draw(
            pose_error=rng.uniform(-self.pose_error, self.pose_error, 3),
            yaw_error=rng.uniform(-self.yaw_error, self.yaw_error),
            friction=self.friction and rng.uniform(*self.friction),
            joint_friction=rng.uniform(*self.joint_friction),
            payload=rng.uniform(*self.payload),
            masses=rng.uniform(*self.masses, dof),
            noise=rng.uniform(*self.noise),
            delay=self.delay and rng.uniform(*self.delay),
        )


class ResetOptions(Spec):
    """The `options` of a reset, which replace drawn values. They need not be within the ranges."""

    pose_error: Position | None = parameter(None)
    yaw_error: Angle | None = parameter(None)
    friction: float | None = parameter(None, ge=0, allow_inf_nan=False)
    joint_friction: float | None = parameter(None, ge=0, allow_inf_nan=False)
    payload: Mass | None = parameter(None, ge=0)
    masses: Annotated[Numbers, NOT_NEGATIVE] | None = parameter(None)
    noise: float | None = parameter(None, ge=0, allow_inf_nan=False)
    delay: Seconds | None = parameter(None, ge=0)

    def given(self, dof: int) -> dict[str, Any]:
        """Returns the values that were given, as fields of a Draw for an arm with `dof` joints."""
        values = {name: value for name, value in self if value is not None}
        if self.masses is not None:
            if len(self.masses) not in (1, dof) or not self.masses.all():
                raise bad_value("masses", f"give {dof} factors above 0, or one for all")
            values["masses"] = np.full(dof, self.masses)
        return values
