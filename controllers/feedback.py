"""The acceleration that a computed-torque law asks for."""

import numpy as np
from numpy.typing import ArrayLike

from ..assets.frames import Array
from ..sim.kernels import Kernel, OutRow, Row, Table, clipped, floats
from ..sim.signals import State, Target

# The integral stops growing at this acceleration (rad/s² or m/s²), so that a blocked arm does not wind up.
_INTEGRAL_LIMIT = 300.0


class Feedback:
    """q̈ = q̈_ref + Kp e + Kd ė + Ki ∫e, with e = q_ref − q. Each gain is a number, or one a joint."""

    def __init__(self, state: State, kp: ArrayLike, kd: ArrayLike, ki: float = 0.0) -> None:
        self._wanted, self._integral = np.zeros((2, len(state.q)))
        self._gains = np.column_stack(np.broadcast_arrays(kp, kd, ki * state.dt, self._wanted)[:3]).astype(
            float
        )

    def acceleration(self, state: State, target: Target) -> Array:
        """(n,), valid until the next call. Call it once a physics step."""
        _accelerate.run(
            self._wanted, self._integral, self._gains, state.q, state.dq, target.q, target.dq, target.ddq
        )
        return self._wanted


@Kernel
def _accelerate(
    wanted: OutRow, integral: OutRow, gains: Table, q: Row, dq: Row, q_ref: Row, dq_ref: Row, ddq_ref: Row
) -> None:
    joints = zip(
        floats(gains), floats(q), floats(dq), floats(q_ref), floats(dq_ref), floats(ddq_ref), floats(integral)
    )
    for joint, ((kp, kd, ki_dt), position, speed, aim, aimed_speed, feedforward, held) in enumerate(joints):
        error = aim - position
        acceleration = feedforward + kp * error + kd * (aimed_speed - speed)
        if ki_dt:
            integral[joint] = held = clipped(held + ki_dt * error, _INTEGRAL_LIMIT)
            acceleration += held
        wanted[joint] = acceleration
