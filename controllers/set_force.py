"""What the laws that hold a force share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..assets.frames import Array
from ..sim.errors import bad_value

# As shares of the set force: what counts as contact, and the largest error that is integrated.
_TOUCH = 0.1
_ERROR_LIMIT = 0.15


class SetForce:
    """The force F that the tool is to exert along x, y and z, and the integral of its error."""

    def __init__(self, force: Array | None, brief: Mapping[str, Any], axes: Sequence[str]) -> None:
        if force is None and "force" not in brief:
            raise bad_value("force", "this task names no force, so give one, as in 'force: [0, 0, -20]'")
        self.force = np.array(brief["force"] if force is None else force, float)
        if stray := [axis for axis, value in zip("xyz", self.force) if value and axis not in axes]:
            raise bad_value("axes", f"must hold '{stray[0]}', since the force has a part along it")
        size = float(np.linalg.norm(self.force))
        self._touch, self._limit = _TOUCH * size**2, _ERROR_LIMIT * size
        self.integral = np.zeros(3)

    def error(self, felt: Array, period: float) -> Array:
        """e = F + f, for the felt force f, (3,).

        It is integrated only in contact, and clipped, so that the approach does not wind the integral up.
        """
        error = self.force + felt
        if -felt.dot(self.force) > self._touch:
            self.integral += period * np.minimum(np.maximum(error, -self._limit), self._limit)
        return error
