"""Finds two effects that the rigid-body model lacks: a delay of the efforts, and a coupled wrist.

Both are judged by what ordinary least squares on all parameters leaves unexplained. So neither depends on the
description's masses or friction being right.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag, orth
from scipy.optimize import minimize_scalar

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic, note, warning
from ...sim.model import Robot
from .fit import effective_noise, sliding_weight
from .motion import RATE, Segment, low_pass
from .regressor import direction, inner_rows, samples_of

LONGEST_DELAY = 0.25  # s, late or early
_SMALL_DELAY = 0.004  # s: a shorter delay is taken out without a note
_MOST_ROWS = 60 * RATE  # the rows of a log that are examined
_TRIAL_OFFSETS = np.linspace(-0.024, 0.024, 9)  # s
_HELD_SIGMA = 0.001  # s: the assumed error that the spacing of the trials adds
_COUPLING_RATIOS = (1, -1, 0.5, -0.5, 2, -2)


class Delay(NamedTuple):
    """The time by which a log's efforts come after its positions, and its σ, in s. It is negative if they lead."""

    seconds: float
    sigma: float


class Coupling(NamedTuple):
    """A motor that turns at q̇[second] + ratio · q̇[first], so that its friction acts on both joints."""

    first: int
    second: int
    ratio: float


class _Residuals:
    """Gives the part of any efforts that no parameters explain, along the first minute of a log."""

    def __init__(self, robot: Robot, log: Sequence[Segment]) -> None:
        starts = np.cumsum([0, *(len(each.t) for each in log)])
        pairs = [(each, _MOST_ROWS - start) for each, start in zip(log, starts)]
        self.segments = [each.rows(slice(left)) for each, left in pairs if left > RATE]
        samples = samples_of(robot, self.segments)
        drives = np.concatenate([samples.drives, samples.viscous[..., [0, 3]]], axis=-1).swapaxes(0, 1)
        bodies = samples.bodies.swapaxes(0, 1).reshape(samples.tau.size, -1)
        self._columns = np.hstack([bodies, np.asarray(block_diag(*drives))])
        self._sliding, self.tau = sliding_weight(samples), samples.tau
        self._weigh(np.ones(robot.dof))

    def of(self, tau: Array) -> Array:
        """Returns the weighted residuals, (N, n), of the efforts `tau`, (N, n)."""
        weighted = (tau * self.weights).T.ravel()
        return (weighted - self._basis @ (self._basis.T @ weighted)).reshape(tau.shape[::-1]).T

    def reweigh(self, tau: Array) -> None:
        """Weighs each joint by the noise in its residual of `tau`, so that a sum of squared residuals is a χ²."""
        self._weigh(effective_noise(self.of(tau) * self._noise, tau))

    def _weigh(self, noise: Array) -> None:
        self._noise, self.weights = noise, self._sliding / noise
        self._basis = orth(self._columns * self.weights.T.reshape(-1, 1), rcond=1e-7)


def estimate_delay(robot: Robot, log: Sequence[Segment]) -> Delay:
    """Returns the delay d for which τ(t + d) is fitted best, as a function of q(t), q̇(t) and q̈(t).

    An imprecise delay within 3σ of 0 is returned as 0, with a σ that covers it: taking it out would fit the noise.
    """
    delay, sigma = _least_squares_delay(robot, log)
    if any(each.slow_efforts() for each in log):
        # The regressor of held efforts is sampled at their times, which depend on the delay that is being sought.
        # That pulls the first estimate towards 0, so nearby delays are tried, each with a regressor of its own.
        start = min(delay + _TRIAL_OFFSETS, key=lambda trial: _misfit(robot, log, trial))
        step, sigma = _least_squares_delay(robot, without_delay(log, Delay(start, sigma)))
        delay = float(np.clip(start + step, -LONGEST_DELAY, LONGEST_DELAY))
        sigma = float(np.hypot(sigma, _HELD_SIGMA))
    if sigma > _SMALL_DELAY / 3 and abs(delay) < 3 * sigma:
        return Delay(0.0, min(float(np.hypot(sigma, delay)), LONGEST_DELAY))
    return Delay(delay, sigma)


def _misfit(robot: Robot, log: Sequence[Segment], delay: float) -> float:
    """Returns the sum over the joints of the logarithm of the mean squared residual, with this delay taken out."""
    residuals = _Residuals(robot, without_delay(log, Delay(delay, 0.0)))
    return float(np.log(np.mean(residuals.of(residuals.tau) ** 2, axis=0) + 1e-24).sum())


def _least_squares_delay(robot: Robot, log: Sequence[Segment]) -> Delay:
    """Returns the delay that minimises χ², for the regressor of the log as it is."""
    residuals = _Residuals(robot, log)
    curves = [
        (CubicSpline(each.t, low_pass(each.tau, each.bandwidth)), each.t[inner_rows(each)])
        for each in residuals.segments
    ]

    def shifted(delay: float) -> Array:
        return np.vstack([curve(t + delay) for curve, t in curves])

    def cost(delay: float) -> float:
        return float(np.sum(residuals.of(shifted(delay)) ** 2))

    def minimum_near(delay: float, reach: float) -> float:
        bounds = np.clip([delay - reach, delay + reach], -LONGEST_DELAY, LONGEST_DELAY)
        return float(minimize_scalar(cost, bounds=bounds, options={"xatol": 2e-5}).x)  # pyright: ignore

    grid, step = np.linspace(-LONGEST_DELAY, LONGEST_DELAY, 26, retstep=True)
    delay = minimum_near(min(grid, key=cost), float(step))
    residuals.reweigh(shifted(delay))
    delay = minimum_near(delay, float(step))
    # χ² rises by (Δ / σ)² at a distance Δ from its minimum. Reversals are timed only to a sample, which adds to σ.
    rise = (cost(delay - 0.03) + cost(delay + 0.03)) / 2 - cost(delay)
    sigma = min(float(np.hypot(0.03 / np.sqrt(max(rise, 1e-9)), 0.07 / RATE)), LONGEST_DELAY)
    return Delay(delay, sigma)


def without_delay(log: Sequence[Segment], delay: Delay) -> list[Segment]:
    """Returns the segments with their efforts moved earlier by the delay. Rows that are left with none are cut."""
    cut, aligned = round(abs(delay.seconds) * RATE), []
    for each in log:
        tau = CubicSpline(each.t, each.tau)((each.t + delay.seconds).clip(each.t[0], each.t[-1]))
        rows = slice(len(each.t) - cut) if delay.seconds > 0 else slice(cut, None)
        times = {joint: seen - delay.seconds for joint, seen in each.effort_times.items()}
        aligned.append(each._replace(tau=tau, effort_times=times).rows(rows))
    return aligned


def delay_diagnostics(delay: Delay, log: str = "the log") -> Iterator[Diagnostic]:
    """Reports a delay that is clearly not 0. `log` names the log that has it."""
    size, order = abs(delay.seconds), "after" if delay.seconds > 0 else "before"
    if size > 0.98 * LONGEST_DELAY:
        yield warning(
            "effort_delay",
            f"the efforts of {log} seem to come {1e3 * LONGEST_DELAY:.0f} ms or more {order} its positions, "
            "which is too long a delay to take out. Check that both are stamped by one clock.",
        )
    elif size > _SMALL_DELAY:
        message = (
            f"The efforts of {log} come {1e3 * size:.0f} ms {order} its positions. That delay is taken out."
        )
        yield note("effort_delay", message)


def find_coupling(robot: Robot, log: Sequence[Segment]) -> Coupling | None:
    """Looks for a motor that two of the last three joints share.

    One is found if its inertia and friction explain most of those joints' residual, and a twentieth of their effort.
    """
    if robot.dof < 2:
        return None
    residuals = _Residuals(robot, log)
    residuals.reweigh(residuals.tau)
    left, best, least_share = residuals.of(residuals.tau), None, 0.4
    efforts = residuals.tau * residuals.weights
    for pair, ratio in product(combinations(range(robot.dof)[-3:], 2), _COUPLING_RATIOS):
        coupling, joints = Coupling(*pair, ratio), list(pair)
        terms = np.vstack([_motor_terms(each, coupling) for each in residuals.segments])
        signals = [np.outer(term, np.eye(robot.dof)[joint]) for joint in joints for term in terms.T]
        columns = np.column_stack([residuals.of(signal).ravel() for signal in signals])
        explained = (columns @ np.linalg.lstsq(columns, left.ravel(), rcond=1e-6)[0]).reshape(left.shape)
        before, after = np.sum(left[:, joints] ** 2), np.sum((left - explained)[:, joints] ** 2)
        matters = (np.sum(explained**2, axis=0) > 0.05**2 * np.sum(efforts**2, axis=0))[joints].any()
        # The residuals are in units of their own σ, so the gain is a χ², which chance keeps far below 20.
        if matters and before - after > 20 and after < least_share * before:
            best, least_share = coupling, after / before
    return best


def coupling_warning(robot: Robot, coupling: Coupling) -> Diagnostic:
    first, second = robot.joint_names[coupling.first], robot.joint_names[coupling.second]
    factor = "" if abs(coupling.ratio) == 1 else f"about {abs(coupling.ratio):g} times "
    return warning(
        "coupled_wrist",
        f"the wrist seems to be coupled: the efforts show a motor that turns with the speed of {second} "
        f"{'plus' if coupling.ratio > 0 else 'minus'} {factor}that of {first}. "
        "The model has one motor for each joint, so do not trust those joints' parameters, or a payload's.",
    )


def _motor_terms(segment: Segment, coupling: Coupling) -> Array:
    """Returns the shared motor's acceleration, speed and direction, (N, 3), filtered as the regressor is."""
    first, second, ratio = coupling
    speed, acceleration = (each[:, second] + ratio * each[:, first] for each in (segment.dq, segment.ddq))
    return low_pass(np.column_stack([acceleration, speed, direction(speed)]), segment.bandwidth)[
        inner_rows(segment)
    ]
