"""Computed-torque control."""

from functools import cached_property

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller
from .feedback import Feedback


class InverseDynamics(Controller):
    """τ = M(q) (q̈_ref + Kp e + Kd ė) + C q̇ + g + friction, so that ë + Kd ė + Kp e = 0."""

    drive = "torque"

    kp: PerJoint = parameter(400, "1/s²")
    kd: PerJoint = parameter(40, "1/s")

    @cached_property
    def _feedback(self) -> Feedback:
        return Feedback(self.robot.dof)

    def control(self, state: State, target: Target) -> Array:
        wanted = self._feedback.acceleration(state, target, self.kp, self.kd)
        return self.robot.inverse_dynamics(state.q, state.dq, wanted)
