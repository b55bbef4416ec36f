"""Adaptive impedance over the position loop."""

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number, PerAxis
from .admittance import Admittance, Axis
from .set_force import ForceError, ForceOrSize


class AdaptiveImpedance(Admittance):
    """Adaptive impedance control holds a contact force on an unknown surface.
    M ẍ + B (ẋ − v) + K x = e and v̇ = γ e / B, where e is the set force plus the measured one.

    With γ = 0 this is the fixed law, whose error on a surface that moves at ẋ is B ẋ + K x. The term v learns
    that speed, with no knowledge of the surface's position or stiffness (Jung, Hsia and Bonitz, 2004).
    """

    force: ForceOrSize | None = parameter(None, "the force to exert, in `frame`, N; left out: the task's")
    adaptation: Number = parameter(8, "adaptation gain γ, 1/s", ge=0)
    axes: tuple[Axis, ...] = parameter(("z",), "the compliant axes")
    damping: PerAxis = parameter(1000, "damping B, N·s/m")
    stiffness: PerAxis = parameter(0, "stiffness K, N/m")

    def _read_brief(self) -> None:
        self._force_error = ForceError(self.force, self.brief, self.axes, self.frame)

    def _driving_wrench(self, measured: Array, period: float) -> Array:
        # Pressing harder is of no use while the arm cannot follow, so that error is not integrated.
        blocked = self._unreached[:3].dot(self._force_error.force + measured[:3]) > 0
        error = self._force_error.error(measured[:3], 0.0 if blocked else period)
        return np.concatenate([error + self.adaptation * self._force_error.integral, measured[3:]])
