"""The stiff joint position servo that the outer loops command."""

from operator import gt

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number
from ..sim.model.operational_space import effective_joint_inertia
from ..sim.signals import State, Target
from .base import Controller

_RUNAWAY_SPEED = 20.0  # rad/s of speed error, far beyond what tracking gives: a load has thrown the joint
_LOAD_ACCELERATION = 4000.0  # rad/s²; a load above this is too large for the integral to catch in time
_LIGHT_JOINT_ACCELERATION = 1000.0  # rad/s² at full effort make a joint very light; a UR5's wrist has 280


class PositionLoop(Controller):
    """Stiff position control, by inverse dynamics with integral action.
    τ = M (q̈_ref + 3ω ė + 3ω² e + ω³ ∫e) + C q̇ + g + friction: three poles at −ω.

    Like an industrial arm's servo, it does not give way to a steady load that its drives can hold.
    The integral's effort stops at what the drives have left, so that a blocked arm does not wind up.
    """

    drive = "torque"

    bandwidth: Number = parameter(40, "the position loop's bandwidth ω, rad/s", gt=0)

    def start(self, state: State) -> None:
        ones, omega = np.ones(self.robot.dof), self.bandwidth
        self._kp, self._kd, self._ki_dt = 3 * omega**2 * ones, 3 * omega * ones, omega**3 * state.dt * ones
        self._integral, self._max_effort = 0 * ones, self.robot.max_effort.tolist()
        inertia = effective_joint_inertia(self.robot, state.q)
        self._has_light_joint = bool((self.robot.max_effort > _LIGHT_JOINT_ACCELERATION * inertia).any())
        self._last_step: tuple[Array, Array, Array] | None = None

    def control(self, state: State, target: Target) -> Array:
        error = target.q - state.q
        if self._last_step:
            self._estimate_load(state, target, *self._last_step)
        self._integral += self._ki_dt * error
        wanted = target.ddq + self._kp * error + self._kd * (target.dq - state.dq) + self._integral
        effort = self.robot.inverse_dynamics(state.q, state.dq, wanted)
        if any(map(gt, map(abs, effort.tolist()), self._max_effort)):
            effort = self._saturated(state.q, effort)
        if self._has_light_joint:
            self._last_step = state.q, state.dq, effort
        return effort

    def _estimate_load(self, state: State, target: Target, q: Array, dq: Array, effort: Array) -> None:
        """Corrects the integral for very light joints, on which a load is a very large acceleration.

        The integral is rescaled so that its effort stays the same as M changes. Once a joint runs away, the integral
        is set to cancel the acceleration that the last step's `effort`, at q and dq, does not explain.
        """
        robot, max_effort = self.robot, self.robot.max_effort
        self._integral = np.linalg.solve(robot.mass_matrix(state.q), robot.mass_matrix(q) @ self._integral)
        if np.abs(target.dq - state.dq).max() > _RUNAWAY_SPEED:
            expected = robot.forward_dynamics(q, dq, np.clip(effort, -max_effort, max_effort))
            load = (state.dq - dq) / state.dt - expected
            if np.abs(load + self._integral).max() > _LOAD_ACCELERATION:
                self._integral = -load

    def _saturated(self, q: Array, effort: Array) -> Array:
        """Anti-windup: reduces the integral until it and gravity are within the limits. Returns the new effort.

        The joints that are not at their limit no longer compensate for accelerations that the saturated ones lose.
        """
        mass, max_effort = self.robot.mass_matrix(q), self.robot.max_effort
        windup, _ = _lost_acceleration(mass, mass @ self._integral + self.robot.gravity(q), max_effort)
        self._integral -= windup
        effort = effort - mass @ windup
        lost, at_limit = _lost_acceleration(mass, effort, max_effort)
        return np.where(at_limit, effort, effort - mass @ lost)


def _lost_acceleration(mass: Array, effort: Array, max_effort: Array) -> tuple[Array, Array]:
    """The acceleration a, (n,), that brings `effort` − M a within ±`max_effort`; and the joints at that limit.

    Only those joints lose any acceleration.
    """
    lost, limit, at_limit = np.zeros(len(effort)), np.zeros(len(effort)), np.zeros(len(effort), bool)
    while (excess := ~at_limit * np.maximum(np.abs(remaining := effort - mass @ lost) - max_effort, 0)).any():
        worst = (excess / np.sqrt(mass.diagonal())).argmax()
        at_limit[worst], limit[worst] = True, np.copysign(max_effort[worst], remaining[worst])
        lost[at_limit] = np.linalg.solve(mass[np.ix_(at_limit, at_limit)], (effort - limit)[at_limit])
    return lost, at_limit
