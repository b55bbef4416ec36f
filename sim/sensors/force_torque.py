"""The wrist force/torque sensor."""

from typing import Any

import numpy as np

from ...assets.frames import Array
from ..input.parameters import Spec, parameter
from ..input.value_types import Force, Frequency, Seconds, Torque, Wrench
from ..kernels import clipped, inlined
from ..model.tool_dynamics import holding_wrench
from ..model.vectors import add, cross, subtract, to_local
from .calibration import Calibration


class SensorSpec(Spec):
    """The `sensor` section of a scenario. Left out, the sensor is perfect."""

    force_noise: Force = parameter(0, "1σ on each axis", ge=0)
    torque_noise: Torque = parameter(0, "1σ on each axis", ge=0)
    bias: Wrench = parameter((0, 0, 0, 0, 0, 0), "a constant offset, in the sensor's frame")
    force_range: Force | None = parameter(None, "readings saturate at ± this", gt=0)
    torque_range: Torque | None = parameter(None, "readings saturate at ± this", gt=0)
    delay: Seconds = parameter(0, "a whole number of periods", ge=0)
    cutoff: Frequency | None = parameter(None, "of the first-order filter on the compensated wrench", gt=0)
    calibration: Calibration | None = parameter(None, "left out: the model's tool, and no bias")

    @property
    def ranges(self) -> Array:
        """The size at which each axis saturates, (6,)."""
        return np.repeat([self.force_range or np.inf, self.torque_range or np.inf], 3)

    def errors(self, count: int, rng: np.random.Generator) -> Array:
        """The bias and noise of the next `count` readings, (count, 6)."""
        return self.bias + np.repeat([self.force_noise, self.torque_noise], 3) * rng.standard_normal(
            (count, 6)
        )


@inlined
def reading(outside: Any, body: Any, motion: Any, errors: Any, ranges: Any) -> Any:
    """clip(outside wrench + the tool's own + errors, ±ranges): force and torque in the sensor's frame.

    `outside` is about the world's origin, and comes from PyBullet's contact points; `motion` from its joints. Its own
    joint reaction counts the velocity terms twice, which is 0.4 N on a 0.8 kg tool in a fast move, at any step size.
    """
    position, axes, force = motion[0], motion[1], (outside[0], outside[1], outside[2])
    torque = subtract(outside[3:], cross(position, force))
    holding_force, holding_torque = holding_wrench(body, motion)
    fx, fy, fz = add(subtract(to_local(axes, force), holding_force), errors)
    tx, ty, tz = add(subtract(to_local(axes, torque), holding_torque), errors[3:])
    return (
        (clipped(fx, ranges[0]), clipped(fy, ranges[1]), clipped(fz, ranges[2])),
        (clipped(tx, ranges[3]), clipped(ty, ranges[4]), clipped(tz, ranges[5])),
    )
