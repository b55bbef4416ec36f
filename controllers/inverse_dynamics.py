"""Computed-torque control."""

from ..assets.frames import Array
from ..sim.parameters import parameter
from ..sim.signals import State, Target
from ..sim.value_types import PerJoint
from .base import Controller
from .feedback import Feedback


class InverseDynamics(Controller):
    """τ = M(q) (q̈_ref + Kp e + Kd ė) + C q̇ + g + friction, so that ë + Kd ė + Kp e = 0."""

    drive = "torque"

    kp: PerJoint = parameter(400, "1/s²")
    kd: PerJoint = parameter(40, "1/s")

    def start(self, state: State) -> None:
        self._feedback = Feedback(state, self.kp, self.kd)

    def control(self, state: State, target: Target) -> Array:
        return self.robot.inverse_dynamics(state.q, state.dq, self._feedback.acceleration(state, target))
