"""Six-axis Cartesian impedance."""

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import PerAxis
from ..sim.model.joint_values import PerJoint
from ..sim.model.rotations import pose_error
from ..sim.signals import State, Target
from .base import Controller


class CartesianImpedance(Controller):
    """τ = Jᵀ (K Δx + B Δẋ) + D ė + g(q).

    Δx is the position and rotation vector from the TCP to the reference's TCP, in base axes. A steady
    force F moves the tool by F/K.
    """

    drive = "torque"

    stiffness: PerAxis = parameter(1000, "N/m")
    damping: PerAxis = parameter(200, "N·s/m")
    rotational_stiffness: PerAxis = parameter(50, "N·m/rad")
    rotational_damping: PerAxis = parameter(5, "N·m·s/rad")
    joint_damping: PerJoint = parameter(0, "D, N·m·s/rad; calms the spare joints of a redundant arm")

    def start(self, state: State) -> None:
        self._spring = np.concatenate([self.stiffness, self.rotational_stiffness])
        self._damper = np.concatenate([self.damping, self.rotational_damping])

    def control(self, state: State, target: Target) -> Array:
        robot = self.robot
        jacobian = robot.jacobian(state.q)
        error = pose_error(robot.fk(target.q), robot.fk(state.q))
        twist_error = robot.tip_velocity(target.q, target.dq) - jacobian.dot(state.dq)
        wrench = self._spring * error + self._damper * twist_error
        return wrench.dot(jacobian) + self.joint_damping * (target.dq - state.dq) + robot.gravity(state.q)
