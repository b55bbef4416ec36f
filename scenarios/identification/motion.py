"""Resamples and filters a log, to give evenly sampled positions, speeds, accelerations and efforts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from ...assets.frames import Array
from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input.notes import placing, report
from ...sim.model import Robot
from .cleaning import clean_log
from .held_samples import update_rows, update_times
from .reader import Log, LogOptions, read_log

# The low-pass cutoffs, Hz: for comparing efforts, and for smoothing positions and speeds.
CUTOFF, _MOTION_CUTOFF = 5.0, 12.0
RATE = 100  # Hz
STILL = 0.005  # rad/s or m/s: a joint is taken to be at rest below this speed
EDGE = 0.3  # s: the time that the filter needs to settle
_SHORTEST = 1.5  # s: the shortest segment that is used
_MOST_LAG = 0.005  # s: logged speeds that lag the positions by more are not used
# Held samples are too few below this rate, Hz, or below this many in a typical period of the motion.
_LEAST_UPDATE_RATE, _LEAST_UPDATES_PER_PERIOD = 8.0, 12


class Segment(NamedTuple):
    """A part of a log without gaps, sampled at `RATE`. t, (N,), is in s from the log's start; the rest are (N, n).

    `bandwidth`, Hz, is the cutoff for fitting. It is lowered for a slow log, whose samples miss the faster changes.
    `effort_times` has, for each joint whose effort was held, the times of its new samples.
    """

    t: Array
    q: Array
    dq: Array
    ddq: Array
    tau: Array
    bandwidth: float = CUTOFF
    effort_times: Mapping[int, Array] = {}

    def slow_efforts(self) -> dict[int, Array]:
        """Returns the `effort_times` of the joints whose efforts were held for more than two samples."""
        return {joint: t for joint, t in self.effort_times.items() if np.diff(t).mean() > 2 / RATE}

    def rows(self, rows: slice) -> "Segment":
        return self._replace(**{key: getattr(self, key)[rows] for key in ("t", "q", "dq", "ddq", "tau")})


def low_pass(values: Array, cutoff: float = CUTOFF, rate: float = RATE) -> Array:
    """Filters along the first axis, without lag: a fourth-order Butterworth filter, run both ways. Rates are in Hz."""
    padding = min(len(values) - 1, int(3 * rate / cutoff))
    sections = butter(4, min(cutoff, 0.4 * rate), fs=rate, output="sos")
    return sosfiltfilt(sections, values, axis=0, padlen=padding)


def load_segments(path: Path, robot: Robot, options: LogOptions) -> list[Segment]:
    """Reads a log, and returns the segments in which the arm moves. Raises InputError if there is none."""
    with placing(lambda _: str(path)):
        return _moving_segments(clean_log(read_log(path, robot, options), robot), path, robot)


def _moving_segments(parts: list[Log], path: Path, robot: Robot) -> list[Segment]:
    usable = [part for part in parts if np.ptp(part.t) >= _SHORTEST]
    if not usable:
        raise InputError(
            f"{path}: excites nothing: it has no {_SHORTEST:g} s of whole rows without a gap. "
            "Log a longer motion, such as that of 'armrig excite'."
        )
    if len(usable) < len(parts):
        report(note("unused_input", f"{len(parts) - len(usable)} pieces between gaps are too short to use."))
    start = min(part.t[0] for part in parts)
    if usable[0].dq is None:
        report(note("speeds_derived", "has no speeds; they come from the positions."))
    usable, rates, effort_times = zip(*(_without_holds(part._replace(t=part.t - start)) for part in usable))
    smoothed = [
        _smoothed(part, held)._replace(effort_times=times)
        for part, held, times in zip(usable, rates, effort_times)
    ]
    moving = [piece for segment in smoothed for piece in _trim_rest(segment)]
    if not moving:
        raise InputError(
            f"{path}: excites nothing: the arm stands still. Log a motion, such as that of 'armrig excite'."
        )
    if not any(segment.tau.any() for segment in moving):
        raise InputError(
            f"{path}: its efforts are all 0, so the arm's driver does not report them. "
            "Log torques or currents, or name their columns with --column."
        )
    if (rest := sum(len(each.t) for each in smoothed) - sum(len(each.t) for each in moving)) > RATE / 10:
        reason = "a joint that sticks can hold any torque"
        report(note("unused_input", f"{rest / RATE:.1f} s of rest are left out, since {reason}."))
    _report_holds(rates, moving)
    q = np.concatenate([segment.q for segment in moving])
    beyond = (q.min(axis=0) < robot.lower - 0.02) | (q.max(axis=0) > robot.upper + 0.02)
    if names := ", ".join(compress(robot.joint_names, beyond)):
        message = f"it goes beyond the range of {names}. Check the arm, its zeros and the units."
        report(warning("joint_limit", message))
    return moving


def _without_holds(log: Log) -> tuple[Log, dict[str, float], dict[int, Array]]:
    """Replaces held samples by a spline through the new ones.

    Returns the new log, each held signal's update rate in Hz, and the `effort_times` for its Segment.
    """
    rates, effort_times, first, last = {}, {}, log.t[0], log.t[-1]
    for key, name in (("q", "positions"), ("dq", "speeds"), ("tau", "efforts")):
        if (values := getattr(log, key)) is None:
            continue
        values, periods = values.copy(), []
        for joint, (column, rows) in enumerate(zip(values.T, update_rows(log.t, values))):
            if rows is not None:
                times = update_times(log.t, rows)
                column[:] = CubicSpline(times, column[rows])(log.t)
                periods.append(np.diff(times).mean())
                if key == "tau":
                    effort_times[joint] = times
        if periods:
            log, rates[name] = log._replace(**{key: values}), 1 / float(np.median(periods))
            # Before the first update and after the last one, the spline is a guess.
            first, last = max(first, log.t[0] + 1 / rates[name]), min(last, log.t[-1] - 1 / rates[name])
    kept = (first <= log.t) & (log.t <= last)
    signals = {key: getattr(log, key) for key in ("t", "q", "dq", "tau")}
    return (
        log._replace(**{key: each[kept] for key, each in signals.items() if each is not None}),
        rates,
        effort_times,
    )


def _report_holds(rates: Sequence[dict[str, float]], moving: Sequence[Segment]) -> None:
    """Reports the held signals, as a warning if their updates are too few for the motion."""
    if not (held := {name: rate for part in rates for name, rate in part.items()}):
        return
    signals = ", ".join(f"{name} at {rate:.3g} Hz" for name, rate in held.items())
    message = f"its samples are held between updates ({signals}), so only the new samples are used."
    speeds, accelerations = (np.vstack([low_pass(getattr(s, key)) for s in moving]) for key in ("dq", "ddq"))
    frequency = np.linalg.norm(accelerations) / np.linalg.norm(speeds) / (2 * np.pi)
    held.pop("speeds", None)  # the positions can stand in for them
    if min(held.values(), default=np.inf) < max(_LEAST_UPDATE_RATE, _LEAST_UPDATES_PER_PERIOD * frequency):
        advice = "They are too few for this motion, so friction and inertias may be far off. Log faster."
        report(warning("held_samples", f"{message} {advice}"))
    else:
        report(note("held_samples", message))


def _smoothed(log: Log, held: dict[str, float]) -> Segment:
    """Filters a log without gaps, and resamples it at `RATE`. Speeds and accelerations come from cubic splines.

    `held` has the update rate, Hz, of each signal that was held.
    """
    even = np.linspace(log.t[0], log.t[-1], len(log.t))
    rate, t = 1 / (even[1] - even[0]), np.arange(log.t[0], log.t[-1], 1 / RATE)

    def spline(values: Array, cutoff: float) -> CubicSpline:
        sampled = np.column_stack([np.interp(even, log.t, column) for column in values.T])
        return CubicSpline(even, low_pass(sampled, cutoff, rate))

    slowest = min([float(rate), *(each for name, each in held.items() if name != "speeds")])
    bandwidth = min(CUTOFF, slowest / 4)
    path = spline(log.q, _MOTION_CUTOFF)
    derived = Segment(t, path(t), path(t, 1), path(t, 2), spline(log.tau, RATE / 3)(t), bandwidth)
    if log.dq is None:
        return derived
    speeds = spline(log.dq, _MOTION_CUTOFF)
    logged = derived._replace(dq=speeds(t), ddq=speeds(t, 1))
    return logged if _prefer_logged_speeds(logged, derived) else derived


def _trim_rest(segment: Segment) -> Iterator[Segment]:
    """Yields the segment without the rest at its two ends, or nothing if too little motion remains."""
    rows = np.flatnonzero((abs(uniform_filter1d(segment.dq, RATE // 4, axis=0)) > 2 * STILL).any(axis=1))
    if len(rows):
        margin = int(EDGE * RATE)
        piece = segment.rows(slice(max(rows[0] - margin, 0), rows[-1] + margin + 1))
        if len(piece.t) > _SHORTEST * RATE * 0.9 and np.ptp(piece.q, axis=0).max() > 0.01:
            yield piece


def _prefer_logged_speeds(logged: Segment, derived: Segment) -> bool:
    """Whether the logged speeds beat the positions' derivatives: they must agree, not lag, and be much smoother."""
    size, difference = np.linalg.norm(low_pass(derived.dq)), low_pass(logged.dq - derived.dq)
    if size < STILL * np.sqrt(difference.size):
        return False
    if np.linalg.norm(difference) > 0.3 * size:
        message = "its speeds do not match its positions, and are not used. Check the units, of time too."
        report(warning("speed_mismatch", message))
        return False
    acceleration = low_pass(logged.ddq)
    no_lag = abs(np.sum(difference * acceleration)) < _MOST_LAG * np.sum(acceleration**2)
    allowed = 0.1 * np.linalg.norm(derived.dq, axis=0) + STILL * np.sqrt(len(difference))
    agrees = (np.linalg.norm(difference, axis=0) < allowed).all()
    logged_noise = np.linalg.norm(logged.ddq - low_pass(logged.ddq))
    derived_noise = np.linalg.norm(derived.ddq - low_pass(derived.ddq))
    return bool(no_lag and agrees and 2 * logged_noise < derived_noise)
