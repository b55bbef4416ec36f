"""What torque laws add for the motions that the tool's springs and dampers leave free."""

import numpy as np

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.signals import State, Target

_BANDWIDTH = 20.0  # ω, rad/s
# A motion begins to count as lost at this share of J's largest singular value: of a position, and of a whole pose.
_LOST = {3: 0.1, 6: 0.02}


def posture_effort(robot: Robot, free: Array, state: State, target: Target) -> Array:
    """τ = M N Nᵀ (q̈_ref + ω² e + 2ω ė), (n,), for the null space N, (n, k). It does not accelerate the tool."""
    wanted = target.ddq + _BANDWIDTH**2 * (target.q - state.q) + 2 * _BANDWIDTH * (target.dq - state.dq)
    return robot.mass_matrix(state.q) @ free @ (wanted @ free)


def singular_damping(robot: Robot, jacobian: Array, state: State, target: Target) -> Array:
    """τ, (n,), that damps at the rate 2ω each joint motion v that J is losing, and that no damper on the tool feels."""
    rows, rank = robot.chain.freedom.met
    _, gains, motions = np.linalg.svd(jacobian[:rows])
    effort, edge = np.zeros(robot.dof), _LOST[rows] * gains[0]
    if not rank or gains[rank - 1] >= edge:
        return effort
    # The null space mingles with the weakest motion, and so shares its damping.
    for gain, motion in zip(np.pad(gains[:rank], (0, robot.dof - rank), "edge").tolist(), motions):
        if gain < edge:
            momentum = robot.mass_matrix(state.q) @ motion
            slip = momentum @ (target.dq - state.dq) / (momentum @ motion)
            effort += (1 - gain / edge) * 2 * _BANDWIDTH * slip * momentum
    return effort
