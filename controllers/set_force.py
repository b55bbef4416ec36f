"""The force set point and its error, for the controllers that regulate a contact force."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from ..assets.frames import Array
from ..sim.diagnostics import note
from ..sim.errors import bad_value
from ..sim.input.notes import report
from ..sim.input.value_types import ARRAY_SCHEMA, AS_LIST, read_vector

_CONTACT_SHARE = 0.1  # of the set force, from which the tool counts as in contact
_ERROR_LIMIT = 0.15  # share of the set force: the largest error that is integrated, to limit the overshoot


def _read_force(value: Any) -> Array:
    count = 3 if isinstance(value, list | tuple | np.ndarray) and len(value) != 1 else 1
    return read_vector(value, ("force",) * count, spread=count == 1)


ForceOrSize = Annotated[Array, PlainValidator(_read_force), AS_LIST, ARRAY_SCHEMA]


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


class ForceError:
    """The force F, (3,) in N, that the tool is to exert along the axes of `frame`, and the integral of its error."""

    def __init__(
        self, force: Array | None, brief: Mapping[str, Any], axes: Sequence[str], frame: str
    ) -> None:
        if force is None and "force" not in brief:
            raise bad_value("force", "this task names no force, so give one, as in 'force: [0, 0, -20]'")
        self.force = np.array(brief["force"] if force is None else _as_vector(force, axes, frame), float)
        if force is None and frame == "tool":
            taken = f"the task's {self.force.tolist()} N is taken along the tool's axes, not the base's"
            report(note("assumed_value", f"is left out, so {taken}."), "force")
        if missing := [axis for axis, value in zip("xyz", self.force) if value and axis not in axes]:
            raise bad_value("axes", f"must hold '{missing[0]}', since the force has a part along it")
        size = float(np.linalg.norm(self.force))
        self._contact_threshold, self._limit = _CONTACT_SHARE * size**2, _ERROR_LIMIT * size
        self.integral = np.zeros(3)

    def error(self, measured: Array, period: float) -> Array:
        """e = F + f, for the measured force f, (3,).

        It is integrated only in contact, and clipped, so that the approach does not wind the integral up.
        """
        error = self.force + measured
        if -measured.dot(self.force) > self._contact_threshold:
            self.integral += period * np.minimum(np.maximum(error, -self._limit), self._limit)
        return error
