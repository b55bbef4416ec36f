"""The drawing of a twist-lock, which a task gives to the controller in its brief."""

from collections.abc import Mapping
from math import isfinite, pi
from numbers import Real
from typing import Any, NamedTuple

from ...sim.errors import InputError


class LockDrawing(NamedTuple):
    """The sizes of a twist-lock, in m and rad. The defaults are for a brief that has no drawing.

    The lock's origin is on the shaft's axis, in the casting's lower face once the lock is seated. z points up.
    """

    collar_length: float = 0.1205
    collar_width: float = 0.0595
    collar_height: float = 0.0265
    clearance: float = 0.002  # all round the collar
    shoulder: float = 0.0305  # the z of the upper cone's shoulder
    top: float = 0.0755  # the z of the upper cone's tip
    bottom: float = -0.0995  # the z of the lower cone's tip
    centre_of_mass: float = -0.012  # its z
    end_play: float = 0.002  # how far the lock drops from its seat before it hangs by the shoulder
    grip_width: float = 0.056  # of the lower cone
    travel: float = pi / 2  # of the shaft, which opens about +z

    @classmethod
    def from_brief(cls, brief: Mapping[str, Any]) -> "LockDrawing":
        """Reads the brief's `lock_drawing`, which must give every size."""
        if (sizes := brief.get("lock_drawing")) is None:
            return cls()
        where = "the task's brief: lock_drawing"
        if not isinstance(sizes, Mapping) or set(sizes) != set(cls._fields):
            raise InputError(
                f"{where} must be a dictionary with exactly these keys: {', '.join(cls._fields)}"
            )
        for key, size in sizes.items():
            if not (isinstance(size, Real) and isfinite(size)):
                raise InputError(f"{where}.{key} must be a number in m or rad; got {size!r}")
            if key not in ("bottom", "centre_of_mass") and float(size) <= 0:
                raise InputError(f"{where}.{key} must be more than 0; got {size}")
        lock = cls(**sizes)
        if not lock.bottom < 0 < lock.collar_height < lock.shoulder < lock.top:
            raise InputError(f"{where} must have bottom < 0 < collar_height < shoulder < top")
        if lock.collar_length <= lock.collar_width or lock.travel >= pi * 8 / 9:
            raise InputError(
                f"{where} must have collar_length > collar_width, and a travel under 2.79 rad (160°)"
            )
        return lock

    @property
    def half_straight(self) -> float:
        """Half the length of the collar's straight sides, m. Its ends are semicircles."""
        return (self.collar_length - self.collar_width) / 2

    @property
    def play(self) -> float:
        """The angle through which the collar can turn in the aperture, rad, with a margin of a fifth."""
        return 1.2 * 2 * self.clearance / self.half_straight
