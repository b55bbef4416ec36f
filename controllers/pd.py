"""PD control with gravity compensation."""

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller


class PD(Controller):
    """PD control with gravity compensation: τ = Kp e + Kd ė + g(q), with e = q_ref − q.

    Without g(q), the arm sags by g / Kp.
    """

    drive = "torque"

    kp: PerJoint = parameter(doc="position gain, N·m/rad or N/m")
    kd: PerJoint = parameter(doc="velocity gain, N·m·s/rad or N·s/m")
    gravity_compensation: bool = parameter(True, "whether it adds g(q)")

    def control(self, state: State, target: Target) -> Array:
        feedback = self.kp * (target.q - state.q) + self.kd * (target.dq - state.dq)
        return feedback + self.robot.gravity(state.q) if self.gravity_compensation else feedback
