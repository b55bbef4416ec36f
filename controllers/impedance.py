"""Impedance on the joint error."""

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import PerAxis
from ..sim.model.ik.differential import null_space
from ..sim.signals import State, Target
from .base import Controller
from .posture import posture_effort


class Impedance(Controller):
    """Impedance control of the TCP's position only.
    τ = Jᵀ K J e + Jᵀ B J ė + g(q), with J the (3, n) linear Jacobian and e = q_ref − q.

    The springs hold only the tip's position. The joint motions that this leaves free keep the reference's posture.
    """

    drive = "torque"

    stiffness: PerAxis = parameter(500, "stiffness K along the base axes, N/m")
    damping: PerAxis = parameter(50, "damping B along the base axes, N·s/m")

    def control(self, state: State, target: Target) -> Array:
        jacobian = self.robot.jacobian(state.q)[:3]
        spring = self.stiffness * jacobian.dot(target.q - state.q)
        damper = self.damping * jacobian.dot(target.dq - state.dq)
        effort = (spring + damper).dot(jacobian) + self.robot.gravity(state.q)
        if (moves := self.robot.chain.freedom.moves) < self.robot.dof:
            effort += posture_effort(self.robot, null_space(jacobian, moves), state, target)
        return effort
