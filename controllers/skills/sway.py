"""Follows a swaying workpiece, from a camera's late and noisy reports."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.signals import State

# All assumed: the swings' ω, rad/s; the jerk that they leave unexplained, m/s³/√Hz; and a report's noise, m.
_SWINGS, _JERK, _NOISE = np.geomspace(0.4, 2, 24), 0.0008, 0.0003
_FORGETTING = 0.99  # of a swing's record, at each report
# The doubt of position, velocity and acceleration at the first report.
_FIRST_DOUBT = (_NOISE, 0.02, 0.02)
_CATCHING_UP = 0.4  # s
_MODELS = np.array([[[0, 1, 0], [0, 0, 1], [0, -(omega**2), 0]] for omega in _SWINGS])


class Sighting(NamedTuple):
    """A camera's report: when its picture was taken, and the pose that it saw, (4, 4)."""

    t: float
    pose: Array


class SwayFilter:
    """Kalman filters on each base axis, for a pendulum about an unknown centre: d³x/dt³ = −ω² ẋ + noise.

    x is the offset from the first report. There is one for each ω, and they count by how well they have predicted.
    """

    def __init__(self, camera: Callable[[State], Sighting], state: State) -> None:
        self._camera, self._first = camera, camera(state)
        self._t, self._covariances = self._first.t, np.diag(np.square(_FIRST_DOUBT))
        self._estimates, self._surprise = np.zeros_like(_MODELS), np.zeros(len(_SWINGS))
        self._estimate = np.zeros((3, 3))  # rows x, ẋ and ẍ

    def drift(self, state: State, drifted: Array) -> Array:
        """The velocity, (3,), that keeps up with the workpiece, for a hand that has `drifted` so far."""
        if (sighting := self._camera(state)).t > self._t:
            self._correct(sighting)
        ahead = state.t - self._t
        offset, velocity = np.array([[1, ahead, ahead**2 / 2], [0, 1, ahead]]) @ self._estimate
        return velocity + (offset - drifted) / _CATCHING_UP

    def _correct(self, sighting: Sighting) -> None:
        from scipy.linalg import expm  # slow to import, and few runs have a sway

        elapsed, self._t = sighting.t - self._t, sighting.t
        steps = expm(_MODELS * elapsed)
        estimates = steps @ self._estimates
        covariances = steps @ self._covariances @ steps.mT + np.diag([0, 0, _JERK**2 * elapsed])
        misses, spread = (
            (sighting.pose - self._first.pose)[:3, 3] - estimates[:, 0],
            covariances[:, 0, 0] + _NOISE**2,
        )
        gains = covariances[:, :, :1] / spread[:, None, None]
        self._estimates = estimates + gains * misses[:, None]
        self._covariances = covariances - gains * covariances[:, :1]
        self._surprise = (
            _FORGETTING * self._surprise + np.sum(misses**2, axis=1) / spread + 3 * np.log(spread)
        )
        self._estimate = np.average(
            self._estimates, axis=0, weights=np.exp((self._surprise.min() - self._surprise) / 2)
        )
