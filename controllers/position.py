"""The stiff joint servo that outer loops stand on."""

from ..assets.frames import Array
from ..sim.parameters import parameter
from ..sim.signals import State, Target
from ..sim.value_types import Number
from .base import Controller
from .feedback import Feedback


class PositionLoop(Controller):
    """τ = M (q̈_ref + 3ω ė + 3ω² e + ω³ ∫e) + C q̇ + g + friction: three poles at −ω.

    Like an industrial arm's servo, it does not give way to a steady force.
    """

    drive = "torque"

    bandwidth: Number = parameter(40, "ω of the position loop, rad/s", gt=0)

    def start(self, state: State) -> None:
        omega = self.bandwidth
        self._feedback = Feedback(state, kp=3 * omega**2, kd=3 * omega, ki=omega**3)

    def control(self, state: State, target: Target) -> Array:
        return self.robot.inverse_dynamics(state.q, state.dq, self._feedback.acceleration(state, target))
