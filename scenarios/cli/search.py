"""`armrig tune` and `armrig stress`."""

import sys
from typing import Annotated

import typer

from .console import print_diagnostics, print_stage
from .options import (
    EXIT_FAILED,
    EngineOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    scenario_overrides,
)
from .trial_options import (
    OutOption,
    SchedulerOption,
    TimeoutOption,
    WorkersOption,
    read_varied_keys,
    resumable_progress,
)

_Trials = Annotated[int, typer.Option(metavar="N", help="The largest total number of runs.")]
_Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=...", help="A range, -3deg..3deg, or a list, [open, close]. Repeatable."),
]


def tune(
    scenario: ScenarioArgument,
    param: Annotated[
        list[str], typer.Option(metavar="KEY=LOW..HIGH", help="A key to tune, and its range. Repeatable.")
    ],
    minimize: Annotated[
        str, typer.Option(metavar="METRIC", help="The metric to minimise, such as rms_joint_error.")
    ],
    out: OutOption,
    vary: _Vary = None,
    trials: _Trials = 300,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    timeout: TimeoutOption = None,
) -> None:
    """Find the values that minimise a metric without losing successes, and test them on fresh trials."""
    from ..sweeps.tune import tune

    with resumable_progress("tune", trials, out) as show:
        result = tune(
            scenario,
            read_varied_keys(param, "--param"),
            minimize,
            read_varied_keys(vary, "--vary"),
            trials,
            overrides=scenario_overrides(settings, engine),
            seed=seed,
            out=out,
            workers=workers,
            scheduler=scheduler,
            timeout=timeout,
            on_progress=show,
        )
    print_diagnostics(result.diagnostics)
    print(f"{result.conclusion}\nfiles: {out}")
    if result.failed:
        raise typer.Exit(EXIT_FAILED)


def stress(
    scenario: ScenarioArgument,
    out: OutOption,
    vary: _Vary = None,
    trials: _Trials = 200,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    timeout: TimeoutOption = None,
) -> None:
    """Search ranges for failures, and write the simplest scenario of each kind. Exits with 1 if it finds any."""
    from ..sweeps.stress import Failure, stress

    # The progress bar takes over sys.stdout, which is right only if both go to the terminal.
    redirected = None if sys.stdout.isatty() else sys.stdout

    def print_failure(failure: Failure) -> None:
        lines = [
            f"{failure.name}, first in trial {failure.first_trial}: {failure.message or failure.outcome}"
        ]
        for key, value in failure.values.items():
            lines.append(f"  {key} = {value}  (the scenario has {failure.nominal[key]})")
        if not failure.fully_shrunk:
            lines.append("  The trials ran out, so some of these may not matter. Raise --trials.")
        print("\n".join(lines), file=redirected, flush=True)

    with resumable_progress("stress", trials, out) as show:
        result = stress(
            scenario,
            read_varied_keys(vary, "--vary"),
            trials,
            overrides=scenario_overrides(settings, engine),
            seed=seed,
            out=out,
            workers=workers,
            scheduler=scheduler,
            timeout=timeout,
            on_progress=show,
            on_stage=None if sys.stderr.isatty() else print_stage,
            on_failure=print_failure,
        )
    print_diagnostics(result.diagnostics)
    for failure in result.failures:
        if failure.file:
            checked = "checked: it fails" if failure.confirmed else "NOT CONFIRMED: it may not fail again"
            print(f"armrig run {failure.file}  ({checked})")
    print(f"{result.conclusion}\nfiles: {out}")
    if result.failures:
        raise typer.Exit(EXIT_FAILED)
