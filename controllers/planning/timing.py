"""Times a path so that it keeps to the joints' speed and acceleration limits."""

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.signals import Target
from .piecewise import Piecewise
from .reference import Trajectory

_CELLS_PER_SAMPLE = 4
# The limits are imposed at the cells' edges; this keeps their insides within them too.
_MARGIN = 0.995


class TimedPath(Trajectory):
    """q(s(t)), from rest to rest, as fast as the limits allow.

    q̇ = q′ ṡ and q̈ = q′ s̈ + q″ ṡ². The curvature term, q″ ṡ², may take up to half of a joint's acceleration,
    and s̈ has the rest. `top_rate` and `top_rate_change` bound ṡ and s̈ themselves, in 1/s and 1/s².
    The path is given by samples: s, (m,), from 0 to 1, and q, (m, n).
    """

    def __init__(self, robot: Robot, s: Array, q: Array, top_rate: float, top_rate_change: float) -> None:
        from scipy.interpolate import CubicSpline  # slow to import

        self._path = CubicSpline(s, q)
        indices = np.arange((len(s) - 1) * _CELLS_PER_SAMPLE + 1) / _CELLS_PER_SAMPLE
        edges = np.interp(indices, np.arange(len(s)), s)
        # For each cell of s: `max_squared` bounds ṡ², and `max_change` bounds s̈.
        at_edges = np.abs([self._path(edges, order) for order in (1, 2)])
        slope, curvature = np.maximum(at_edges[:, :-1], at_edges[:, 1:]) + 1e-12
        speed, acceleration = _MARGIN * robot.max_speed, _MARGIN * robot.max_acceleration
        by_joint = np.minimum((speed / slope) ** 2, acceleration / 2 / curvature)
        max_squared = np.minimum(by_joint.min(axis=1), top_rate**2)
        spare = acceleration - curvature * max_squared[:, None]
        max_change = np.minimum((spare / slope).min(axis=1), top_rate_change)

        # ṡ² at the edges, cut by a forward and a backward pass to what s̈ can gain or lose in a cell.
        widths = np.diff(edges)
        squared = np.concatenate([[0], np.minimum(max_squared[:-1], max_squared[1:]), [0]])
        gain = 2 * max_change * widths
        for cell in range(len(widths)):
            squared[cell + 1] = min(squared[cell + 1], squared[cell] + gain[cell])
        for cell in reversed(range(len(widths))):
            squared[cell] = min(squared[cell], squared[cell + 1] + gain[cell])

        # s̈ is constant in a cell, so s(t) is a parabola there.
        rates = np.sqrt(squared)
        seconds = 2 * widths / (rates[:-1] + rates[1:])
        coasted = rates[:-1] * seconds
        pieces = np.stack([edges[:-1], coasted, widths - coasted], axis=1)[:, :, None]
        self._progress = Piecewise(np.concatenate([[0], seconds.cumsum()]), pieces)
        self.end = self._progress.end

    def __call__(self, t: Array, /) -> Target:
        progress = self._progress(t)
        q, slope, curvature = (self._path(progress.q[:, 0], order) for order in range(3))
        return Target(q, slope * progress.dq, slope * progress.ddq + curvature * progress.dq**2)


def quintic_seconds(robot: Robot, distance: Array, pace: float) -> float:
    """The time of the shortest rest-to-rest quintic by `distance`, (n,), at the share `pace` of the rated speeds."""
    # Over a time T, its speed peaks at 15/8 Δq / T, and its acceleration at 10/√3 Δq / T².
    by_speed = 15 / 8 * np.abs(distance) / (pace * robot.max_speed)
    by_acceleration = np.sqrt(10 / np.sqrt(3) * np.abs(distance) / robot.max_acceleration) / pace
    return float(max(by_speed.max(), by_acceleration.max()))
