"""A log's motion, evenly sampled and smooth enough to differentiate."""

from collections.abc import Iterator
from functools import partial
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.input.notes import note
from ...sim.model import Robot
from .cleaning import unbroken_parts
from .reader import Log, Reading, Say, read_log

# Efforts are compared below the first frequency; positions keep all below the second. Hz.
CUTOFF, _MOTION_CUTOFF = 5.0, 12.0
RATE = 100
# A joint is taken to be at rest below this speed, rad/s or m/s.
STILL = 0.005
# A filter needs this long to settle, s.
EDGE = 0.3
_SHORTEST, _MOST_LAG = 1.5, 0.005  # s


class Stretch(NamedTuple):
    """An unbroken piece of a log at `RATE`: t, (N,), from the log's start, and the rest, (N, n)."""

    t: Array
    q: Array
    dq: Array
    ddq: Array
    tau: Array

    def rows(self, rows: slice) -> "Stretch":
        return Stretch(*(values[rows] for values in self))


def low_pass(values: Array, cutoff: float = CUTOFF, rate: float = RATE) -> Array:
    """Along the first axis: fourth-order Butterworth, run both ways so that nothing lags."""
    padding = min(len(values) - 1, int(3 * rate / cutoff))
    return sosfiltfilt(
        butter(4, min(cutoff, 0.4 * rate), fs=rate, output="sos"), values, axis=0, padlen=padding
    )


def load_stretches(path: Path, robot: Robot, reading: Reading) -> list[Stretch]:
    """Those in which the arm moves. Raises InputError if there is none."""
    say = partial(note, place=str(path))
    parts = unbroken_parts(read_log(path, robot, reading), robot, say)
    long = [part for part in parts if np.ptp(part.t) >= _SHORTEST]
    if not long:
        raise InputError(
            f"{path}: excites nothing: it has no {_SHORTEST:g} s of whole rows without a gap. "
            "Log a longer motion, such as that of 'armrig excite'."
        )
    if len(long) < len(parts):
        say(f"{len(parts) - len(long)} pieces between gaps are too short to use.")
    start = min(part.t[0] for part in parts)
    if long[0].dq is None:
        say("has no speeds; they come from the positions.")
    whole = [_smoothed(part._replace(t=part.t - start), say) for part in long]
    moving = [piece for stretch in whole for piece in _moving(stretch)]
    if not moving:
        raise InputError(
            f"{path}: excites nothing: the arm stands still. Log a motion, such as that of 'armrig excite'."
        )
    if not any(stretch.tau.any() for stretch in moving):
        raise InputError(
            f"{path}: its efforts are all 0, so the arm's driver does not report them. "
            "Log torques or currents, or name their columns with --column."
        )
    if (rest := sum(len(each.t) for each in whole) - sum(len(each.t) for each in moving)) > RATE / 10:
        say(f"{rest / RATE:.1f} s of rest are left out, since a joint that sticks can hold any torque.")
    _check_ranges(np.concatenate([stretch.q for stretch in moving]), robot, say)
    return moving


def _smoothed(log: Log, say: Say) -> Stretch:
    even = np.linspace(log.t[0], log.t[-1], len(log.t))
    rate, t = 1 / (even[1] - even[0]), np.arange(log.t[0], log.t[-1], 1 / RATE)

    def spline(values: Array, cutoff: float) -> CubicSpline:
        sampled = np.column_stack([np.interp(even, log.t, column) for column in values.T])
        return CubicSpline(even, low_pass(sampled, cutoff, rate))

    path = spline(log.q, _MOTION_CUTOFF)
    derived = Stretch(t, path(t), path(t, 1), path(t, 2), spline(log.tau, RATE / 3)(t))
    if log.dq is None:
        return derived
    speeds = spline(log.dq, _MOTION_CUTOFF)
    logged = derived._replace(dq=speeds(t), ddq=speeds(t, 1))
    return logged if _is_better(logged, derived, say) else derived


def _moving(stretch: Stretch) -> Iterator[Stretch]:
    """Without the rest at either end."""
    rows = np.flatnonzero((abs(uniform_filter1d(stretch.dq, RATE // 4, axis=0)) > 2 * STILL).any(axis=1))
    if len(rows):
        margin = int(EDGE * RATE)
        piece = stretch.rows(slice(max(rows[0] - margin, 0), rows[-1] + margin + 1))
        if len(piece.t) > _SHORTEST * RATE * 0.9 and np.ptp(piece.q, axis=0).max() > 0.01:
            yield piece


def _is_better(logged: Stretch, derived: Stretch, say: Say) -> bool:
    """Time stamps that jitter make rough derivatives; but a controller's own speeds may be filtered, and late."""
    size, gap = np.linalg.norm(low_pass(derived.dq)), low_pass(logged.dq - derived.dq)
    if size < STILL * np.sqrt(gap.size):
        return False
    if np.linalg.norm(gap) > 0.3 * size:
        say("Warning: its speeds do not match its positions, and are not used. Check the units, of time too.")
        return False
    acceleration = low_pass(logged.ddq)
    prompt = abs(np.sum(gap * acceleration)) < _MOST_LAG * np.sum(acceleration**2)
    agrees = (
        np.linalg.norm(gap, axis=0) < 0.1 * np.linalg.norm(derived.dq, axis=0) + STILL * np.sqrt(len(gap))
    ).all()
    rough, rougher = (np.linalg.norm(each.ddq - low_pass(each.ddq)) for each in (logged, derived))
    return bool(prompt and agrees and 2 * rough < rougher)


def _check_ranges(q: Array, robot: Robot, say: Say) -> None:
    beyond = (q.min(axis=0) < robot.lower - 0.02) | (q.max(axis=0) > robot.upper + 0.02)
    if names := list(compress(robot.joint_names, beyond)):
        say(
            f"Warning: it goes beyond the range of {', '.join(names)}. Check the arm, its zeros and the units."
        )
