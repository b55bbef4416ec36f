"""Writes a trace for spreadsheets and MATLAB, with its units."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.input.csv_writer import write_csv
from ...sim.input.files import atomic_write
from ...sim.trace import Trace, blocks
from ..columns import columns_of

_LONGEST_NAME = 63  # MATLAB's


def export_csv(trace: Trace, path: Path) -> None:
    """Writes one row for each tick, under headings such as `q.elbow (rad)`. The phase is written by name."""
    numeric = [channel for channel in trace if channel != "phase"]
    header = [
        f"{channel}{'.' if name else ''}{name} ({unit.replace('·', '*').replace('²', '^2') or '1'})"
        for channel in numeric
        for name, unit in columns_of(trace, channel)
    ]

    def rows() -> Iterator[list[Any]]:
        for block in blocks(len(trace["t"])):
            table = np.column_stack([trace[channel][block] for channel in numeric]).tolist()
            if "phase" in trace:
                phases = [trace.meta["phases"][index] for index in trace["phase"][block]]
                table = [[*row, phase] for row, phase in zip(table, phases)]
            yield from table

    write_csv(path, header + ["phase"] * ("phase" in trace), rows())


def export_mat(trace: Trace, path: Path) -> None:
    """Writes one variable for each channel. The structs `units` and `columns` describe each one's columns."""
    from scipy.io import savemat  # slow to import

    names = _matlab_names(trace, taken={"columns", "units", "frames", "meta"})
    labels = {name: np.array(columns_of(trace, channel), object) for channel, name in names.items()}
    frames = trace.meta["frames"]
    variables = {
        **{name: trace[channel] for channel, name in names.items()},
        "columns": {name: pairs[:, 0] for name, pairs in labels.items()},
        "units": {name: pairs[:, 1] for name, pairs in labels.items()},
        "frames": {name: frames[channel] for channel, name in names.items() if channel in frames},
        "meta": json.dumps(trace.meta),
    }
    with atomic_write(path) as scratch, scratch.open("wb") as file:
        savemat(file, variables, long_field_names=True, oned_as="column", do_compression=True)


def _matlab_names(channels: Iterable[str], taken: set[str]) -> dict[str, str]:
    """Returns a unique MATLAB name for each channel: `cube_pose` for `cube.pose`, `x_` for `θ`, then `x__1`."""
    names: dict[str, str] = {}
    for channel in channels:
        stem = re.sub(r"^_", "x_", re.sub(r"\W", "_", channel, flags=re.ASCII))
        name, copies = stem[:_LONGEST_NAME], 0
        while name in taken or name in names.values():
            copies += 1
            name = f"{stem[: _LONGEST_NAME - 4]}_{copies}"
        names[channel] = name
    return names
