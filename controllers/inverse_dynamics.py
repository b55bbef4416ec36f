"""Computed-torque control."""

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller


class InverseDynamics(Controller):
    """Inverse dynamics control, which is also called computed torque.
    τ = M(q) (q̈_ref + Kp e + Kd ė) + C q̇ + g + friction, so that ë + Kd ė + Kp e = 0."""

    drive = "torque"

    kp: PerJoint = parameter(400, "position gain, 1/s²")
    kd: PerJoint = parameter(40, "velocity gain, 1/s")

    def control(self, state: State, target: Target) -> Array:
        wanted = target.ddq + self.kp * (target.q - state.q) + self.kd * (target.dq - state.dq)
        return self.robot.inverse_dynamics(state.q, state.dq, wanted)
