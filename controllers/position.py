"""The stiff joint servo that outer loops stand on."""

from operator import gt

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number
from ..sim.model.free_inertia import free_inertia
from ..sim.signals import State, Target
from .base import Controller

# A load that gives more than this acceleration, rad/s², flings a joint past this speed, rad/s.
_VIOLENT, _FLUNG = 4000.0, 20.0
# A joint is very light if its drive can give it this acceleration. With its rotor, a UR5's wrist has 280.
_LIGHT = 1000.0


class PositionLoop(Controller):
    """τ = M (q̈_ref + 3ω ė + 3ω² e + ω³ ∫e) + C q̇ + g + friction: three poles at −ω.

    Like an industrial arm's servo, it does not give way to a steady load that its drives can hold.
    The integral's effort stops at what the drives have left, so that a blocked arm does not wind up.
    """

    drive = "torque"

    bandwidth: Number = parameter(40, "the position loop's bandwidth ω, rad/s", gt=0)

    def start(self, state: State) -> None:
        ones, omega = np.ones(self.robot.dof), self.bandwidth
        self._kp, self._kd, self._ki_dt = 3 * omega**2 * ones, 3 * omega * ones, omega**3 * state.dt * ones
        self._integral, self._most = 0 * ones, self.robot.max_effort.tolist()
        self._light = bool((self.robot.max_effort > _LIGHT * free_inertia(self.robot, state.q)).any())
        self._before: tuple[Array, Array, Array] | None = None

    def control(self, state: State, target: Target) -> Array:
        error = target.q - state.q
        if self._before:
            self._carry_load(state, target, *self._before)
        self._integral += self._ki_dt * error
        wanted = target.ddq + self._kp * error + self._kd * (target.dq - state.dq) + self._integral
        effort = self.robot.inverse_dynamics(state.q, state.dq, wanted)
        if any(map(gt, map(abs, effort.tolist()), self._most)):
            effort = self._saturated(state.q, effort)
        if self._light:
            self._before = state.q, state.dq, effort
        return effort

    def _carry_load(self, state: State, target: Target, q: Array, dq: Array, effort: Array) -> None:
        """On very light joints a load is a huge acceleration, so the integral needs more care.

        It keeps its effort as M changes. And once a joint is flung, it takes for the load whatever acceleration
        the last step's `effort`, at q and dq, does not explain.
        """
        robot, most = self.robot, self.robot.max_effort
        self._integral = np.linalg.solve(robot.mass_matrix(state.q), robot.mass_matrix(q) @ self._integral)
        if np.abs(target.dq - state.dq).max() > _FLUNG:
            load = (state.dq - dq) / state.dt - robot.forward_dynamics(q, dq, np.clip(effort, -most, most))
            if np.abs(load + self._integral).max() > _VIOLENT:
                self._integral = -load

    def _saturated(self, q: Array, effort: Array) -> Array:
        """Cuts the integral back until it and gravity ask no more than the drives have, and mends `effort`.

        The joints that are not at their limit stop making up for accelerations that the others will not have.
        """
        mass, most = self.robot.mass_matrix(q), self.robot.max_effort
        unwound, _ = _forgone(mass, mass @ self._integral + self.robot.gravity(q), most)
        self._integral -= unwound
        effort = effort - mass @ unwound
        forgone, at_limit = _forgone(mass, effort, most)
        return np.where(at_limit, effort, effort - mass @ forgone)


def _forgone(mass: Array, effort: Array, most: Array) -> tuple[Array, Array]:
    """The acceleration a, (n,), that brings `effort` − M a within ±`most`; and the joints at that limit.

    Only those joints lose any acceleration.
    """
    forgone, at_limit, limit = np.zeros(len(most)), np.zeros(len(most), bool), np.zeros(len(most))
    while (excess := ~at_limit * np.maximum(np.abs(left := effort - mass @ forgone) - most, 0)).any():
        worst = (excess / np.sqrt(mass.diagonal())).argmax()
        at_limit[worst], limit[worst] = True, np.copysign(most[worst], left[worst])
        forgone[at_limit] = np.linalg.solve(mass[np.ix_(at_limit, at_limit)], (effort - limit)[at_limit])
    return forgone, at_limit
