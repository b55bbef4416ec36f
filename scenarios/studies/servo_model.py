"""One joint's motor, speed loop and position loop: as transfer functions, and sampled."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy import signal

from ...assets.frames import Array
from ...controllers.digital_pid import DigitalPID
from ...sim.errors import InputError

LOOPS = ("motor", "speed", "position")
_POINTS = 4000
_MAX_SAMPLES = 1_000_000


class ServoDesign(NamedTuple):
    """A DC motor with a PI speed loop, kp + ki/s, inside a proportional position loop. Speeds are the joint's, rad/s.

    Speed over voltage is gain / (Ta Tm s² + Tm s + 1), with the electrical and mechanical time constants Ta and Tm, s.
    """

    name: str
    gain: float
    ta: float
    tm: float
    kp: float
    ki: float
    position_gain: float

    def open_loop(self, loop: str) -> tuple[Array, Array]:
        """Returns the open loop's numerator and denominator, highest power first. `loop` is one of LOOPS."""
        if loop == "motor":
            return np.array([self.gain]), np.trim_zeros(np.array([self.ta * self.tm, self.tm, 1]), "f")
        if loop == "speed":
            numerator, denominator = self.open_loop("motor")
            return np.polymul(numerator, [self.kp, self.ki]), np.polymul(denominator, [1, 0])
        numerator, denominator = self.closed_loop("speed")
        return self.position_gain * numerator, np.polymul(denominator, [1, 0])

    def closed_loop(self, loop: str) -> tuple[Array, Array]:
        numerator, denominator = self.open_loop(loop)
        return numerator, (denominator if loop == "motor" else np.polyadd(numerator, denominator))

    def horizon(self, loop: str) -> float:
        """A time by which the step response has settled, s."""
        rates = {"motor": 1 / self.tm, "speed": self.kp * self.gain / self.tm, "position": self.position_gain}
        return 10 / min(rates[loop], 1 / self.ta if self.ta else inf)


def frequency_response(design: ServoDesign, loop: str) -> tuple[Array, Array, Array]:
    """Returns the open loop's frequencies, rad/s, gains, dB, and phases, degrees."""
    omega = np.logspace(-1, 6.5, _POINTS)
    numerator, denominator = (np.polyval(polynomial, 1j * omega) for polynomial in design.open_loop(loop))
    response = numerator / denominator
    return omega, 20 * np.log10(np.abs(response)), np.degrees(np.unwrap(np.angle(response)))


def margins(design: ServoDesign, loop: str) -> tuple[float, float, float]:
    """The crossover, rad/s; phase margin, degrees; and gain margin, dB, infinite if the phase never reaches −180°."""
    omega, decibels, phase = frequency_response(design, loop)

    def at_zero_crossing(values: Array, wanted: Array) -> float:
        if not (after := np.argmax(values < 0)):
            return -inf
        return float(np.interp(0, values[[after, after - 1]], wanted[[after, after - 1]]))

    phase_margin = 180 + at_zero_crossing(decibels, phase)
    gain_margin = -at_zero_crossing(phase + 180, decibels)
    return at_zero_crossing(decibels, omega), phase_margin, gain_margin


def ideal_step(design: ServoDesign, loop: str) -> tuple[Array, Array]:
    """Returns the times, s, and the continuous step response as a fraction of its final value."""
    numerator, denominator = design.closed_loop(loop)
    t, response = signal.step((numerator, denominator), T=np.linspace(0, design.horizon(loop), _POINTS))
    return t, response * denominator[-1] / numerator[-1]


def sampled_step(design: ServoDesign, loop: str, size: float, dt: float, limit: float) -> tuple[Array, Array]:
    """Like `ideal_step`, for a step of `size` (V, rad/s or rad), sampled every `dt` s and within ±`limit` V."""
    numerator, denominator = design.open_loop("motor")
    to_angle = signal.tf2ss(numerator, np.polymul(denominator, [1, 0]))
    sampled: Any = signal.cont2discrete(to_angle, dt)
    A, B, C = sampled[:3]
    # The limit can stretch the response to the motor's own pace.
    seconds = max(design.horizon(loop), 8 * design.tm, 100 * dt)
    if seconds / dt > _MAX_SAMPLES:
        raise InputError(
            f"the {loop} step would take {seconds:.3g} s to settle, which is over {_MAX_SAMPLES:,} samples; "
            "raise 'sample_time' or 'bandwidth'"
        )
    t = np.arange(0, seconds, dt)
    law, state, angle = DigitalPID(design.kp, design.ki, 0, dt, limit), np.zeros(len(A)), 0.0
    response = np.empty(len(t))
    for sample in range(len(t)):
        before, angle = angle, float(C[0] @ state)
        speed = (angle - before) / dt
        target = design.position_gain * (size - angle) if loop == "position" else size
        volts = min(size, limit) if loop == "motor" else law.step(np.array(target), np.array(speed))
        response[sample] = angle if loop == "position" else speed
        state = A @ state + B[:, 0] * volts
    return t, response / (size * design.gain if loop == "motor" else size)


def overshoot_and_settling(t: Array, response: Array) -> tuple[float, float | None]:
    """Returns the overshoot in per cent, and the 2% settling time in s, or None if the response does not settle."""
    outside = np.flatnonzero(np.abs(response - 1) > 0.02)
    settled = outside[-1] < 0.8 * len(t)
    return max(0.0, 100 * (float(response.max()) - 1)), float(t[outside[-1] + 1]) if settled else None
