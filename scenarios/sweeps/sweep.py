"""Runs a sweep: many trials of one scenario, locally or on a cluster."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...sim.diagnostics import Diagnostic, texts_of
from ...sim.input.csv_writer import write_csv
from ...sim.input.files import write_json
from ..schema.source import ScenarioLike
from .folder import claim_sweep_folder
from .job import HUNG, failure_metrics
from .plan import Plan
from .pool import TrialPool
from .summary import Row, cell_table, summarise, tabulate, trial_warnings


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
    paired: bool = False,
    timeout: float | None = None,
) -> SweepResult:
    """Runs a scenario many times. Bad input raises InputError before any trial, unless other cells can run.

    vary        by dotted key: a list, which is an axis of the grid, or a range to draw from, such as "-3deg..3deg"
    trials      the number of trials in all, which take the grid's cells in turn. Left out: one for each cell
    overrides   by dotted key, the values that all trials share
    seed        replaces the scenario's seed, from which each trial's seed is derived
    out         the folder to write, or to resume if it holds a part of this sweep. Left out: nothing is written
    workers     the number of local processes. Left out: one for each core
    scheduler   the address of a Dask cluster to run on instead
    paired      whether every cell gets the same draws and seeds, so that the summary can compare the cells
    timeout     the wall-clock time allowed for one trial, s. Left out: a trial ends if it makes no progress for 60 s
    """
    plan = Plan(scenario, vary, trials, overrides, seed, paired=paired, timeout=timeout)
    return run_plan(plan, None if out is None else Path(out), workers, scheduler)


def run_plan(
    plan: Plan,
    out: Path | None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int], object] = lambda done: None,
) -> SweepResult:
    """Runs the trials that the folder `out` does not hold yet. `on_progress` gets the number of finished trials."""
    from .findings import findings_of  # SciPy's statistics are slow to import

    pool = TrialPool(
        plan.scenario,
        out=out,
        workers=workers,
        scheduler=scheduler,
        timeout=plan.timeout,
        on_progress=on_progress,
    )
    if out:
        claim_sweep_folder(out, plan)
    # Each trial of a cell that hangs while it loads would take the whole timeout again.
    results = {
        index: failure_metrics(HUNG, f"while this cell was loading, {failure.message}")
        for cell, failure in plan.unloadable.items()
        if failure.outcome == HUNG
        for index in range(cell, plan.trials, len(plan.cells))
    }
    indices = [index for index in range(plan.trials) if index not in results]
    with pool:
        results |= zip(indices, pool.run_jobs([(index, plan.job(index)) for index in indices], plan.files))
    diagnostics = plan.diagnostics + pool.diagnostics
    rows = tabulate(plan, [results[index] for index in range(plan.trials)])
    summary = summarise(plan, rows) | findings_of(plan, rows)
    diagnostics += trial_warnings(rows)
    if out:
        from .page import write_page  # Matplotlib is slow to import

        for name, table in (("results.csv", rows), ("cells.csv", cell_table(plan, rows, summary))):
            write_csv(out / name, list(table[0]), (row.values() for row in table))
        write_json(out / "summary.json", summary)
        write_page(out, plan, rows, summary, diagnostics)
    return SweepResult(rows, summary, out, texts_of(diagnostics), tuple(diagnostics))
