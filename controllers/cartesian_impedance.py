"""Six-axis Cartesian impedance."""

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import PerAxis
from ..sim.model.ik.differential import WELL_CONDITIONED, inverse_condition, null_space
from ..sim.model.joint_values import PerJoint
from ..sim.model.rotations import pose_error
from ..sim.signals import State, Target
from .base import Controller
from .posture import posture_effort, singular_damping


class CartesianImpedance(Controller):
    """Impedance control of the TCP's position and orientation: τ = Jᵀ (K Δx + B Δẋ) + D ė + g(q).

    Δx is the position and rotation vector from the TCP to the reference's TCP, in base axes. A steady
    force F moves the tool by F/K. With too few joints, the rotational springs act only through the motions that
    leave the TCP in place. Spare joints keep the reference's posture.
    """

    drive = "torque"

    stiffness: PerAxis = parameter(1000, "stiffness K, N/m")
    damping: PerAxis = parameter(200, "damping B, N·s/m")
    rotational_stiffness: PerAxis = parameter(50, "rotational K, N·m/rad")
    rotational_damping: PerAxis = parameter(5, "rotational B, N·m·s/rad")
    joint_damping: PerJoint = parameter(0, "joint damping D, N·m·s/rad")

    def start(self, state: State) -> None:
        self._spring = np.concatenate([self.stiffness, self.rotational_stiffness])
        self._damper = np.concatenate([self.damping, self.rotational_damping])

    def control(self, state: State, target: Target) -> Array:
        robot = self.robot
        jacobian = robot.jacobian(state.q)
        error = pose_error(robot.fk(target.q), robot.fk(state.q))
        twist_error = robot.tip_velocity(target.q, target.dq) - jacobian.dot(state.dq)
        wrench = self._spring * error + self._damper * twist_error
        effort = self._effort(state.q, jacobian, wrench) + singular_damping(robot, jacobian, state, target)
        if spare := robot.chain.freedom.spare:
            effort += posture_effort(robot, null_space(jacobian, robot.dof - spare), state, target)
        return effort + self.joint_damping * (target.dq - state.dq) + robot.gravity(state.q)

    def _effort(self, q: Array, jacobian: Array, wrench: Array) -> Array:
        """Jᵀw; with too few joints, J_vᵀ f + M N (Nᵀ M N)⁻¹ Nᵀ J_ωᵀ m, where J_v N = 0 (Khatib, 1987)."""
        freedom = self.robot.chain.freedom
        if freedom.full:
            return wrench.dot(jacobian)
        effort = wrench[:3] @ jacobian[:3]
        if freedom.turns:
            null = null_space(jacobian[:3], freedom.moves)
            mass_null = self.robot.mass_matrix(q) @ null
            # N changes abruptly near a singularity, so the rotational springs fade out there.
            fade = min(1.0, 2 * inverse_condition(jacobian[:3], freedom.moves) / WELL_CONDITIONED) ** 2
            effort += fade * mass_null @ np.linalg.solve(null.T @ mass_null, wrench[3:] @ jacobian[3:] @ null)
        return effort
