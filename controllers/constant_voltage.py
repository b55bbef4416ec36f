"""Open-loop volts."""

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller


class ConstantVoltage(Controller):
    """Applies a constant voltage to each motor, which shows the motor's open-loop step response."""

    drive = "dc_motor"

    voltage: PerJoint = parameter(0, "each motor's voltage, V")

    def control(self, state: State, target: Target) -> Array:
        return self.voltage
