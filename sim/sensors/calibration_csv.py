"""Calibrates a real robot's F/T sensor from a table of still poses."""

from os import PathLike
from pathlib import Path

import numpy as np

from ...assets.frames import Array, pin, transform
from ..errors import InputError
from ..input.csv_table import Table
from ..input.units import Dimension
from .calibration import CalibrationFit, fit_calibration

_QUATERNION: dict[str, Dimension] = dict.fromkeys(("qx", "qy", "qz", "qw"), "number")
_RPY: dict[str, Dimension] = dict.fromkeys(("roll", "pitch", "yaw"), "angle")
_WRENCH: dict[str, Dimension] = {
    **dict.fromkeys(("fx", "fy", "fz"), "force"),
    **dict.fromkeys(("tx", "ty", "tz"), "torque"),
}
_ALIASES = {
    f"{word}{axis}": f"{letter}{axis}"
    for word, letter in (("force", "f"), ("torque", "t"), ("m", "t"))
    for axis in "xyz"
}


def fit_calibration_csv(path: str | PathLike[str]) -> CalibrationFit:
    """Fits a CSV file with one still pose a row.

    The sensor's orientation is `qx qy qz qw` or `roll pitch yaw`, in a frame whose z axis points up.
    Its raw reading is `fx fy fz tx ty tz`, in its own frame.
    """
    table = Table(Path(path), [*_QUATERNION, *_RPY, *_WRENCH], _ALIASES)
    orientation = next((kind for kind in (_QUATERNION, _RPY) if any(name in table for name in kind)), None)
    if orientation is None:
        raise table.error(table.header_line, "add the orientation, as qx, qy, qz, qw or as roll, pitch, yaw.")
    values = table.numbers({**orientation, **_WRENCH})
    rotations = [_rotation(table, line, row) for line, row in zip(table.lines, values[:, :-6])]
    try:
        return fit_calibration(rotations, values[:, -6:])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _rotation(table: Table, line: int, values: Array) -> Array:
    if len(values) == len(_RPY):
        if np.abs(values).max() > 2 * np.pi + 0.01:
            raise table.error(
                line, "an angle is more than a turn. For degrees, head the column 'roll (deg)'."
            )
        return transform(rpy=values)[:3, :3]
    if abs((length := np.linalg.norm(values)) - 1) > 0.01:
        raise table.error(line, f"the quaternion's length is {length:.3g}; it must be 1.")
    return pin.Quaternion(values / length).matrix()
