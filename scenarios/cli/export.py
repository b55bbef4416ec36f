"""`armrig export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    CSV = "csv"
    MAT = "mat"


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or its trace.npz.")],
    kind: Annotated[
        Format | None,
        typer.Option(
            "--format", case_sensitive=False, help="Left out: mat for an --out FILE.mat, or else csv."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Left out: beside the trace.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that is there.")] = False,
) -> None:
    """Write a trace as CSV or as a MATLAB file, with units."""
    from ...sim import InputError, load_trace
    from ..export import export_csv, export_mat

    trace = load_trace(run)
    kind = kind or (Format.MAT if out and out.suffix.lower() == ".mat" else Format.CSV)
    path = out or (run / "trace" if run.is_dir() else run).with_suffix(f".{kind}")
    if path.suffix.lower() == ".npz":
        raise InputError(f"{path}: .npz is for the trace itself. Name the export .{kind}.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} is there already. Choose another name with --out, or pass --overwrite.")
    (export_csv if kind is Format.CSV else export_mat)(trace, path)
    print(f"wrote {path}")
