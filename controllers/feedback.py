"""The acceleration that a computed-torque law asks for."""

import numpy as np

from ..assets.frames import Array
from ..sim.controller_checks import per_joint
from ..sim.kernels import Kernel, OutRow, Row, clipped, floats
from ..sim.signals import State, Target

# The integral stops growing at this acceleration (rad/s² or m/s²), so that a blocked arm does not wind up.
_INTEGRAL_LIMIT = 300.0


class Feedback:
    """q̈ = q̈_ref + Kp e + Kd ė + Ki ∫e, with e = q_ref − q."""

    def __init__(self, dof: int) -> None:
        self._wanted, self._integral = np.zeros((2, dof))

    def acceleration(self, state: State, target: Target, kp: Array, kd: Array, ki: float = 0.0) -> Array:
        """(n,), valid until the next call. Call it once a physics step."""
        wanted, ki_dt = self._wanted, ki * state.dt
        rows = kp, kd, state.q, state.dq, target.q, target.dq, target.ddq
        try:
            if _accelerate.run(wanted, self._integral, ki_dt, *rows):
                return wanted
        except (TypeError, AttributeError):
            pass
        # A subclass has passed something other than n floats. Checking only now keeps the usual tick short.
        _accelerate.run(wanted, self._integral, ki_dt, *(per_joint(row, wanted.shape) for row in rows))
        return wanted


@Kernel
def _accelerate(
    wanted: OutRow,
    integral: OutRow,
    ki_dt: float,
    kp: Row,
    kd: Row,
    q: Row,
    dq: Row,
    q_ref: Row,
    dq_ref: Row,
    ddq_ref: Row,
) -> bool:
    """False, with nothing written, if a length is wrong."""
    if not len(wanted) == len(kp) == len(kd) == len(q_ref) == len(dq_ref) == len(ddq_ref):
        return False
    joints = zip(
        floats(kp),
        floats(kd),
        floats(q),
        floats(dq),
        floats(q_ref),
        floats(dq_ref),
        floats(ddq_ref),
        floats(integral),
    )
    for joint, (stiffness, damping, position, speed, aim, aimed_speed, feedforward, held) in enumerate(
        joints
    ):
        error = aim - position
        acceleration = feedforward + stiffness * error + damping * (aimed_speed - speed)
        if ki_dt:
            integral[joint] = held = clipped(held + ki_dt * error, _INTEGRAL_LIMIT)
            acceleration += held
        wanted[joint] = acceleration
    return True
