"""The stiff joint servo that outer loops stand on."""

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number
from ..sim.signals import State, Target
from .base import Controller
from .feedback import Feedback


class PositionLoop(Controller):
    """τ = M (q̈_ref + 3ω ė + 3ω² e + ω³ ∫e) + C q̇ + g + friction: three poles at −ω.

    Like an industrial arm's servo, it does not give way to a steady force.
    """

    drive = "torque"

    bandwidth: Number = parameter(40, "ω of the position loop, rad/s", gt=0)

    def start(self, state: State) -> None:
        ones, omega, self._feedback = np.ones(self.robot.dof), self.bandwidth, Feedback(self.robot.dof)
        self._kp, self._kd, self._ki = 3 * omega**2 * ones, 3 * omega * ones, omega**3

    def control(self, state: State, target: Target) -> Array:
        wanted = self._feedback.acceleration(state, target, self._kp, self._kd, self._ki)
        return self.robot.inverse_dynamics(state.q, state.dq, wanted)
