"""What the laws that hold a force share."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from ..assets.frames import Array
from ..sim.diagnostics import note
from ..sim.errors import bad_value
from ..sim.input.notes import report
from ..sim.input.value_types import ARRAY_SCHEMA, AS_LIST, read_vector

# As shares of the set force: what counts as contact, and the largest error that is integrated.
_TOUCH = 0.1
_ERROR_LIMIT = 0.15


def _force_or_size(value: Any) -> Array:
    count = 3 if isinstance(value, list | tuple | np.ndarray) and len(value) != 1 else 1
    return read_vector(value, ("force",) * count, spread=count == 1)


ForceOrSize = Annotated[Array, PlainValidator(_force_or_size), AS_LIST, ARRAY_SCHEMA]


def _as_vector(force: Array, axes: Sequence[str], frame: str) -> Array:
    """One number as a force along the one axis that holds it. Along the base's z, it presses down."""
    if len(force) == 3:
        return force
    axes = [axis for axis in "xyz" if axis in axes]
    if len(axes) != 1:
        raise bad_value("force", "one number needs one axis; give three, as in 'force: [0, 0, -20]'")
    size = -abs(force[0]) if (frame, axes[0]) == ("base", "z") else force[0]
    vector = np.array([size if axis in axes else 0.0 for axis in "xyz"])
    message = f"is one number, so the tool exerts {vector.tolist()} N along the {frame}'s axes."
    report(note("assumed_value", message), "force")
    return vector


class SetForce:
    """The force F that the tool is to exert along x, y and z, and the integral of its error."""

    def __init__(
        self, force: Array | None, brief: Mapping[str, Any], axes: Sequence[str], frame: str
    ) -> None:
        if force is None and "force" not in brief:
            raise bad_value("force", "this task names no force, so give one, as in 'force: [0, 0, -20]'")
        self.force = np.array(brief["force"] if force is None else _as_vector(force, axes, frame), float)
        if force is None and frame == "tool":
            taken = f"the task's {self.force.tolist()} N is taken along the tool's axes, not the base's"
            report(note("assumed_value", f"is left out, so {taken}."), "force")
        if stray := [axis for axis, value in zip("xyz", self.force) if value and axis not in axes]:
            raise bad_value("axes", f"must hold '{stray[0]}', since the force has a part along it")
        size = float(np.linalg.norm(self.force))
        self._touch, self._limit = _TOUCH * size**2, _ERROR_LIMIT * size
        self.integral = np.zeros(3)

    def error(self, measured: Array, period: float) -> Array:
        """e = F + f, for the measured force f, (3,).

        It is integrated only in contact, and clipped, so that the approach does not wind the integral up.
        """
        error = self.force + measured
        if -measured.dot(self.force) > self._touch:
            self.integral += period * np.minimum(np.maximum(error, -self._limit), self._limit)
        return error
