"""Writes a trace for spreadsheets and MATLAB, with its units."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.input.csv_writer import write_csv
from ...sim.input.files import replacing
from ...sim.trace import Trace, blocks
from ..columns import columns_of


def export_csv(trace: Trace, path: Path) -> None:
    """One row a tick, under headings such as `q.elbow (rad)`. The phase is written by name."""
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
                table = [
                    [*row, trace.meta["phases"][phase]] for row, phase in zip(table, trace["phase"][block])
                ]
            yield from table

    write_csv(path, header + ["phase"] * ("phase" in trace), rows())


def export_mat(trace: Trace, path: Path) -> None:
    """One variable a channel; the structs `units` and `columns` hold a cell for each of its columns."""
    from scipy.io import savemat  # slow to import

    labels = {channel: np.array(columns_of(trace, channel), object) for channel in trace}
    variables = {
        **trace,
        "columns": {channel: pairs[:, 0] for channel, pairs in labels.items()},
        "units": {channel: pairs[:, 1] for channel, pairs in labels.items()},
        "frames": trace.meta["frames"],
        "meta": json.dumps(trace.meta),
    }
    with replacing(path) as scratch, scratch.open("wb") as file:
        savemat(
            file, _named_for_matlab(variables), long_field_names=True, oned_as="column", do_compression=True
        )


def _named_for_matlab(variables: dict[str, Any]) -> dict[str, Any]:
    """`cube.pose` becomes `cube_pose`."""
    return {
        re.sub(r"\W", "_", name, flags=re.ASCII): _named_for_matlab(value)
        if isinstance(value, dict)
        else value
        for name, value in variables.items()
    }
