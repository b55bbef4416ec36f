"""`armrig tune` and `armrig stress`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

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

_Out = Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or this search's own to resume.")]
_Trials = Annotated[int, typer.Option(metavar="N", help="The most runs in all.")]
_Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=...", help="A range, -3deg..3deg, or a list, [open, close]. Repeatable."),
]
_Workers = Annotated[int | None, typer.Option(metavar="N", help="Left out: one for each core.")]
_Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
_Timeout = Annotated[float | None, typer.Option(metavar="SECONDS", help="End a trial that takes longer.")]


def tune(
    scenario: ScenarioArgument,
    param: Annotated[
        list[str], typer.Option(metavar="KEY=LOW..HIGH", help="A key to tune, and its range. Repeatable.")
    ],
    minimize: Annotated[str, typer.Option(metavar="METRIC", help="Such as rms_joint_error.")],
    out: _Out,
    vary: _Vary = None,
    trials: _Trials = 300,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
    timeout: _Timeout = None,
) -> None:
    """Find the values that minimise a metric without losing successes, and test them on fresh trials."""
    from ..sweeps.tune import tune

    with _resumable("tune", trials, out) as show:
        result = tune(
            scenario,
            _read_keys(param, "--param"),
            minimize,
            _read_keys(vary, "--vary"),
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
    out: _Out,
    vary: _Vary = None,
    trials: _Trials = 200,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
    timeout: _Timeout = None,
) -> None:
    """Search ranges for failures, and write the simplest scenario of each kind. Exits with 1 if it finds any."""
    from ..sweeps.stress import stress

    with _resumable("stress", trials, out) as show:
        result = stress(
            scenario,
            _read_keys(vary, "--vary"),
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
    for failure in result.failures:
        print(f"{failure.name}, first in trial {failure.first_trial}: {failure.message or failure.outcome}")
        for key, value in failure.values.items():
            print(f"  {key} = {value}  (the scenario has {failure.nominal[key]})")
        if not failure.fully_shrunk:
            print("  The trials ran out, so some of these may not matter. Raise --trials.")
        if failure.file:
            checked = "checked: it fails" if failure.confirmed else "NOT CONFIRMED: it may not fail again"
            print(f"  armrig run {failure.file}  ({checked})")
    print(f"{result.conclusion}\nfiles: {out}")
    if result.failures:
        raise typer.Exit(EXIT_FAILED)


def _read_keys(settings: list[str] | None, option: str) -> dict[str, Any]:
    from ...sim.errors import InputError

    keys = read_overrides(settings, option, "controller.kp=1..5")
    if len(keys) < len(settings or ()):
        raise InputError(f"{option} names one key twice. Leave out one.")
    return keys


@contextmanager
def _resumable(label: str, trials: int, out: Path) -> Iterator[Callable[[int], object]]:
    """Shows a progress bar, and says how to go on after Ctrl-C."""
    try:
        with progress_bar(label, trials) as show:
            yield show
    except KeyboardInterrupt:
        print(f"interrupted; the finished trials are kept in {out}. Repeat the command to resume.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
