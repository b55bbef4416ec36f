"""Gives a log one time base: from its rate, from its time stamps, or from those of several files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input.notes import report
from ...sim.input.units import quantity

Values = dict[str, Array]  # t, (N,), and any of q, dq, tau and current, (N, n), in SI units

_SLOWEST_STEP = 0.2  # s: a longer time step means that the times are not in seconds
_GAP_STEPS = 4  # nothing is interpolated across a pause of more median time steps


def is_rising(values: Array) -> bool:
    """Whether a column could be a time: it rises, and falls in few rows, as where a clock restarts."""
    steps = np.diff(values)
    return bool(np.sum(steps < 0) < 0.1 * np.sum(steps > 0))


def in_seconds(t: Array) -> Array:
    """Converts times without a unit to seconds, by the size of their steps."""
    steps = np.diff(t[np.isfinite(t)])
    if not (steps > 0).any() or (step := np.median(steps[steps > 0])) <= _SLOWEST_STEP:
        return t
    unit = "ms" if step < 200 else "µs" if step < 2e5 else "ns"
    report(note("unit_guess", f"its rows are {step:g} apart, so the time is taken to be in {unit}."))
    return t * quantity(f"1 {unit}", "time")


def joined(files: Mapping[Path, Values]) -> Values:
    """Joins the files of one log: by time where both have it, and otherwise row by row."""
    main = next(path for path, values in files.items() if "q" in values)
    log = dict(files[main])
    for path, values in files.items():
        if path == main:
            continue
        if shared := ", ".join(sorted(values.keys() & log.keys() - {"t"})):
            raise InputError(
                f"two files of this log hold {shared}. Name the right one: --column KEY=FILE:WHERE."
            )
        by_time = "t" in values and "t" in files[main]
        if by_time and not np.array_equal(values["t"], log["t"], equal_nan=True):
            values = {key: _at_times(log["t"], values["t"], values[key]) for key in values.keys() - {"t"}}
            if any(np.isfinite(each).all(axis=1).mean() < 0.5 for each in values.values()):
                raise InputError(
                    f"the times of {path} cover under half of those of {main}. Give both one clock."
                )
        elif any(len(each) != len(log["q"]) for each in values.values()):
            counts = f"{main} has {len(log['q'])} rows and {path} has {len(next(iter(values.values())))}"
            raise InputError(f"{counts}, so they cannot be paired. Trim them, or give each a time column.")
        log = values | log
        how = "by time" if by_time else "row by row"
        report(note("column_guess", f"{path} is joined to the positions of {main}, {how}, as one log."))
    return log


def with_time(log: Values, rate: float | None) -> Values:
    """Returns the log with a time for every row, and with all its quantities sampled at those times."""
    if "t" not in log and not rate:
        raise InputError(
            "no column holds the time. Give the samples per second, as in --rate 125, or name it: --column t=1."
        )
    if rate and ("t" not in log or np.mean(np.diff(log["t"]) > 0) < 0.6):
        if "t" in log:
            report(note("unused_input", "its time does not rise from row to row, so --rate replaces it."))
        return log | {"t": np.arange(len(log["q"])) / rate}
    log = _synchronised(log)
    if rate and (step := np.nanmedian(np.diff(log["t"]))) > 0:
        level = note("unused_input", "") if abs(step * rate - 1) < 0.1 else warning("column_guess", "")
        message = f"has its own time, at about {1 / step:.4g} Hz, so --rate {rate:g} is not used."
        report(level._replace(message=message))
    return log


def _synchronised(log: Values) -> Values:
    """Interpolates to the times of the first joint's position, if most rows hold only some of the values."""
    filled = np.isfinite(np.hstack([log[key] for key in log.keys() - {"t", "dq"}]))
    if 2 * filled.all(axis=1).sum() >= filled.any(axis=1).sum():
        return log
    report(note("log_repaired", "its values come at different times, and are interpolated to common ones."))
    t = log["t"][np.isfinite(log["q"][:, 0])]
    return {key: _at_times(t, log["t"], log[key]) for key in log.keys() - {"t"}} | {"t": t}


def _at_times(wanted: Array, t: Array, values: Array) -> Array:
    """Interpolates each column linearly at the `wanted` times. It is NaN in a gap, and beyond either end."""
    result = np.full((len(wanted), values.shape[1]), np.nan)
    for column, samples in enumerate(values.T):
        known = np.isfinite(t) & np.isfinite(samples)
        if (np.diff(t[known]) < -1).any():
            raise InputError("its clock jumps back, so values cannot be paired by time. Split the log there.")
        times, rows = np.unique(t[known], return_index=True)
        if len(times) > 1:
            steps = np.diff(times)
            around = steps[np.clip(np.searchsorted(times, wanted) - 1, 0, len(steps) - 1)]
            inside = around <= _GAP_STEPS * np.median(steps)
            result[inside, column] = np.interp(wanted[inside], times, samples[known][rows], np.nan, np.nan)
    return result
