"""What every study gives: tables, plots and notes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...sim import Robot, load_robot
from ...sim.diagnostics import Diagnostic, texts_of
from ...sim.input.csv_writer import write_csv
from ..report.figures import save

RobotLike = Robot | str | PathLike[str] | Mapping[str, Any]
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """A study's tables, plots and notes. `diagnostics` holds the notes with their codes, and `notes` their texts.

    `tables` holds rows by the table's name; a row's keys are its headings, with their units.
    `plots` holds functions that draw the figures, so that the numbers need not wait for the drawing.
    """

    tables: Mapping[str, Sequence[Row]]
    plots: Mapping[str, Callable[[], Figure]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    diagnostics: Sequence[Diagnostic] = ()

    def __post_init__(self) -> None:
        if self.diagnostics and not self.notes:
            object.__setattr__(self, "notes", list(texts_of(self.diagnostics)))

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes NAME.csv for each table, and plots/NAME.png for each plot, into `folder`."""
        for name, rows in self.tables.items():
            write_csv(Path(folder, f"{name}.csv"), list(rows[0]), (row.values() for row in rows))
        for name, draw in self.plots.items():
            save(draw(), Path(folder, "plots", f"{name}.png"))


def as_robot(robot: RobotLike) -> Robot:
    return robot if isinstance(robot, Robot) else load_robot(robot)


def plot_label(key: str) -> str:
    """Returns a design's name for a plot, where "published" would be unclear without the study's notes."""
    return key.replace("published", "original")
