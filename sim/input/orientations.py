"""Other ways to write an orientation than roll, pitch and yaw: a rotation vector, or a quaternion."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...assets.frames import Array, pin, rpy_of
from ..diagnostics import note
from ..errors import ParameterError, bad_value
from .notes import report, under
from .value_types import read_vector

# The keys that may stand for `rpy`.
OTHER_FORMS = {
    "rotation_vector": "instead of rpy: the axis times the angle",
    "quat_xyzw": "instead of rpy: a unit quaternion, scalar last",
    "quat_wxyz": "instead of rpy: a unit quaternion, scalar first",
    "quaternion": "instead of rpy: {x, y, z, w}, or a list in that order",
}


def quaternion_rotation(xyzw: Array) -> Array:
    """Returns the (3, 3) rotation matrix of a quaternion (x, y, z, w), whose length must be within 1% of 1."""
    if abs((length := np.linalg.norm(xyzw)) - 1) > 0.01:
        raise ValueError(f"the quaternion's length is {length:.3g}; it must be 1")
    return pin.Quaternion(xyzw / length).matrix()


def with_rpy(section: Mapping[Any, Any]) -> dict[Any, Any]:
    """The section, with any other form of its orientation turned into `rpy`."""
    given = [key for key in ("rpy", *OTHER_FORMS) if section.get(key) is not None]
    if len(given) > 1:
        raise bad_value(given[1], f"'{given[0]}' gives the orientation already; remove one of them")
    result = {key: value for key, value in section.items() if key not in OTHER_FORMS}
    for form in OTHER_FORMS.keys() & given:
        try:
            with under(form):
                result["rpy"] = rpy_of(_rotation(form, section[form]))
        except ParameterError as error:
            raise error.under(form) from None
        except ValueError as error:
            raise bad_value(form, str(error)) from None
    return result


def _rotation(form: str, value: Any) -> Array:
    if form == "rotation_vector":
        return pin.exp3(read_vector(value, ("angle",) * 3).copy())
    if isinstance(value, Mapping):
        if set(value) != set("xyzw"):
            raise ValueError("give the keys x, y, z and w")
        value, form = [value[part] for part in "xyzw"], "quat_xyzw"
    if form == "quaternion":
        message = "is read as x, y, z, w. To say which order you mean, name it 'quat_xyzw' or 'quat_wxyz'."
        report(note("orientation_guess", message))
    parts = read_vector(value, ("number",) * 4)
    return quaternion_rotation(np.roll(parts, -1) if form == "quat_wxyz" else parts)
