"""`armrig sweep`."""

import shlex
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import print_diagnostics, print_table, progress_bar
from .options import (
    EXIT_FAILED,
    EngineOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    scenario_overrides,
)
from .run import run_and_print
from .trial_options import (
    OutOption,
    SchedulerOption,
    TimeoutOption,
    WorkersOption,
    read_varied_keys,
    resumable_progress,
)

if TYPE_CHECKING:
    from ..sweeps.sweep import SweepResult

_FAILURES_LISTED = 5


def sweep(
    scenario: ScenarioArgument,
    out: OutOption,
    trials: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The total number of trials. Left out: one for each cell of the grid."
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=...",
            help="A list, [open, close], is an axis of the grid; a range, -3deg..3deg, is drawn. "
            "A pattern, students/*.py:Law, is a list of files. Repeatable.",
        ),
    ] = None,
    paired: Annotated[
        bool, typer.Option("--paired", help="Give every cell the same draws, and compare the cells.")
    ] = False,
    timeout: TimeoutOption = None,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    only: Annotated[
        int | None, typer.Option(metavar="N", help="Run trial N alone, into DIR/trial-N.")
    ] = None,
) -> None:
    """Run a scenario many times, on a grid or at random, and write success rates and plots."""
    from ..sweeps.findings import difference_table, explanation_texts, worst_text
    from ..sweeps.folder import claim_sweep_folder
    from ..sweeps.job import NO_RESULT
    from ..sweeps.plan import Plan, cell_label
    from ..sweeps.sweep import run_plan

    varied = read_varied_keys(vary, "--vary")
    overrides = scenario_overrides(settings, engine)
    with progress_bar("loading the cells", 1):
        plan = Plan(scenario, varied, trials, overrides, seed, paired=paired, timeout=timeout)
    if only is not None:
        plan.experiment(only, probe=False)  # refuses a bad index before the folder is touched
        claim_sweep_folder(out, plan)
        run_and_print(plan.experiment(only), out / f"trial-{only}", overwrite=True)
        return
    print_diagnostics(plan.diagnostics)
    with resumable_progress(plan.name, plan.trials, out) as show:
        result = run_plan(plan, out, workers, scheduler, show)
    print_diagnostics(result.diagnostics[len(plan.diagnostics) :])
    _print_statistics(result.summary["scenario"], result.summary["overall"])
    for cell in result.summary["cells"] if len(plan.cells) > 1 else ():
        _print_statistics(cell_label(cell["values"]), cell)
    if differences := difference_table(plan, result.rows, result.summary):
        print_table(differences, str.ljust)
    _print_failures(result)
    for text in explanation_texts(plan, result.summary):
        print(text)
    print(f"the worst is {worst_text(plan, result.rows, result.summary)}")
    print(f"to repeat it: {result.summary['worst_trial']['command']}")
    print(f"engine: {plan.engine}\nfiles: {out}")
    if result.summary["overall"]["outcomes"].keys() & set(NO_RESULT):
        raise typer.Exit(EXIT_FAILED)


def _print_statistics(label: str, statistics: dict[str, Any]) -> None:
    from ..sweeps.summary import counts_text, success_text

    print(f"{label}: {success_text(statistics)}")
    print(f"  outcomes         {counts_text(statistics['outcomes'])}")
    if statistics["warning_codes"]:
        print(f"  warnings         {counts_text(statistics['warning_codes'])}")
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
