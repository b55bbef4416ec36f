"""What `armrig verify --engines` prints."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from .console import print_diagnostics, print_table
from .options import EXIT_FAILED

if TYPE_CHECKING:
    from ..engines.agreement import EngineComparison


def report_agreement(found: "EngineComparison", out: Path | None) -> None:
    """Prints the comparison. If the engines disagree, it writes the plot and exits."""
    from ..run.folder import fresh_folder

    runs = found.results
    for engine, run in runs.items():
        print_diagnostics(each._replace(message=f"{engine}: {each.message}") for each in run.diagnostics)
    print(f"With substeps: {found.substeps}")
    print_table(_table(found), str.ljust)
    for check in found.checks:
        if check.remark:
            print(f"{check.name}: {check.remark}")
    for engine, run in runs.items():
        if not run.metrics["success"]:
            print(f"The run on {engine} is no success: {run.metrics['message'] or run.metrics['outcome']}.")
    for coarser in found.coarser:
        if not coarser.agrees:
            print(f"With substeps: {coarser.substeps}, they differ in: {_differing(coarser)}.")
    if found.agrees:
        refined = not all(coarser.agrees for coarser in found.coarser)
        print(f"The engines agree{f', but only with substeps: {found.substeps}' if refined else ''}.")
        return

    from ..report.figures import save

    print(f"The engines DISAGREE in: {_differing(found)}.")
    for first in found.differences[:1]:
        print(f"They first differ at t = {first.time:.4g} s, in the {first.name.removeprefix('final ')}.")
    folder = out or fresh_folder(f"{runs['pybullet'].trace.meta['scenario']}-engines")
    print(f"plot: {save(found.plot(), folder / 'engines.png')}")
    raise typer.Exit(EXIT_FAILED)


def _differing(found: "EngineComparison") -> str:
    return "; ".join(
        [*([] if found.same_outcome else ["outcome"]), *(each.name for each in found.differences)]
    )


def _table(found: "EngineComparison") -> list[list[str]]:
    outcomes = [run.metrics["outcome"] for run in found.results.values()]
    rows = [["", *found.results, "difference", "allowed", ""]]
    rows.append(["outcome", *outcomes, "", "", "agrees" if found.same_outcome else "DIFFERS"])
    for check in found.checks:
        values = [f"{value:.4g} {check.unit}" for value in check.values] if check.values else ["", ""]
        sizes = [f"{size:.3g} {check.unit}" for size in (check.difference, check.tolerance)]
        rows.append(
            [check.name, *values, *sizes, "agrees" if check.agrees else f"DIFFERS from {check.time:.4g} s"]
        )
    return rows
