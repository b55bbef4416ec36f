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
_MOST_SAMPLES = 1_000_000


class Design(NamedTuple):
    """Speed over voltage is gain / (Ta Tm s² + Tm s + 1); round it go kp + ki/s, then the position gain.

    Speeds are the joint's, in rad/s.
    """

    name: str
    gain: float
    ta: float
    tm: float
    kp: float
    ki: float
    position_gain: float

    def open_loop(self, loop: str) -> tuple[Array, Array]:
        """Numerator and denominator, highest power first. For the motor, its own transfer function."""
        if loop == "motor":
            return np.array([self.gain]), np.trim_zeros(np.array([self.ta * self.tm, self.tm, 1]), "f")
        if loop == "speed":
            top, bottom = self.open_loop("motor")
            return np.polymul(top, [self.kp, self.ki]), np.polymul(bottom, [1, 0])
        top, bottom = self.closed_loop("speed")
        return self.position_gain * top, np.polymul(bottom, [1, 0])

    def closed_loop(self, loop: str) -> tuple[Array, Array]:
        top, bottom = self.open_loop(loop)
        return (top, bottom) if loop == "motor" else (top, np.polyadd(top, bottom))

    def horizon(self, loop: str) -> float:
        """A time by which the step response has settled, s."""
        rates = {"motor": 1 / self.tm, "speed": self.kp * self.gain / self.tm, "position": self.position_gain}
        return 10 / min(rates[loop], 1 / self.ta if self.ta else inf)


class Margins(NamedTuple):
    """rad/s, degrees and dB. The gain margin is infinite where the phase never reaches −180°."""

    crossover: float
    phase: float
    gain: float


def frequency_response(design: Design, loop: str) -> tuple[Array, Array, Array]:
    """The open loop's rad/s, dB and degrees."""
    omega = np.logspace(-1, 6.5, _POINTS)
    top, bottom = (np.polyval(polynomial, 1j * omega) for polynomial in design.open_loop(loop))
    return omega, 20 * np.log10(np.abs(top / bottom)), np.degrees(np.unwrap(np.angle(top / bottom)))


def margins(design: Design, loop: str) -> Margins:
    omega, decibels, phase = frequency_response(design, loop)

    def where_it_falls_through_zero(values: Array, wanted: Array) -> float:
        if not (after := np.argmax(values < 0)):
            return -inf
        return float(np.interp(0, values[[after, after - 1]], wanted[[after, after - 1]]))

    return Margins(
        where_it_falls_through_zero(decibels, omega),
        180 + where_it_falls_through_zero(decibels, phase),
        -where_it_falls_through_zero(phase + 180, decibels),
    )


def ideal_step(design: Design, loop: str) -> tuple[Array, Array]:
    """Times, and the response as a share of its final value."""
    top, bottom = design.closed_loop(loop)
    t, response = signal.step((top, bottom), T=np.linspace(0, design.horizon(loop), _POINTS))
    return t, response * bottom[-1] / top[-1]


def sampled_step(design: Design, loop: str, size: float, dt: float, limit: float) -> tuple[Array, Array]:
    """The same for a step of `size` (V, rad/s or rad), with held volts within ±limit and speed by differences."""
    top, bottom = design.open_loop("motor")
    to_angle = signal.tf2ss(top, np.polymul(bottom, [1, 0]))
    sampled: Any = signal.cont2discrete(to_angle, dt)
    advance, drive, read = sampled[:3]
    # The limit can stretch the response to the motor's own pace.
    seconds = max(design.horizon(loop), 8 * design.tm, 100 * dt)
    if seconds / dt > _MOST_SAMPLES:
        raise InputError(
            f"the {loop} step would take {seconds:.3g} s to settle, which is over {_MOST_SAMPLES:,} samples; "
            "raise 'sample_time' or 'bandwidth'"
        )
    t = np.arange(0, seconds, dt)
    law, state, angle = DigitalPID(design.kp, design.ki, 0, dt, limit), np.zeros(len(advance)), 0.0
    response = np.empty(len(t))
    for sample in range(len(t)):
        before, angle = angle, float(read[0] @ state)
        speed = (angle - before) / dt
        wanted = design.position_gain * (size - angle) if loop == "position" else size
        volts = min(size, limit) if loop == "motor" else law.step(np.array(wanted), np.array(speed))
        response[sample] = angle if loop == "position" else speed
        state = advance @ state + drive[:, 0] * volts
    return t, response / (size * design.gain if loop == "motor" else size)


def overshoot_and_settling(t: Array, response: Array) -> tuple[float, float | None]:
    """In per cent; and the time from which it stays within 2% of 1, or None if it never does."""
    outside = np.flatnonzero(np.abs(response - 1) > 0.02)
    settled = outside[-1] < 0.8 * len(t)
    return max(0.0, 100 * (float(response.max()) - 1)), float(t[outside[-1] + 1]) if settled else None
