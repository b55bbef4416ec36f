"""Runs a sweep: many trials of one scenario, locally or on a cluster."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...sim.diagnostics import Diagnostic, note, texts_of
from ...sim.errors import InputError
from ...sim.input.csv_writer import write_csv
from ...sim.input.files import write_json
from ..schema.source import ScenarioLike
from .cluster import run_on_cluster
from .folder import add_to_journal, claim_sweep_folder, read_journal
from .local import run_locally
from .plan import Plan
from .summary import Row, summarise, tabulate


@dataclass(frozen=True)
class SweepResult:
    """A finished sweep. `rows` is results.csv, `summary` is summary.json, and `notes` are the `diagnostics`' texts."""

    rows: list[Row]
    summary: dict[str, Any]
    folder: Path | None = None
    notes: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Any] | None = None,
    trials: int | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Runs a scenario many times. Bad input raises InputError before any trial.

    vary        by dotted key: a list, which is an axis of the grid, or a range to draw from, such as "-3deg..3deg"
    trials      the number of trials in all, which take the grid's cells in turn. Left out: one for each cell
    overrides   by dotted key, the values that all trials share
    seed        replaces the scenario's seed, from which each trial's seed is derived
    out         the folder to write, or to resume if it holds a part of this sweep. Left out: nothing is written
    workers     the number of local processes. Left out: one for each core
    scheduler   the address of a Dask cluster to run on instead
    """
    plan = Plan(scenario, vary, trials, overrides, seed)
    return run_plan(plan, None if out is None else Path(out), workers, scheduler)


def run_plan(
    plan: Plan,
    out: Path | None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int], object] = lambda done: None,
) -> SweepResult:
    """Runs the trials that the folder `out` does not hold yet. `on_progress` gets the number of finished trials."""
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster brings its own workers.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers}: give at least 1, or leave it out to use every core.")
    done, diagnostics = {}, list(plan.diagnostics)
    if out:
        claim_sweep_folder(out, plan)
        done, other_version = read_journal(out)
        if other_version:
            message = (
                f"{len(other_version)} of the trials in {out} were run by another version of armrig, whose results "
                "may differ. To run them all with this one, choose a new folder."
            )
            diagnostics.append(note("other_version", message))
    on_progress(len(done))
    if remaining := [index for index in range(plan.trials) if index not in done]:
        if scheduler is None:
            results = run_locally(plan, remaining, workers)
        else:
            results = run_on_cluster(plan, remaining, scheduler)
        with closing(results):
            for index, metrics in results:
                done[index] = metrics
                if out:
                    add_to_journal(out, index, metrics)
                on_progress(len(done))

    rows = tabulate(plan, [done[index] for index in range(plan.trials)])
    summary = summarise(plan, rows)
    if out:
        from .plots import write_page  # Matplotlib is slow to import

        write_csv(out / "results.csv", list(rows[0]), (row.values() for row in rows))
        write_json(out / "summary.json", summary)
        write_page(out, plan, rows, summary)
    return SweepResult(rows, summary, out, texts_of(diagnostics), tuple(diagnostics))
