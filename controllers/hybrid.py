"""Hybrid force/position control, at the level of joint torques."""

from typing import Literal

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number
from ..sim.model.ik.differential import ik_step
from ..sim.model.rotations import pose_error
from ..sim.signals import State, Target
from .base import Controller
from .posture import singular_damping
from .set_force import ForceError, ForceOrSize


class Hybrid(Controller):
    """Hybrid control holds a force along some axes, and follows the reference along the others.
    τ = M J⁺ (1 − S)(J q̈_ref + ω² Δx + 2ω Δẋ) + Jᵀ S (F + k_i ∫e − B ẋ) + C q̇ + g + friction.

    S selects the axes that hold the force F; the others follow the reference's pose (Raibert and Craig,
    1981). e is F plus the measured force. J̇ q̇ is left out, as it is for the reference: sliding is slow.
    J⁺ is the differential inverse kinematics of `ik_step`, and redundant joints keep the reference's posture.
    """

    drive = "torque"

    force: ForceOrSize | None = parameter(None, "the force to exert, in `frame`, N; left out: the task's")
    axes: tuple[Literal["x", "y", "z"], ...] = parameter(("z",), "the force-controlled axes")
    frame: Literal["base", "tool"] = parameter("base", "the frame of `axes`")
    integral_gain: Number = parameter(8, "integral gain k_i, 1/s", ge=0)
    damping: Number = parameter(1000, "damping B, N·s/m", ge=0)
    bandwidth: Number = parameter(40, "the position axes' bandwidth ω, rad/s", gt=0)

    def _read_brief(self) -> None:
        self._error = ForceError(self.force, self.brief, self.axes, self.frame)
        self._selected = np.diag([float(axis in self.axes) for axis in "xyz"])

    def update(self, state: State, target: Target) -> None:
        axes = self.robot.fk(target.q)[:3, :3] if self.frame == "tool" else np.eye(3)
        self._error.error(state.wrench[:3] @ axes, state.period)
        self._commanded_force = axes @ (self._error.force + self.integral_gain * self._error.integral)
        self._selection = axes @ self._selected @ axes.T

    def control(self, state: State, target: Target) -> Array:
        robot, omega = self.robot, self.bandwidth
        jacobian, target_jacobian = robot.jacobian(state.q), robot.jacobian(target.q)
        twist = jacobian @ state.dq
        acceleration = target_jacobian @ (target.ddq + 2 * omega * target.dq) - 2 * omega * twist
        acceleration += omega**2 * pose_error(robot.fk(target.q), robot.fk(state.q))
        acceleration[:3] -= self._selection @ acceleration[:3]
        posture = target.ddq + omega**2 * (target.q - state.q) + 2 * omega * (target.dq - state.dq)
        # `ik_step` bounds displacements, so it gets the displacement a / ω² that would cause the acceleration a.
        ddq = omega**2 * ik_step(robot.chain, jacobian, acceleration / omega**2, posture / omega**2)
        force = self._selection @ (self._commanded_force - self.damping * twist[:3])
        effort = robot.inverse_dynamics(state.q, state.dq, ddq) + force @ jacobian[:3]
        return effort + singular_damping(robot, jacobian, state, target)
