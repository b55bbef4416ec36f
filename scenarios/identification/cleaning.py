"""Repairs a log's faults (missing numbers, outliers, repeated time stamps), and splits the log at gaps in time."""

from math import pi

import numpy as np
from scipy.ndimage import median_filter

from ...assets.frames import Array
from ...sim.diagnostics import note
from ...sim.input.notes import report
from ...sim.model import Robot
from .reader import Log
from .timing import GAP_STEPS

_SHORTEST_GAP = 0.1  # s
_MEDIAN_WINDOW, _FEWEST_ROWS = 7, 20


def clean_log(log: Log, robot: Robot) -> list[Log]:
    """Splits the log into parts in which time rises without a gap, and replaces the outliers in each."""
    table = np.column_stack([log.t, log.q, log.tau, log.q * 0 if log.dq is None else log.dq])
    first_speed = 1 + 2 * robot.dof
    complete = np.isfinite(table[:, :first_speed]).all(axis=1)
    if not complete.all():
        _report_repair(f"{np.sum(~complete)} of its {len(table)} rows lack a number, and are left out.")
    if len(table := table[complete]) < _FEWEST_ROWS:
        return []
    table[:, first_speed:] = np.nan_to_num(table[:, first_speed:], nan=np.inf)
    parts = [part for part in _split_at_gaps(table) if len(part) >= _FEWEST_ROWS]
    if repaired := sum(_repair(part, robot) for part in parts):
        _report_repair(f"{repaired} wild values are replaced from their neighbours.")
    columns = (np.split(part, [1, 1 + robot.dof, first_speed], axis=1) for part in parts)
    return [Log(t[:, 0], q, None if log.dq is None else dq, tau) for t, q, tau, dq in columns]


def _report_repair(message: str) -> None:
    report(note("log_repaired", message))


def _split_at_gaps(table: Array) -> list[Array]:
    """Splits the rows where the time in column 0 jumps, sorts each part, and averages rows of equal time."""
    steps = np.diff(table[:, 0])
    if not (steps > 0).any():
        return []
    longest = max(_SHORTEST_GAP, GAP_STEPS * (median_step := np.median(steps[steps > 0])))
    parts, repeated = [], 0
    for part in np.split(table, 1 + np.flatnonzero(abs(steps) > longest)):
        times, rows, counts = np.unique(part[:, 0], return_inverse=True, return_counts=True)
        merged = np.column_stack([np.bincount(rows, column) / counts for column in part[:, 1:].T])
        parts.append(np.column_stack([times, merged]))
        repeated += len(part) - len(times)
    if repeated:
        _report_repair(f"{repeated} rows repeat a time stamp, and are averaged.")
    if np.mean(abs(steps - median_step) > 0.2 * median_step) > 0.01:
        _report_repair(f"its time stamps are uneven, so it is resampled at about {1 / median_step:.0f} Hz.")
    if len(parts) > 1:
        _report_repair(f"has {len(parts) - 1} gaps or jumps in time; nothing is derived across them.")
    return parts


def _repair(part: Array, robot: Robot) -> int:
    """Unwraps angles and replaces outliers, in place, in the columns t, q, tau, dq. Returns the number of outliers."""
    t, count = part[:, 0], 0
    for column, values in enumerate(part[:, 1:].T):
        _interpolate_over(t, values, invalid := ~(abs(values) < 1e7))
        if (is_position := column < robot.dof) and not robot.prismatic[column]:
            turns = np.rint((steps := np.diff(values, prepend=values[0])) / (2 * pi))
            values -= 2 * pi * np.cumsum(turns * (abs(steps - 2 * pi * turns) < 0.3))
        # A median filter keeps a true step, such as that of Coulomb friction when a joint reverses.
        deviation = abs(values - median_filter(values, _MEDIAN_WINDOW, mode="mirror"))
        allowed = 10 * np.percentile(abs(np.diff(values)), 90) + 1e-3
        if not is_position:
            allowed = max(allowed, np.ptp(np.percentile(values, [2, 98])))
        _interpolate_over(t, values, outliers := deviation > allowed)
        count += int((invalid | outliers).sum()) if not invalid.all() else 0
    return count


def _interpolate_over(t: Array, values: Array, wrong: Array) -> None:
    values[wrong] = 0 if wrong.all() else np.interp(t[wrong], t[~wrong], values[~wrong])
