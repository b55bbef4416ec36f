"""Mends a log's faults, and cuts it where it cannot be mended."""

from math import pi

import numpy as np
from scipy.ndimage import median_filter

from ...assets.frames import Array
from ...sim.model import Robot
from .reader import Log, Say

# A pause is a gap if it is over this many usual steps, and over this long, s.
_GAP_STEPS, _GAP = 4, 0.1
_NEIGHBOURS = 7
_FEWEST_ROWS = 20


def unbroken_parts(log: Log, robot: Robot, say: Say) -> list[Log]:
    """Each has rising times without a gap, and no wild value."""
    table = np.column_stack([log.t, log.q, log.tau, log.q * 0 if log.dq is None else log.dq])
    needed = 1 + 2 * robot.dof
    whole = np.isfinite(table[:, :needed]).all(axis=1)
    if not whole.all():
        say(f"{np.sum(~whole)} of its {len(table)} rows lack a number, and are left out.")
    if len(table := table[whole]) < _FEWEST_ROWS:
        return []
    table[:, needed:] = np.nan_to_num(table[:, needed:], nan=np.inf)
    parts = [part for part in _in_order(table, say) if len(part) >= _FEWEST_ROWS]
    if mended := sum(_mend(part, robot) for part in parts):
        say(f"{mended} wild values are replaced from their neighbours.")
    logs = []
    for part in parts:
        t, q, tau, dq = np.split(part, [1, 1 + robot.dof, needed], axis=1)
        logs.append(Log(t[:, 0], q, None if log.dq is None else dq, tau))
    return logs


def _in_order(table: Array, say: Say) -> list[Array]:
    """Rows of one time are averaged. A clock that starts again makes a new part."""
    steps = np.diff(table[:, 0])
    if not (steps > 0).any():
        return []
    longest = max(_GAP, _GAP_STEPS * (usual := np.median(steps[steps > 0])))
    parts, repeated = [], 0
    for part in np.split(table, 1 + np.flatnonzero(abs(steps) > longest)):
        times, rows, counts = np.unique(part[:, 0], return_inverse=True, return_counts=True)
        merged = np.column_stack([np.bincount(rows, column) / counts for column in part[:, 1:].T])
        parts.append(np.column_stack([times, merged]))
        repeated += len(part) - len(times)
    if repeated:
        say(f"{repeated} rows repeat a time stamp, and are averaged.")
    if np.mean(abs(steps - usual) > 0.2 * usual) > 0.01:
        say(f"its time stamps are uneven, so it is resampled at about {1 / usual:.0f} Hz.")
    if len(parts) > 1:
        say(f"has {len(parts) - 1} gaps or jumps in time; nothing is derived across them.")
    return parts


def _mend(part: Array, robot: Robot) -> int:
    """Replaces wild values in place, and undoes the wrapping of angles. Returns how many were wild."""
    t, count = part[:, 0], 0
    for column, values in enumerate(part[:, 1:].T):
        _replace(t, values, absurd := ~(abs(values) < 1e7))
        if (is_position := column < robot.dof) and not robot.prismatic[column]:
            turns = np.rint((steps := np.diff(values, prepend=values[0])) / (2 * pi))
            values -= 2 * pi * np.cumsum(turns * (abs(steps - 2 * pi * turns) < 0.3))
        # A median keeps a true jump, such as friction's.
        astray = abs(values - median_filter(values, _NEIGHBOURS, mode="mirror"))
        allowed = 10 * np.percentile(abs(np.diff(values)), 90) + 1e-3
        if not is_position:
            allowed = max(allowed, np.ptp(np.percentile(values, [2, 98])))
        _replace(t, values, wild := astray > allowed)
        count += int((absurd | wild).sum()) if not absurd.all() else 0
    return count


def _replace(t: Array, values: Array, wrong: Array) -> None:
    values[wrong] = 0 if wrong.all() else np.interp(t[wrong], t[~wrong], values[~wrong])
