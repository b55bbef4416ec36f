"""The wrist force/torque sensor's imperfections."""

import numpy as np

from ...assets.frames import Array
from ..parameters import Force, Frequency, Seconds, Spec, Torque, Wrench, parameter


class SensorSpec(Spec):
    """The `sensor` section of a scenario. Left out, the sensor is perfect."""

    force_noise: Force = parameter(0, "1σ on each axis", ge=0)
    torque_noise: Torque = parameter(0, "1σ on each axis", ge=0)
    bias: Wrench = parameter((0, 0, 0, 0, 0, 0), "a constant offset, in the sensor's frame")
    force_range: Force | None = parameter(None, "readings saturate at ± this", gt=0)
    torque_range: Torque | None = parameter(None, "readings saturate at ± this", gt=0)
    delay: Seconds = parameter(0, "a whole number of periods", ge=0)
    cutoff: Frequency | None = parameter(None, "of the first-order filter on the compensated wrench", gt=0)


class WristSensor:
    """reading[k] = clip(−reaction[k − delay] + bias + noise[k], ±range), in the sensor's frame.

    PyBullet reports what the flange exerts on the tool; a sensor reads the opposite.
    """

    def __init__(self, spec: SensorSpec, period: float, reactions: Array, rng: np.random.Generator) -> None:
        """`reactions` is (rows, 6), and is filled as the run goes on."""
        self.delay_ticks = round(spec.delay / period)
        self._reactions, self._bias, self._rng = reactions, spec.bias, rng
        self._noise = np.repeat([spec.force_noise, spec.torque_noise], 3)
        self._noisy = self._noise.any()
        self._high = np.repeat([spec.force_range or np.inf, spec.torque_range or np.inf], 3)
        self._low = -self._high

    def read(self, rows: int | Array) -> Array:
        """The reading, (6,) or (N, 6), made of these rows of the reactions. Each call draws new noise."""
        reading = self._bias - self._reactions[rows]
        if self._noisy:
            reading += self._noise * self._rng.standard_normal(reading.shape)
        return np.minimum(np.maximum(reading, self._low), self._high)
