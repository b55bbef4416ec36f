"""`armrig compare`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import print_table, progress_bar

if TYPE_CHECKING:
    from ..run.experiment import Experiment
    from ..run.result import Result


class Vector(StrEnum):
    SVG = "svg"
    PDF = "pdf"


def compare(
    runs: Annotated[
        list[str], typer.Argument(metavar="RUN RUN...", help="Run folders, or scenarios to run.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Left out: a new folder in runs/.")] = None,
    also: Annotated[Vector | None, typer.Option("--format", help="Write the plots so, too.")] = None,
) -> None:
    """Overlay runs of one arm, and tabulate their metrics."""
    from ..comparison import gather
    from ..report.overlay import write_comparison
    from ..run.folder import fresh_folder

    comparison = gather(runs, _simulate)
    page = write_comparison(out or fresh_folder("compare"), comparison, also)
    table = comparison.table()
    messages = table.pop("message", [])
    print_table([["", *comparison.runs], *([metric, *cells] for metric, cells in table.items())], str.ljust)
    for label, message in zip(comparison.runs, messages):
        if message:
            print(f"{label}: {message}")
    if (differences := comparison.differences())[1:]:
        print()
        print_table(differences, str.ljust)
    print(f"page: {page}")


def _simulate(experiment: "Experiment") -> "Result":
    from ..run.runner import run_experiment

    with progress_bar(experiment.scenario.name, experiment.ticks) as show:
        return run_experiment(experiment, on_progress=show)
