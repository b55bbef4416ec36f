"""`armrig calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import print_diagnostics


def calibrate(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="FILE.csv",
            help="One still pose a row: an orientation, such as qx qy qz qw; fx fy fz tx ty tz.",
        ),
    ],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the calibration, as JSON.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file at --out.")] = False,
) -> None:
    """Fit a tool's mass and centre of mass, and an F/T sensor's biases."""
    from ...sim import InputError, fit_calibration_csv
    from ...sim.input.files import write_text

    fit = fit_calibration_csv(table)
    if out and out.exists():
        if out.samefile(table):
            raise InputError(f"{out} holds the readings. Choose another file for --out.")
        if not overwrite:
            raise InputError(f"{out} is there already. Choose another file, or pass --overwrite.")
    print_diagnostics(fit.diagnostics)
    found = fit.calibration
    for label, values, decimals, unit in (
        ("mass", [found.mass], 4, "kg"),
        ("centre of mass", 1000 * found.com, 2, "mm"),
        ("force bias", found.bias[:3], 3, "N"),
        ("torque bias", found.bias[3:], 4, "N·m"),
        ("force residual", [fit.force_residual], 3, "N"),
        ("torque residual", [fit.torque_residual], 4, "N·m"),
    ):
        print(f"{label:16} {' '.join(f'{value:z.{decimals}f}' for value in values)} {unit}")
    if out:
        write_text(out, found.file_text())
    print(f"file: {out}" if out else "To save it, add --out calibration.json.")
