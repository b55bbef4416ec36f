"""What every study gives: tables, plots and notes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...sim import Robot, load_robot
from ...sim.input.csv_writer import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RobotLike = Robot | str | PathLike[str] | Mapping[str, Any]
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """A study's tables, plots and notes.

    `tables` holds rows by the table's name; a row's keys are its headings, with their units.
    `plots` draws each figure only when called, so that a study's numbers come without Matplotlib.
    """

    tables: Mapping[str, Sequence[Row]]
    plots: Mapping[str, Callable[[], "Figure"]] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes NAME.csv for each table, and plots/NAME.png for each plot."""
        from ..report.figures import save

        for name, rows in self.tables.items():
            write_csv(Path(folder, f"{name}.csv"), list(rows[0]), (row.values() for row in rows))
        for name, draw in self.plots.items():
            save(draw(), Path(folder, "plots", f"{name}.png"))


def as_robot(robot: RobotLike) -> Robot:
    return robot if isinstance(robot, Robot) else load_robot(robot)


def plot_label(key: str) -> str:
    """Tables keep the key `published`, which programs read. A plot has no note beside it to explain that."""
    return key.replace("published", "original")
