"""The efforts as a linear function of an arm's parameters: τ = Y(q, q̇, q̈) π."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from ...sim.model import Robot
from .motion import EDGE, RATE, STILL, Stretch, low_pass

EXPONENTS = (1.0, 0.8, 0.65, 0.5, 0.35)
# After the filter, every fourth sample holds it all.
THINNING = 4
_BLOCK = 30 * RATE
_MARGIN = round(EDGE * RATE)


class Samples(NamedTuple):
    """Both sides of the equation, filtered alike, for N times and n joints.

    bodies    (N, n, 10 n), for each joint's body in Pinocchio's order: m, m c, and the inertia about the joint
    drives    (N, n, 3): q̈, sign(q̇) and 1, for a joint's own rotor, Coulomb friction and offset
    viscous   (N, n, k): sign(q̇) |q̇|^p, for each of the `EXPONENTS`
    moving    (N, n): 1 where the joint slides, and 0 where it may stick
    """

    bodies: Array
    drives: Array
    viscous: Array
    tau: Array
    moving: Array

    def rows(self, rows: slice) -> "Samples":
        return Samples(*(values[rows] for values in self))


def inner_rows(stretch: Stretch) -> slice:
    """Those that count: clear of the filter's edges, and thinned."""
    return slice(_MARGIN, len(stretch.t) - _MARGIN, THINNING)


def samples_of(robot: Robot, stretches: Iterable[Stretch]) -> Samples:
    blocks = [block for stretch in stretches for block in _blocks(robot, stretch)]
    return Samples(*map(np.concatenate, zip(*blocks)))


def body_regressors(robot: Robot, q: Array, dq: Array, ddq: Array) -> Array:
    model = robot.pinocchio_model()
    data = model.createData()
    rows = [pin.computeJointTorqueRegressor(model, data, *state).copy() for state in zip(q, dq, ddq)]
    return np.reshape(rows, (len(q), robot.dof, -1))


def _blocks(robot: Robot, stretch: Stretch) -> Iterator[Samples]:
    """A block at a time, so that a long log's regressor need not fit in memory at the full rate."""
    end = len(stretch.t) - _MARGIN
    for first in range(_MARGIN, end, _BLOCK):
        before = min(first, 2 * _MARGIN)
        _, q, dq, ddq, tau = stretch.rows(slice(first - before, first + _BLOCK + 2 * _MARGIN))
        sliding = direction(dq)
        full = Samples(
            body_regressors(robot, q, dq, ddq),
            np.stack([ddq, sliding, np.ones_like(q)], axis=-1),
            np.sign(dq)[..., None] * abs(dq)[..., None] ** np.array(EXPONENTS),
            tau,
            1.0 * (abs(dq) > STILL),
        )
        kept = slice(before, before + min(_BLOCK, end - first), THINNING)
        yield Samples(*(low_pass(values)[kept].copy() for values in full))


def direction(dq: Array) -> Array:
    """sign(q̇), but 0 for what a filter leaves of rest."""
    return np.sign(dq) * (abs(dq) > 1e-4)
