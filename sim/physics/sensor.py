"""The wrist force/torque sensor."""

import numpy as np

from ...assets.frames import Array
from ..calibration import Calibration
from ..model import Robot
from ..model.tool_dynamics import SensorMotion, own_wrench_map
from ..model.vectors import components, cross, subtract, transposed_times
from ..parameters import Spec, parameter
from ..value_types import Force, Frequency, Seconds, Torque, Wrench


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


class WristSensor:
    """reading = clip(outside wrench + the tool's own + bias + noise, ±range), in the sensor's frame.

    The load comes from PyBullet's contact points and joint motion. Its own joint reaction is not used: it
    counts the velocity terms twice, which is 0.4 N on a 0.8 kg tool in a fast move, at any step size.
    """

    def __init__(self, spec: SensorSpec, robot: Robot, rng: np.random.Generator) -> None:
        self._own_wrench, self._bias, self._rng = own_wrench_map(robot._tool.inertia), spec.bias, rng
        self._noise = np.repeat([spec.force_noise, spec.torque_noise], 3)
        self._high = spec.ranges
        self._low = -self._high

    def errors(self, count: int) -> Array:
        """The bias and noise of the next `count` readings, (count, 6)."""
        return self._bias + self._noise * self._rng.standard_normal((count, 6))

    def read(self, outside: Array, motion: SensorMotion, errors: Array) -> Array:
        """One reading, (6,), or many, (N, 6). `outside` is about the world's origin."""
        position, rotation, terms = motion
        wrench = components(outside)
        force, torque = wrench[:3], subtract(wrench[3:], cross(position, wrench[:3]))
        load = self._own_wrench.dot(terms) + (
            transposed_times(rotation, force) + transposed_times(rotation, torque)
        )
        return np.minimum(np.maximum(load.T + errors, self._low), self._high)
