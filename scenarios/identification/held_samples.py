"""Finds held samples: rows in which a logger repeats the last value, since its source has no newer one yet."""

import numpy as np
from scipy.signal import savgol_filter

from ...assets.frames import Array

_LONGEST_HOLD = 0.6  # s: a value that lasts longer is that of a joint at rest
_FEWEST_UPDATES = 7


def update_rows(t: Array, values: Array) -> list[Array | None]:
    """Returns, for each column of `values`, (N, n), the rows that hold a new sample; or None if it is not held.

    A column with coarse steps does not show its own updates, so it takes those of all the columns together.
    """
    together = _updates(t, values)
    return [together if (own := _updates(t, column[:, None])) is None else own for column in values.T]


def update_times(t: Array, rows: Array) -> Array:
    """Returns the times at which the source made the samples that first appear in `rows`.

    The logger sees each sample up to one of its own periods late. Where the source is regular, a line through
    the neighbouring times takes that jitter out.
    """
    seen = t[rows]
    regular = np.asarray(savgol_filter(seen, min(21, len(seen)), 1))
    times = np.where(abs(regular - seen) < np.median(np.diff(t)), regular, seen)
    return times if (np.diff(times) > 0).all() else seen


def _updates(t: Array, values: Array) -> Array | None:
    steps = abs(np.diff(values, axis=0)).max(axis=1)
    rows = 1 + np.flatnonzero(steps)
    holds = np.diff(rows)[np.diff(t[rows]) < _LONGEST_HOLD]
    if len(holds) < _FEWEST_UPDATES or np.mean(holds > 1) < 0.1:
        return None
    # A slow signal repeats too if it is rounded, but it then changes by one step of its resolution at a time.
    resolution = min(np.diff(np.unique(column)).min(initial=np.inf) for column in values.T)
    if np.median(steps[steps > 0]) < 5 * resolution:
        return None
    # A value that lasts for several holds is truly constant, so it is sampled again after each hold.
    hold, ends = round(np.median(holds)), [*rows, len(t)]
    pairs = zip([max(rows[0] - hold, 0) % hold, *rows], ends)
    return np.concatenate([np.arange(a, b, hold) if b - a > 3 * hold else [a] for a, b in pairs])
