"""`armrig export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .console import progress_bar


class Format(StrEnum):
    CSV = "csv"
    MAT = "mat"
    MCAP = "mcap"
    SVG = "svg"
    PDF = "pdf"
    MP4 = "mp4"


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or its trace.npz.")],
    kind: Annotated[
        Format | None,
        typer.Option(
            "--format", case_sensitive=False, help="The file format. Left out: --out's suffix, or else csv."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The file to write; for svg and pdf, a folder. Left out: beside the trace."
        ),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that is there.")] = False,
) -> None:
    """Write a trace as CSV, for MATLAB or as MCAP; its plots as SVG or PDF; or its film as MP4."""
    from ...sim import InputError, load_trace

    trace = load_trace(run)
    kind = kind or next((each for each in Format if out and out.suffix.lower() == f".{each}"), Format.CSV)
    stem = run / "trace" if run.is_dir() else run
    plots = kind in (Format.SVG, Format.PDF)
    path = out or (stem.parent / "plots" if plots else stem.with_suffix(f".{kind}"))
    if path.suffix.lower() == ".npz":
        raise InputError(f"{path}: .npz is for the trace itself. Name the export .{kind}.")
    if kind is Format.MP4 and path.suffix.lower() != ".mp4":
        raise InputError(f"{path}: a film's name must end in .mp4.")
    if plots and path.suffix.lower() == f".{kind}":
        raise InputError(
            f"{path}: each plot gets a file of its own, so name a folder: --format {kind} --out figures"
        )
    if not overwrite and (taken := next(path.glob(f"*.{kind}"), None) if plots else path.exists() and path):
        raise InputError(f"{taken} is there already. Choose another name with --out, or pass --overwrite.")
    if (plots or kind is Format.MP4) and not len(trace["t"]):
        raise InputError(f"{run}: the run failed before its first tick, so there is nothing to draw.")

    if plots:
        from ..export.pictures import export_plots

        export_plots(trace, path, kind)
    elif kind is Format.MP4:
        from ..export.pictures import export_mp4

        with progress_bar("drawing", len(trace["t"])) as show:
            export_mp4(trace, stem.parent, path, show)
    else:
        from ..export.mcap import export_mcap
        from ..export.tables import export_csv, export_mat

        {Format.CSV: export_csv, Format.MAT: export_mat, Format.MCAP: export_mcap}[kind](trace, path)
    print(f"wrote {path}")
