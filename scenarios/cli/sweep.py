"""`armrig sweep`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import print_diagnostics, progress_bar
from .options import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    EngineOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    read_overrides,
    scenario_overrides,
)
from .run import run_and_print

if TYPE_CHECKING:
    from ..sweeps.sweep import SweepResult

_FAILURES_LISTED = 5


def sweep(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or this sweep's own to resume.")],
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", help="In all, spread evenly over the grid. Left out: one a cell."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=...",
            help="A list, [open, close], is an axis of the grid; a range, -3deg..3deg, is drawn. Repeatable.",
        ),
    ] = None,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Left out: one for each core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    only: Annotated[
        int | None, typer.Option(metavar="N", help="Run trial N alone, into DIR/trial-N.")
    ] = None,
) -> None:
    """Run a scenario many times, on a grid or at random, and write success rates and plots."""
    from ...sim.errors import InputError
    from ..sweeps.folder import claim_sweep_folder
    from ..sweeps.job import BAD_INPUT, CRASHED
    from ..sweeps.plan import Plan
    from ..sweeps.summary import cell_label
    from ..sweeps.sweep import run_plan

    varied = read_overrides(vary, "--vary", "task.friction=1..5")
    if len(varied) < len(vary or ()):
        raise InputError("--vary names one key twice. Give all its values in one list, as in [1, 2, 5].")
    plan = Plan(scenario, varied, trials, scenario_overrides(settings, engine), seed)
    if only is not None:
        plan.experiment(only, probe=False)  # refuses a bad index before the folder is touched
        claim_sweep_folder(out, plan)
        run_and_print(plan.experiment(only), out / f"trial-{only}", overwrite=True)
        return
    print_diagnostics(plan.diagnostics)
    try:
        with progress_bar(plan.name, plan.trials) as show:
            result = run_plan(plan, out, workers, scheduler, show)
    except KeyboardInterrupt:
        print(f"interrupted; the finished trials are kept in {out}. Repeat the command to resume.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    print_diagnostics(result.diagnostics[len(plan.diagnostics) :])
    _print_statistics(result.summary["scenario"], result.summary["overall"])
    for cell in result.summary["cells"] if len(plan.cells) > 1 else ():
        _print_statistics(cell_label(cell["values"]), cell)
    _print_failures(result)
    print(f"engine: {plan.engine}\nfiles: {out}")
    if result.summary["overall"]["outcomes"].keys() & {CRASHED, BAD_INPUT}:
        raise typer.Exit(EXIT_FAILED)


def _print_statistics(label: str, statistics: dict[str, Any]) -> None:
    from ..sweeps.summary import counts_text

    low, high = statistics["success_interval"]
    print(
        f"{label}: {statistics['successes']} of {statistics['trials']} succeeded, "
        f"{statistics['success_rate']:.1%} (95% interval {low:.1%} to {high:.1%})"
    )
    print(f"  outcomes         {counts_text(statistics['outcomes'])}")
    if "false_claims" in statistics:
        reported = counts_text(statistics["controller_outcomes"])
        print(f"  controller said  {reported}; false claims {statistics['false_claims']}")
    if worst := statistics["worst_peak_force"]:
        print(f"  peak force       worst {worst:.1f} N, median {statistics['median_peak_force']:.1f} N")
    if statistics["median_duration"] is not None:
        print(f"  median duration  {statistics['median_duration']:.4g} s")


def _print_failures(result: "SweepResult") -> None:
    if not (failed := [row for row in result.rows if not row["success"]]):
        return
    for row in failed[:_FAILURES_LISTED]:
        print(f"trial {row['trial']}: {row['outcome']}" + (f", {row['message']}" if row["message"] else ""))
    if len(failed) > _FAILURES_LISTED:
        print(f"and {len(failed) - _FAILURES_LISTED} more failures, in results.csv")
    print(f"to run one alone: {shlex.join(['armrig', *sys.argv[1:]])} --only {failed[0]['trial']}")
