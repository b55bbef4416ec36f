"""Joint efforts for the motions that the tool's springs and dampers do not control."""

import numpy as np

from ..assets.frames import Array
from ..sim.model import Robot
from ..sim.signals import State, Target

_BANDWIDTH = 20.0  # ω, rad/s; half that of the position loop
# A direction is nearly singular below this share of J's largest singular value, for a J of 3 rows and of 6.
_SINGULAR_RATIO = {3: 0.1, 6: 0.02}


def posture_effort(robot: Robot, null: Array, state: State, target: Target) -> Array:
    """τ = M N Nᵀ (q̈_ref + ω² e + 2ω ė), (n,), for the null space N, (n, k). It does not accelerate the tool."""
    wanted = target.ddq + _BANDWIDTH**2 * (target.q - state.q) + 2 * _BANDWIDTH * (target.dq - state.dq)
    return robot.mass_matrix(state.q) @ null @ (wanted @ null)


def singular_damping(robot: Robot, jacobian: Array, state: State, target: Target) -> Array:
    """τ, (n,), that damps at the rate 2ω each nearly singular joint motion, which a damper on the tool cannot."""
    rows, rank = robot.chain.freedom.rows_and_rank
    _, singular_values, motions = np.linalg.svd(jacobian[:rows])
    effort, threshold = np.zeros(robot.dof), _SINGULAR_RATIO[rows] * singular_values[0]
    if not rank or singular_values[rank - 1] >= threshold:
        return effort
    # Near a singularity the null space mixes with the weakest direction, so both get the same damping.
    for sigma, motion in zip(np.pad(singular_values[:rank], (0, robot.dof - rank), "edge").tolist(), motions):
        if sigma < threshold:
            momentum = robot.mass_matrix(state.q) @ motion
            speed_error = momentum @ (target.dq - state.dq) / (momentum @ motion)
            effort += (1 - sigma / threshold) * 2 * _BANDWIDTH * speed_error * momentum
    return effort
