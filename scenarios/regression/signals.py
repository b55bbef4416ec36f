"""What is compared: a trace's channels, split by unit and reduced to a few windows of time."""

from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.trace import Trace
from ..columns import columns_of

WINDOWS = 80
STATISTICS = ("mean", "lowest", "highest")

# The quaternions q and −q are one rotation, and with the tool pointing down, rounding decides between them. We take
# the one on the side of this vector. No pose with round angles is normal to it, so every CPU takes the same one.
_HEMISPHERE = np.sqrt([2.0, 3.0, 7.0, 13.0])


class Signal(NamedTuple):
    """The columns of one channel that share a unit. `values` is (N, columns)."""

    channel: str
    unit: str
    columns: list[str]
    values: Array


def signals_of(trace: Trace) -> dict[str, Signal]:
    """Splits a trace of at least one row into signals, with names such as `tau (N·m)`.

    The tracking error q_ref − q is added: a gain can change it by a fifth while q hardly moves.
    """
    arrays = {"tracking_error": trace["q_ref"] - trace["q"], **trace, "tcp_pose": trace["tcp_pose"].copy()}
    del arrays["t"]
    if arrays["tcp_pose"][0, 3:] @ _HEMISPHERE < 0:
        arrays["tcp_pose"][:, 3:] *= -1
    signals = {}
    for channel, array in arrays.items():
        values = np.asarray(array, float).reshape(len(array), -1)
        if channel in trace.meta.get("logged", ()):
            values = np.nan_to_num(values, posinf=0, neginf=0)  # it has no value until it is first logged
        columns, units = _names_and_units(trace, channel)
        for unit in dict.fromkeys(units):
            kept = [index for index, found in enumerate(units) if found == unit]
            name = f"{channel} ({unit})" if unit else channel
            signals[name] = Signal(channel, unit, [columns[index] for index in kept], values[:, kept])
    return signals


def window_edges(rows: int) -> np.ndarray:
    """Divides `rows` into at most `WINDOWS` equal windows. Returns the first row of each, and then `rows`."""
    count = min(WINDOWS, rows)
    return np.arange(count + 1) * rows // count


def summarise(values: Array, rows: int) -> Array:
    """Returns each window's mean, minimum and maximum, (3, columns, windows), of `values`, (N, columns).

    The windows are those of a run of `rows` rows. A shorter run is padded with its last row.
    """
    values = np.pad(values[:rows], ((0, max(0, rows - len(values))), (0, 0)), "edge").T
    edges = window_edges(rows)
    total, lowest, highest = (
        ufunc.reduceat(values, edges[:-1], axis=1) for ufunc in (np.add, np.minimum, np.maximum)
    )
    return np.array([total / np.diff(edges), lowest, highest])


def _names_and_units(trace: Trace, channel: str) -> tuple[list[str], list[str]]:
    columns = columns_of(trace, "q" if channel == "tracking_error" else channel)
    names = [f"column {name}" if name.isdecimal() else name or channel for name, _ in columns]
    # The units are part of the signals' names, which baselines store.
    if channel == "phase":
        return names, [""]
    return names, ["quaternion" if (channel, unit) == ("tcp_pose", "1") else unit for _, unit in columns]
