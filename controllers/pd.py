"""PD control with gravity compensation."""

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller


class PD(Controller):
    """τ = Kp e + Kd ė + g(q), with e = q_ref − q."""

    drive = "torque"

    kp: PerJoint = parameter(doc="N·m/rad or N/m")
    kd: PerJoint = parameter(doc="N·m·s/rad or N·s/m")

    def control(self, state: State, target: Target) -> Array:
        return self.kp * (target.q - state.q) + self.kd * (target.dq - state.dq) + self.robot.gravity(state.q)
