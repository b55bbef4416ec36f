"""Reads orientations from a CSV table: quaternions, roll-pitch-yaw angles or rotation vectors."""

import numpy as np

from ...assets.frames import Array, pin, transform
from ..diagnostics import note
from .csv_table import Table
from .orientations import quaternion_rotation
from .units import Dimension, quantity, unit_in

_QUATERNION: dict[str, Dimension] = dict.fromkeys(("qx", "qy", "qz", "qw"), "number")
_RPY: dict[str, Dimension] = dict.fromkeys(("roll", "pitch", "yaw"), "angle")
_VECTOR: dict[str, Dimension] = dict.fromkeys(("rotvec_x", "rotvec_y", "rotvec_z"), "angle")
# Universal Robots means a rotation vector by these, in radians. Other makers mean Euler angles, in degrees.
_RX_RY_RZ: dict[str, Dimension] = dict.fromkeys(("rx", "ry", "rz"), "angle")
_FORMS = (_QUATERNION, _RPY, _VECTOR, _RX_RY_RZ)

COLUMNS = [name for form in _FORMS for name in form]
ALIASES = {
    **{f"{stem}{part}": f"q{part}" for stem in ("quat", "quaternion", "orientation") for part in "xyzw"},
    **{f"{stem}{axis}": f"rotvec_{axis}" for stem in ("rv", "rotation_vector") for axis in "xyz"},
}
# Names of columns whose order and axes differ from one maker to the next.
_AMBIGUOUS = (
    *("a b c", "w p r", "o a t", "u v w", "r p y", "alpha beta gamma", "phi theta psi", "α β γ", "φ θ ψ"),
    *("rotx roty rotz", "eulerx eulery eulerz", "ex ey ez", "ox oy oz", "thetax thetay thetaz", "i j k"),
    *("q0 q1 q2 q3", "q1 q2 q3 q4", "quat1 quat2 quat3", "r11 r12 r13"),
)
CHOICES = "'roll, pitch, yaw' (about fixed x, y, z), 'qx, qy, qz, qw' or 'rotvec_x, rotvec_y, rotvec_z'"


def orientation_columns(table: Table) -> dict[str, Dimension]:
    """Returns the table's orientation columns, if any. Columns of an ambiguous convention are an error."""
    if forms := [form for form in _FORMS if any(name in table for name in form)]:
        table.report_unused([name for form in forms[1:] for name in form], f"{', '.join(forms[0])} are")
        return forms[0]
    for names in map(str.split, _AMBIGUOUS):
        if all(map(table.has_heading, names)):
            found = f"the columns {', '.join(names)} look like an orientation"
            advice = f"makers differ on their order and axes. Rename or convert them to {CHOICES}."
            raise table.error(table.header_line, f"{found}, but {advice}")
    return {}


def rotations(table: Table, columns: dict[str, Dimension], values: Array) -> list[Array]:
    """A (3, 3) rotation for each row of `values`, which were read from the `orientation_columns`."""
    if columns == _RPY:
        return [transform(rpy=row)[:3, :3] for row in values]
    if columns == _RX_RY_RZ:
        _require_rotation_vector(table, values)
    if columns != _QUATERNION:
        return [pin.exp3(row) for row in values]
    found = []
    for line, row in zip(table.lines, values):
        try:
            found.append(quaternion_rotation(row))
        except ValueError as error:
            raise table.error(line, f"{error}.") from None
    return found


def _require_rotation_vector(table: Table, values: Array) -> None:
    units = {unit_in(cell) or table.unit(name) for name in _RX_RY_RZ for cell in table.texts(name)}
    if any(quantity(f"1 {unit}", "angle") != 1 for unit in units) or np.abs(values).max() > 2 * np.pi + 0.01:
        found = "rx, ry, rz in degrees are Euler angles for most makers, in an order that differs."
        raise table.error(table.header_line, f"{found} Rename or convert them to {CHOICES}, with their unit.")
    message = "rx, ry, rz are read as a rotation vector, as Universal Robots writes it."
    table.report(note("orientation_guess", f"{message} To say what they are, name them {CHOICES}."))
