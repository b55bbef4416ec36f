"""The joints' encoders."""

from collections import deque

import numpy as np

from ...assets.frames import Array
from ..model import Robot


class Encoders:
    """Exact, unless they count or are noisy. A DC motor's encoder counts, and its speed is the change in a step.

    Any other's speed is off by the change of its error over a tick, and its noise is drawn once a tick, so that
    neither depends on the substeps. With one step a tick, that is the difference of two readings.
    """

    def __init__(self, robot: Robot, step: float, substeps: int, rng: np.random.Generator) -> None:
        self._resolution, self._noise = robot.imperfections.resolution, robot.imperfections.noise
        if robot.drive == "dc_motor" and robot.motors:
            self._resolution = np.where(self._resolution > 0, self._resolution, robot.motors.resolution)
        self._counts, self._exact = self._resolution > 0, not (self._resolution.any() or self._noise.any())
        self._count = np.where(self._counts, self._resolution, 1)
        self._by_step, self._step, self._substeps = robot.drive == "dc_motor", step, substeps
        self._rng = rng.spawn(1)[0] if self._noise.any() else None
        self._reads, self._drawn = 0, 0 * self._noise
        self._earlier: deque[Array] = deque(maxlen=1 if self._by_step else substeps)

    def read(self, q: Array, dq: Array) -> tuple[Array, Array]:
        """The measured positions and speeds, (n,), for the true ones. Call it once a physics step."""
        if self._exact:
            return q, dq
        if self._rng and not self._reads % self._substeps:
            self._drawn = self._noise * self._rng.standard_normal(len(q))
        self._reads += 1
        counted = np.where(self._counts, np.rint(q / self._count) * self._count, q)
        reading = counted + self._drawn
        differenced = counted if self._by_step else reading - q
        change = differenced - (self._earlier[0] if self._earlier else differenced)
        self._earlier.append(differenced)
        speed = change / self._step if self._by_step else dq + change / (self._substeps * self._step)
        reading.flags.writeable = speed.flags.writeable = False
        return reading, speed
