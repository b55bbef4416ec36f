"""Runs a sweep."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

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
    """A finished sweep: one of `rows` a trial, as in results.csv; `summary`, as in summary.json; and `notes`."""

    rows: list[Row]
    summary: dict[str, Any]
    folder: Path | None = None
    notes: tuple[str, ...] = ()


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
    """Runs a scenario many times, on every core or on the Dask cluster at `scheduler`.

    `vary` maps dotted keys to a list, which is an axis of the grid, or to a range such as "-3deg..3deg".
    `trials` counts all trials, which take the grid's cells in turn. Nothing is written unless `out` names
    a folder; one that holds a part of this sweep is resumed. Bad input raises InputError before any trial.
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
    """`on_progress` is told the number of trials done."""
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster brings its own workers.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers}: give at least 1, or leave it out to use every core.")
    done, notes = {}, list(plan.notes)
    if out:
        claim_sweep_folder(out, plan)
        done, foreign = read_journal(out)
        if foreign:
            notes.append(
                f"{len(foreign)} of the trials in {out} were run by another version of armrig, whose results "
                "may differ. To run them all with this one, choose a new folder."
            )
    on_progress(len(done))
    if left := [index for index in range(plan.trials) if index not in done]:
        ending = (
            run_locally(plan, left, workers) if scheduler is None else run_on_cluster(plan, left, scheduler)
        )
        with closing(ending):
            for index, metrics in ending:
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
    return SweepResult(rows, summary, out, tuple(notes))
