"""Builds the regressor Y, which gives the efforts as a linear function of the parameters: τ = Y(q, q̇, q̈) π."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ...assets.frames import Array, pin
from ...sim.model import Robot
from .motion import EDGE, RATE, STILL, Segment, low_pass

EXPONENTS = (1.0, 0.8, 0.65, 0.5, 0.35)  # the candidates for p in the viscous friction sign(q̇) |q̇|^p
_DECIMATION = 4  # every fourth sample is kept; after the low-pass filter that loses nothing
_BLOCK, _MARGIN = 30 * RATE, round(EDGE * RATE)  # samples


class Samples(NamedTuple):
    """The regressor and the efforts `tau`, (N, n), filtered alike, for N times and n joints.

    bodies    (N, n, 10 n), for each joint's body in Pinocchio's order: m, m c, and the inertia about the joint
    drives    (N, n, 3): q̈, sign(q̇) and 1, for a joint's own rotor, Coulomb friction and offset
    viscous   (N, n, k): sign(q̇) |q̇|^p, for each of the `EXPONENTS`
    moving    (N, n): 1 where the joint slides, and 0 where it may stick
    tau_rate  (N, n): the efforts' time derivative, which tells what an error in their delay does
    """

    bodies: Array
    drives: Array
    viscous: Array
    tau: Array
    moving: Array
    tau_rate: Array


def inner_rows(segment: Segment) -> slice:
    """Returns the rows that are fitted and scored: every fourth one, without the ends where the filter settles."""
    return slice(_MARGIN, len(segment.t) - _MARGIN, _DECIMATION)


def samples_of(robot: Robot, segments: Iterable[Segment]) -> Samples:
    blocks = [block for segment in segments for block in _blocks(robot, segment)]
    return Samples(*map(np.concatenate, zip(*blocks)))


def body_regressors(robot: Robot, q: Array, dq: Array, ddq: Array) -> Array:
    """Returns the rigid-body regressor, (N, n, 10 n), for q, dq and ddq of shape (N, n)."""
    model = robot.pinocchio_model()
    data = model.createData()
    rows = [pin.computeJointTorqueRegressor(model, data, *state).copy() for state in zip(q, dq, ddq)]
    return np.reshape(rows, (len(q), robot.dof, -1))


def _blocks(robot: Robot, segment: Segment) -> Iterator[Samples]:
    """Yields the samples in blocks, so that a long log's regressor need not fit in memory at the full rate."""
    end = len(segment.t) - _MARGIN
    for first in range(_MARGIN, end, _BLOCK):
        before = min(first, 2 * _MARGIN)
        block = segment.rows(slice(first - before, first + _BLOCK + 2 * _MARGIN))
        q, dq, ddq, tau, sliding = block.q, block.dq, block.ddq, block.tau, _sampled_direction(block)
        full = Samples(
            body_regressors(robot, q, dq, ddq),
            np.stack([ddq, sliding, np.ones_like(q)], axis=-1),
            np.sign(dq)[..., None] * abs(dq)[..., None] ** np.array(EXPONENTS),
            tau,
            1.0 * (abs(dq) > STILL),
            np.gradient(tau, 1 / RATE, axis=0),
        )
        kept = slice(before, before + min(_BLOCK, end - first), _DECIMATION)
        yield Samples(*(low_pass(values, segment.bandwidth)[kept].copy() for values in full))


def _sampled_direction(segment: Segment) -> Array:
    """Returns sign(q̇), (N, n), sampled and interpolated as held efforts were, so that its steps are blurred alike."""
    sliding = direction(segment.dq)
    for joint, times in segment.slow_efforts().items():
        speeds = np.interp(times, segment.t, segment.dq[:, joint])
        sliding[:, joint] = CubicSpline(times, direction(speeds))(segment.t)
    return sliding


def direction(dq: Array) -> Array:
    """Returns sign(q̇), but 0 for the tiny speeds that filtering leaves while a joint is at rest."""
    return np.sign(dq) * (abs(dq) > 1e-4)
