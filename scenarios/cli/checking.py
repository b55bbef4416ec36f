"""`armrig verify`, `armrig export` and `armrig schema`."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .options import EXIT_FAILED, ScenarioArgument, SeedOption, SetOption, read_overrides


def verify(
    scenario: ScenarioArgument,
    tolerance: Annotated[float, typer.Option(help="On the joints' positions, in rad or m.")] = 1e-3,
    seed: SeedOption = None,
    settings: SetOption = None,
) -> None:
    """Say how far a scenario's trace is from the true answer, and which substeps would be enough."""
    from ...sim.errors import RunError
    from ..verification import verify

    def tell(stage: str) -> None:
        print(f"{stage} ...", file=sys.stderr, flush=True)

    try:
        found = verify(scenario, read_overrides(settings), seed, tolerance=tolerance, on_stage=tell)
    except RunError as error:
        print(f"The run did not finish ({error.outcome}): {error}")
        raise typer.Exit(EXIT_FAILED) from None
    print(f"Largest gaps with substeps: {found.substeps}, {found.method}:")
    for channel, (gap, unit) in found.gaps.items():
        print(f"  {channel:12} {gap:10.3g}  {unit}")
    print(f"The joints' positions are good to about {found.error:.2g} rad or m.")
    if found.enough_substeps is None:
        print(f"No allowed number of substeps would meet {tolerance:g}; shorten the period too.")
    else:
        how = "meets" if found.tried else "should, by a first-order estimate, meet"
        print(f"substeps: {found.enough_substeps} {how} a tolerance of {tolerance:g}.")


class Format(StrEnum):
    CSV = "csv"
    MAT = "mat"


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or its trace.npz.")],
    kind: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.CSV,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Left out: beside the trace.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that is there.")] = False,
) -> None:
    """Write a trace as CSV or as a MATLAB file, with units."""
    from ...sim import InputError, load_trace
    from ..export import export_csv, export_mat

    trace = load_trace(run)
    path = out or (run / "trace" if run.is_dir() else run).with_suffix(f".{kind}")
    if path.exists() and not overwrite:
        raise InputError(f"{path} is there already. Choose another name with --out, or pass --overwrite.")
    (export_csv if kind is Format.CSV else export_mat)(trace, path)
    print(f"wrote {path}")


def schema() -> None:
    """Print the JSON Schema of a scenario file, for editors."""
    from ..schema.json_schema import scenario_schema

    print(json.dumps(scenario_schema(), indent=1))
