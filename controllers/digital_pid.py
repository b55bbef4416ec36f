"""The sampled PID law, for any number of channels at once."""

from dataclasses import dataclass
from math import inf
from typing import Any, Literal

import numpy as np

from ..assets.frames import Array

Form = Literal["positional", "incremental"]


@dataclass
class DigitalPID:
    """Gains and thresholds are numbers or (n,) arrays, in continuous-time units; `dt` is the sample time.

        positional    u = Kp e + Σ Ki dt e + D
        incremental   u = u₁ + Kp (e − e₁) + Ki dt e + (D − D₁)

    D is −Kd ẏ, by differences of the measurement y through a lag of `filter_time`, so that a step in the set
    point gives no kick. With no filter and a steady set point, D − D₁ is the textbook Kd (e − 2e₁ + e₂) / dt.
    An error within `dead_band` counts as none, and one beyond `separation` is not integrated.
    With `anti_windup`, the positional sum stops while it would push further past `limit`, and the
    incremental form adds to the limited u₁.
    """

    kp: Any
    ki: Any
    kd: Any
    dt: float
    limit: Any = inf
    form: Form = "positional"
    anti_windup: bool = True
    separation: Any = inf
    dead_band: Any = 0.0
    filter_time: float = 0.0

    def __post_init__(self) -> None:
        self._sum = self._output = self._error = self._derivative = 0.0
        self._measured: Array | None = None

    def step(self, set_point: Array, measured: Array) -> Array:
        """The output for this sample, (n,), within ±limit. Both arguments are (n,), in the same unit."""
        error, lag = set_point - measured, self.filter_time
        magnitude = np.abs(error)
        error = error * (magnitude > self.dead_band)
        increment = self.ki * self.dt * error * (magnitude <= self.separation)
        measured_change = 0.0 if self._measured is None else measured - self._measured
        derivative = (lag * self._derivative - self.kd * measured_change) / (lag + self.dt)

        if self.form == "incremental":
            proportional_change = self.kp * (error - self._error)
            output = self._output + proportional_change + increment + (derivative - self._derivative)
        else:
            output = self.kp * error + self._sum + increment + derivative
        limited = np.minimum(np.maximum(output, -self.limit), self.limit)
        winding_up = self.anti_windup & ((output - limited) * increment > 0)
        self._sum = self._sum + increment * ~winding_up
        self._output = limited if self.anti_windup else output
        self._error, self._derivative, self._measured = error, derivative, measured
        return limited
