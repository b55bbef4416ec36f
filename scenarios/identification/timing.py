"""Gives a log one time base: from its rate, from its time stamps, or from those of several files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input.notes import report
from ...sim.input.units import quantity
from .held_samples import update_rows

Values = dict[str, Array]  # t, (N,), and any of q, dq, tau and current, (N, n), in SI units

# A longer time step, s, means that the times are not in seconds. It is that of 5 Hz, with room for rounding.
_SLOWEST_STEP = 0.201
GAP_STEPS = 4  # nothing is interpolated across a pause of more median time steps
_LONGEST_INTERPOLATED_STEP = 1 / 30  # s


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
        report(note("column_guess", f"the positions in {main.name} are joined to {path}, {how}, as one log."))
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
        message = f"its rows are taken to be 1/{rate:g} s apart. If --rate is wrong, so are the results."
        report(note("unit_guess", message))
        return log | {"t": np.arange(len(log["q"])) / rate}
    log = _synchronised(log)
    if rate and (step := np.nanmedian(np.diff(log["t"]))) > 0:
        message = f"has its own time, at about {1 / step:.4g} Hz, so --rate {rate:g} is not used."
        agrees = abs(step * rate - 1) < 0.1
        report(note("unused_input", message) if agrees else warning("column_guess", message))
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
    """Resamples each column at the `wanted` times. It is NaN in a gap, and beyond either end."""
    result = np.full((len(wanted), values.shape[1]), np.nan)
    for column, samples in enumerate(values.T):
        known = np.isfinite(t) & np.isfinite(samples)
        if (np.diff(t[known]) < -1).any():
            raise InputError("its clock jumps back, so values cannot be paired by time. Split the log there.")
        times, rows = np.unique(t[known], return_index=True)
        if len(times) > 1:
            steps = np.diff(times)
            around = steps[np.clip(np.searchsorted(times, wanted) - 1, 0, len(steps) - 1)]
            inside = (around <= GAP_STEPS * np.median(steps)) & (times[0] <= wanted) & (wanted <= times[-1])
            result[inside, column] = _resampled(wanted, times, samples[known][rows])[inside]
    return result


def _resampled(wanted: Array, t: Array, samples: Array) -> Array:
    """Interpolates a signal linearly at the `wanted` times, but repeats the samples of a slow or held signal.

    Interpolation would hide how few those samples are. Repeated ones are found later as held samples, and reported.
    """
    wanted_steps = np.diff(wanted)
    if not (wanted_steps > 0).any():
        return np.interp(wanted, t, samples)
    wanted_step = float(np.median(wanted_steps[wanted_steps > 0]))
    is_slow = np.median(np.diff(t)) > max(_LONGEST_INTERPOLATED_STEP, 1.2 * wanted_step)
    if not is_slow and update_rows(t, samples[:, None])[0] is None:
        return np.interp(wanted, t, samples)
    # Each sample first appears in the row that is nearest to its own time, so that no delay is added.
    return samples[np.searchsorted(t, wanted + wanted_step / 2, side="right") - 1]
