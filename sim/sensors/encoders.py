"""The joints' encoders."""

from collections import deque

import numpy as np

from ...assets.frames import Array
from ..model import Robot


class Encoders:
    """The joints' position sensors, with optional quantisation and noise.

    With DC motors, the speed is the difference of the quantised positions over one physics step. Otherwise it is the
    true speed plus the rate of the position error over one tick. Noise is drawn once a tick, whatever the substeps.
    """

    def __init__(self, robot: Robot, step: float, substeps: int, rng: np.random.Generator) -> None:
        self._resolution, self._noise = robot.imperfections.resolution, robot.imperfections.noise
        if robot.drive == "dc_motor" and robot.motors:
            self._resolution = np.where(self._resolution > 0, self._resolution, robot.motors.resolution)
        self._quantised, self._exact = self._resolution > 0, not (self._resolution.any() or self._noise.any())
        self._quantum = np.where(self._quantised, self._resolution, 1)
        self._dc_motor, self._step, self._substeps = robot.drive == "dc_motor", step, substeps
        self._rng = rng.spawn(1)[0] if self._noise.any() else None
        self._reads, self._noise_sample = 0, 0 * self._noise
        self._history: deque[Array] = deque(maxlen=1 if self._dc_motor else substeps)

    def read(self, q: Array, dq: Array) -> tuple[Array, Array]:
        """The measured positions and speeds, (n,), for the true ones. Call it once a physics step."""
        if self._exact:
            return q, dq
        if self._rng and not self._reads % self._substeps:
            self._noise_sample = self._noise * self._rng.standard_normal(len(q))
        self._reads += 1
        quantised = np.where(self._quantised, np.rint(q / self._quantum) * self._quantum, q)
        reading = quantised + self._noise_sample
        differenced = quantised if self._dc_motor else reading - q
        change = differenced - (self._history[0] if self._history else differenced)
        self._history.append(differenced)
        speed = change / self._step if self._dc_motor else dq + change / (self._substeps * self._step)
        reading.flags.writeable = speed.flags.writeable = False
        return reading, speed
