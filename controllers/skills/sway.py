"""Follows a swaying workpiece, from a camera's late and noisy reports."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.signals import State

# All assumed: the candidate ω, rad/s; the process noise, a jerk in m/s³/√Hz; and the camera's noise, m.
_FREQUENCIES, _JERK, _NOISE = np.geomspace(0.4, 2, 24), 0.0008, 0.0003
_FORGETTING = 0.99  # factor on each filter's cost (−2 log likelihood) at each report
# The standard deviations of position, velocity and acceleration at the first report.
_INITIAL_UNCERTAINTY = (_NOISE, 0.02, 0.02)
_CATCH_UP_TIME = 0.4  # s
_MODELS = np.array([[[0, 1, 0], [0, 0, 1], [0, -(omega**2), 0]] for omega in _FREQUENCIES])


class CameraReport(NamedTuple):
    """A camera's report: when its picture was taken, and the pose that it saw, (4, 4)."""

    t: float
    pose: Array


class SwayFilter:
    """Kalman filters on each base axis, for a pendulum about an unknown centre: d³x/dt³ = −ω² ẋ + noise.

    x is the offset from the first report. There is one filter for each ω, weighted by its likelihood.
    """

    def __init__(self, camera: Callable[[State], CameraReport], state: State) -> None:
        self._camera, self._first = camera, camera(state)
        self._t, self._covariances = self._first.t, np.diag(np.square(_INITIAL_UNCERTAINTY))
        self._estimates, self._costs = np.zeros_like(_MODELS), np.zeros(len(_FREQUENCIES))
        self._estimate = np.zeros((3, 3))  # rows x, ẋ and ẍ

    def drift(self, state: State, drifted: Array) -> Array:
        """The velocity, (3,), that keeps up with the workpiece, for a hand that has `drifted` so far."""
        if (sighting := self._camera(state)).t > self._t:
            self._correct(sighting)
        age = state.t - self._t
        offset, velocity = np.array([[1, age, age**2 / 2], [0, 1, age]]) @ self._estimate
        return velocity + (offset - drifted) / _CATCH_UP_TIME

    def _correct(self, sighting: CameraReport) -> None:
        elapsed, self._t = sighting.t - self._t, sighting.t
        transitions = _transitions(elapsed)
        estimates = transitions @ self._estimates
        covariances = transitions @ self._covariances @ transitions.mT + np.diag([0, 0, _JERK**2 * elapsed])
        innovations = (sighting.pose - self._first.pose)[:3, 3] - estimates[:, 0]
        variances = covariances[:, 0, 0] + _NOISE**2
        gains = covariances[:, :, :1] / variances[:, None, None]
        self._estimates = estimates + gains * innovations[:, None]
        self._covariances = covariances - gains * covariances[:, :1]
        squared_errors = np.sum(innovations**2, axis=1) / variances
        self._costs = _FORGETTING * self._costs + squared_errors + 3 * np.log(variances)
        likelihoods = np.exp((self._costs.min() - self._costs) / 2)
        self._estimate = np.average(self._estimates, axis=0, weights=likelihoods)


def _transitions(t: float) -> Array:
    """The state transition matrix of each model A over t seconds. Since A³ = −ω² A, Rodrigues' formula holds:

        exp(A t) = I + A sin(ω t) / ω + A² (1 − cos(ω t)) / ω²

    SciPy's `expm` would start BLAS threads, which then keep a second core busy.
    """
    omega = _FREQUENCIES[:, None, None]
    return (
        np.eye(3)
        + _MODELS * np.sin(omega * t) / omega
        + _MODELS @ _MODELS * (1 - np.cos(omega * t)) / omega**2
    )
