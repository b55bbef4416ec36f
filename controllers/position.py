"""The stiff joint servo that outer loops stand on."""

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number
from ..sim.signals import State, Target
from .base import Controller

# The integral stops growing at this acceleration (rad/s² or m/s²), so that a blocked arm does not wind up.
_INTEGRAL_LIMIT = 300.0


class PositionLoop(Controller):
    """τ = M (q̈_ref + 3ω ė + 3ω² e + ω³ ∫e) + C q̇ + g + friction: three poles at −ω.

    Like an industrial arm's servo, it does not give way to a steady force.
    """

    drive = "torque"

    bandwidth: Number = parameter(40, "ω of the position loop, rad/s", gt=0)

    def start(self, state: State) -> None:
        ones, omega = np.ones(self.robot.dof), self.bandwidth
        self._kp, self._kd, self._ki_dt = 3 * omega**2 * ones, 3 * omega * ones, omega**3 * state.dt * ones
        self._integral, self._least, self._most = 0 * ones, -_INTEGRAL_LIMIT * ones, _INTEGRAL_LIMIT * ones

    def control(self, state: State, target: Target) -> Array:
        error = target.q - state.q
        self._integral = np.minimum(np.maximum(self._integral + self._ki_dt * error, self._least), self._most)
        wanted = target.ddq + self._kp * error + self._kd * (target.dq - state.dq) + self._integral
        return self.robot.inverse_dynamics(state.q, state.dq, wanted)
