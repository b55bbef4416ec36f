"""A Python function of time as the reference."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.input.parameters import parameter
from ...sim.model import Robot
from ...sim.signals import Target
from .reference import Reference, Trajectory

_STEP = 1e-4  # s, for finite differences


class _Sampled(Trajectory):
    endless, end = True, 0.0

    def __init__(self, function: Callable[[float], Any], dof: int) -> None:
        self._function, self._dof = function, dof

    def __call__(self, t: Array, /) -> Target:
        samples = np.reshape([self._at(time) for time in t.tolist()], (-1, 3, self._dof))
        return Target(*samples.transpose(1, 0, 2).copy())

    def _at(self, t: float) -> Array:
        """q, q̇ and q̈, (3, n). Differences are taken on the smoother side, so that a jump gives no spike."""
        if (q := self.values(t)).ndim == 2:
            return q
        sides = []
        for step in (_STEP, -_STEP) if t >= 2 * _STEP else (_STEP,):
            near, far = self.values(t + step), self.values(t + 2 * step)
            sides.append([q, (4 * near - 3 * q - far) / (2 * step), (far - 2 * near + q) / step**2])
        return np.array(min(sides, key=lambda side: np.abs(side[2]).max()))

    def values(self, t: float) -> Array:
        try:
            given = self._function(t)
            rows = [given.q, given.dq, given.ddq] if isinstance(given, Target) else given
            values = np.array(rows, float, ndmin=1)
        except Exception as error:
            message = f"the reference raised {type(error).__name__} at t = {t:g} s: {error}"
            raise InputError(message) from error
        if values.shape not in ((self._dof,), (3, self._dof)) or not np.isfinite(values).all():
            wanted = f"{self._dof} finite joint values, or three rows of them: q, dq and ddq"
            raise InputError(f"the reference must give {wanted}. At t = {t:g} s it gave {given!r}")
        return values


class FunctionOfTime(Reference):
    """`function(t)` gives the joints' positions, or three rows: positions, speeds and accelerations."""

    function: Callable[[float], Any] = parameter(exclude=True)
    dof: int = parameter(exclude=True)

    def first_point(self) -> Array:
        return np.atleast_2d(_Sampled(self.function, self.dof).values(0.0))[0]

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return _Sampled(self.function, robot.dof)
