"""Calibrates a real robot's F/T sensor from a table of still poses."""

from os import PathLike
from pathlib import Path

import numpy as np

from ..diagnostics import texts_of
from ..errors import InputError
from ..input import orientation_columns as orientation
from ..input.csv_table import Table
from ..input.notes import collecting, diagnostics_of
from ..input.units import Dimension
from .calibration import CalibrationFit, fit_calibration

_WRENCH: dict[str, Dimension] = dict.fromkeys(("fx", "fy", "fz"), "force")
_WRENCH |= dict.fromkeys(("tx", "ty", "tz"), "torque")
_PREFIXES = {"force": "f", "torque": "t", "m": "t", "wrench_force": "f", "wrench_torque": "t"}
_ALIASES = {f"{word}{axis}": f"{letter}{axis}" for word, letter in _PREFIXES.items() for axis in "xyz"}
_ALIASES |= {f"{word}{part}": f"q{part}" for word in ("rotation", "pose_orientation") for part in "xyzw"}


def fit_calibration_csv(path: str | PathLike[str]) -> CalibrationFit:
    """Fits a calibration to the CSV file at `path`, which has one static pose in each row.

    The sensor's orientation is `qx qy qz qw`, `roll pitch yaw` or a rotation vector, in a frame whose z axis
    points up. Its raw reading is `fx fy fz tx ty tz`, N and N·m, in its own frame. A heading may give another unit.
    """
    with collecting() as reports:
        table = Table(Path(path), [*orientation.COLUMNS, *_WRENCH], orientation.ALIASES | _ALIASES)
        if not (columns := orientation.orientation_columns(table)):
            raise table.error(table.header_line, f"add the orientation, as {orientation.CHOICES}.")
        angles, wrenches = np.hsplit(table.numbers(columns | _WRENCH), [-6])
        rotations = orientation.rotations(table, columns, angles)
    for row in np.flatnonzero(np.abs(angles).max(axis=1) > 2 * np.pi + 0.01):
        hint = f"For degrees, head the column '{next(iter(columns))} (deg)'."
        raise table.error(table.lines[row], f"an angle is more than a turn. {hint}")
    try:
        fit = fit_calibration(rotations, wrenches)
    except InputError as error:
        raise InputError("\nnote: ".join([f"{path}: {error}", *texts_of(diagnostics_of(reports))])) from None
    fit.diagnostics = (*diagnostics_of(reports), *fit.diagnostics)
    fit.notes = texts_of(fit.diagnostics)
    return fit
