"""`armrig compare`."""

from enum import StrEnum
from typing import Annotated

import typer

from .console import print_diagnostics, print_table, progress_bar
from .options import EngineOption, NewFolderOption, scenario_overrides


class PlotFormat(StrEnum):
    SVG = "svg"
    PDF = "pdf"


def compare(
    runs: Annotated[
        list[str], typer.Argument(metavar="RUN RUN...", help="Run folders, or scenarios to run.")
    ],
    out: NewFolderOption = None,
    plot_format: Annotated[
        PlotFormat | None, typer.Option("--format", help="Also write the plots in this format.")
    ] = None,
    engine: EngineOption = None,
) -> None:
    """Overlay runs of one arm, and tabulate their metrics."""
    from ..comparison import gather
    from ..report.overlay import write_comparison
    from ..run.experiment import Experiment
    from ..run.folder import fresh_folder
    from ..run.result import Result
    from ..run.runner import run_experiment

    def simulate(experiment: Experiment) -> Result:
        with progress_bar(name := experiment.scenario.name, experiment.ticks) as show:
            result = run_experiment(experiment, on_progress=show)
        print_diagnostics(each._replace(message=f"{name}: {each.message}") for each in result.diagnostics)
        return result

    comparison = gather(runs, simulate, scenario_overrides(None, engine))
    page = write_comparison(out or fresh_folder("compare"), comparison, plot_format)
    print_diagnostics(comparison.diagnostics())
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
