"""No control at all."""

import numpy as np

from ..assets.frames import Array
from ..sim.signals import State, Target
from .base import Controller


class Idle(Controller):
    """Commands zero on any kind of drive. A `Simulation` without a controller uses this one."""

    def control(self, state: State, target: Target) -> Array:
        return np.zeros(self.robot.dof)
