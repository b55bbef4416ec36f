"""The joints' encoders."""

import numpy as np

from ...assets.frames import Array
from ..model import Robot


class Encoders:
    """A DC motor's encoder counts, and its speed is the change in a step. Any other is exact."""

    def __init__(self, robot: Robot, step: float) -> None:
        self._resolution = robot.motors.resolution if robot.drive == "dc_motor" and robot.motors else None
        self._step = step
        self._counted: Array | None = None

    def read(self, q: Array, dq: Array) -> tuple[Array, Array]:
        """The measured positions and speeds, (n,), for the true ones. Call it once a physics step."""
        if self._resolution is None:
            return q, dq
        counted = np.rint(q / self._resolution) * self._resolution
        counted.setflags(write=False)
        before, self._counted = counted if self._counted is None else self._counted, counted
        return counted, (counted - before) / self._step
