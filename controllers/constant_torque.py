"""Open-loop efforts."""

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.model.joint_values import JointEfforts
from ..sim.signals import State, Target
from .base import Controller


class ConstantTorque(Controller):
    """Applies a constant effort to each joint, with no gravity compensation."""

    drive = "torque"

    torque: JointEfforts = parameter(0, "each joint's effort, N·m or N")

    def control(self, state: State, target: Target) -> Array:
        return self.torque
