"""Follows a swaying workpiece, from a camera's late and noisy reports."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ...assets.frames import Array
from ...sim.signals import State

# All assumed: a swing's ω, rad/s; the jerk that this leaves unexplained, m/s³/√Hz; and a report's noise, m.
_SWING, _JERK, _NOISE = 0.8, 0.006, 0.0003
# The doubt of position, velocity and acceleration at the first report.
_FIRST_DOUBT = (_NOISE, 0.02, 0.02)
_CATCHING_UP = 0.4  # s
_MODEL = np.array([[0, 1, 0], [0, 0, 1], [0, -(_SWING**2), 0]])


class Sighting(NamedTuple):
    """A camera's report: when its picture was taken, and the pose that it saw, (4, 4)."""

    t: float
    pose: Array


class SwayFilter:
    """A Kalman filter on each base axis, for a pendulum about an unknown centre: d³x/dt³ = −ω² ẋ + noise.

    x is the offset from the first report.
    """

    def __init__(self, camera: Callable[[State], Sighting], state: State) -> None:
        self._camera, self._first = camera, camera(state)
        self._t, self._covariance = self._first.t, np.diag(np.square(_FIRST_DOUBT))
        self._estimate = np.zeros((3, 3))  # rows x, ẋ and ẍ

    def drift(self, state: State, drifted: Array) -> Array:
        """The velocity, (3,), that keeps up with the workpiece, for a hand that has `drifted` so far."""
        if (sighting := self._camera(state)).t > self._t:
            self._correct(sighting)
        ahead = state.t - self._t
        offset, velocity = np.array([[1, ahead, ahead**2 / 2], [0, 1, ahead]]) @ self._estimate
        return velocity + (offset - drifted) / _CATCHING_UP

    def _correct(self, sighting: Sighting) -> None:
        elapsed, self._t = sighting.t - self._t, sighting.t
        step = expm(_MODEL * elapsed)
        estimate = step @ self._estimate
        covariance = step @ self._covariance @ step.T + np.diag([0, 0, _JERK**2 * elapsed])
        gain = covariance[0] / (covariance[0, 0] + _NOISE**2)
        self._estimate = estimate + np.outer(gain, (sighting.pose - self._first.pose)[:3, 3] - estimate[0])
        self._covariance = covariance - np.outer(gain, covariance[0])
