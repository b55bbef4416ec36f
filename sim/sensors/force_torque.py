"""The wrist force/torque sensor."""

import numpy as np

from ...assets.frames import Array
from ..input.parameters import Spec, parameter
from ..input.value_types import Force, Frequency, Seconds, Torque, Wrench
from .calibration import Calibration


class SensorSpec(Spec):
    """The `sensor` section of a scenario. Left out, the sensor is perfect."""

    force_noise: Force = parameter(0, "noise per axis, 1σ, N", ge=0)
    torque_noise: Torque = parameter(0, "noise per axis, 1σ, N·m", ge=0)
    bias: Wrench = parameter((0, 0, 0, 0, 0, 0), "a constant offset, in the sensor's frame")
    force_range: Force | None = parameter(None, "readings saturate at ± this, N", gt=0)
    torque_range: Torque | None = parameter(None, "readings saturate at ± this, N·m", gt=0)
    delay: Seconds = parameter(0, "latency, s; a whole number of periods", ge=0)
    cutoff: Frequency | None = parameter(
        None, "the compensated wrench's first-order low-pass cutoff, Hz", gt=0
    )
    calibration: Calibration | None = parameter(
        None, "a calibration file or section; left out: the model's tool, and no bias"
    )

    @property
    def ranges(self) -> Array:
        """The saturation limit of each axis, (6,): N, then N·m."""
        return np.repeat([self.force_range or np.inf, self.torque_range or np.inf], 3)

    def errors(self, count: int, rng: np.random.Generator) -> Array:
        """The bias and noise of the next `count` readings, (count, 6)."""
        deviations = np.repeat([self.force_noise, self.torque_noise], 3)
        return self.bias + deviations * rng.standard_normal((count, 6))
