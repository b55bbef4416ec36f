"""Trajectories made of polynomial pieces."""

import numpy as np

from ...assets.frames import Array
from ...sim.signals import TICK_SLACK, Target
from .reference import Trajectory


class Piecewise(Trajectory):
    """q = Σ coefficients[i, k] Tᵏ on piece i, with T = (t − times[i]) / (times[i+1] − times[i]).

    `times` is (pieces + 1,) and `coefficients` (pieces, degree + 1, n). Before and after, q rests at the ends.
    """

    def __init__(self, times: Array, coefficients: Array) -> None:
        self.times, self.coefficients, self.end = times, coefficients, float(times[-1])
        derive = np.diag(np.arange(1.0, coefficients.shape[1]), 1)
        orders = [coefficients, derive @ coefficients, derive @ derive @ coefficients]
        self._derivatives = np.stack(orders, axis=1)

    def __call__(self, t: Array, /) -> Target:
        piece = np.searchsorted(self.times[1:-1], t + TICK_SLACK, side="right")
        span = np.diff(self.times)[piece, None]
        fraction = np.clip((t[:, None] - self.times[piece, None]) / span, 0, 1)
        powers = np.vander(fraction[:, 0], self.coefficients.shape[1], increasing=True)
        q, dq, ddq = (powers[:, None, None] @ self._derivatives[piece])[:, :, 0].transpose(1, 0, 2)
        rate = ((t + TICK_SLACK >= self.times[0]) & (t + TICK_SLACK < self.end))[:, None] / span
        return Target(q, dq * rate, ddq * rate**2)


def cubic_spline(times: Array, points: Array) -> Piecewise:
    """Cubics through (m, n) points, at rest at both ends, with continuous speed and acceleration."""
    # The speeds at the knots solve a small linear system; importing SciPy's splines would take longer than a run.
    span, rise = np.diff(times)[:, None], np.diff(points, axis=0)
    system, right_side = np.eye(len(times)), np.zeros_like(points)
    for knot, (before, after) in enumerate(zip(span[:-1, 0], span[1:, 0]), start=1):
        system[knot, knot - 1 : knot + 2] = after, 2 * (before + after), before
        right_side[knot] = 3 * (after / before * rise[knot - 1] + before / after * rise[knot])
    return _cubics(times, points, np.linalg.solve(system, right_side))


def monotone_spline(times: Array, points: Array) -> Piecewise:
    """Like `cubic_spline`, but with the speeds at the points limited so that it never overshoots (Hyman, 1983)."""
    from scipy.interpolate import CubicSpline  # slow to import, but quick for thousands of points

    speeds = CubicSpline(times, points, bc_type="clamped")(times, 1)
    slopes = np.pad(np.diff(points, axis=0) / np.diff(times)[:, None], ((1, 1), (0, 0)))
    larger_slope, smaller_slope = np.maximum(slopes[:-1], slopes[1:]), np.minimum(slopes[:-1], slopes[1:])
    limits = 3 * np.minimum(larger_slope, 0), 3 * np.maximum(smaller_slope, 0)
    return _cubics(times, points, np.clip(speeds, *limits))


def _cubics(times: Array, points: Array, speeds: Array) -> Piecewise:
    span, rise = np.diff(times)[:, None], np.diff(points, axis=0)
    first, last = speeds[:-1] * span, speeds[1:] * span  # dq/dT at the ends of each piece
    terms = [points[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]
    return Piecewise(times, np.stack(terms, axis=1))


def quintic_moves(times: Array, points: Array) -> Piecewise:
    """q = q₀ + Δq (10T³ − 15T⁴ + 6T⁵) from each point to the next: zero speed and acceleration at each."""
    rise = np.diff(points, axis=0)
    return Piecewise(times, np.stack([points[:-1], *(k * rise for k in (0, 0, 10, -15, 6))], axis=1))
