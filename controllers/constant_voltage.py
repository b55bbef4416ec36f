"""Open-loop volts."""

from ..assets.frames import Array
from ..sim.parameters import parameter
from ..sim.signals import State, Target
from ..sim.value_types import PerJoint
from .base import Controller


class ConstantVoltage(Controller):
    """v = voltage: a step from the start, for a motor's own response."""

    drive = "dc_motor"

    voltage: PerJoint = parameter(0, "V")

    def control(self, state: State, target: Target) -> Array:
        return self.voltage
