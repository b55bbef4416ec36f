"""The tool's state for the skills: its pose, the measured wrench, and its admittance."""

from collections.abc import Callable, Generator
from math import ceil, hypot, inf, sqrt
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.rotations import displaced
from ...sim.signals import State
from ..admittance_law import admittance_step, steady_twist

Result = TypeVar("Result")
# A skill yields one twist of the TCP a tick, (6,) in m/s and rad/s along the base axes, and returns its result.
Skill = Generator[Array, None, Result]

# The lag from a wanted to a commanded twist, s: the admittance's virtual mass over its damping.
LAG = 0.012
STILL = np.zeros(6)
STILL.flags.writeable = False
# The mean wrench is filtered until its noise is this share of the force limit, with a time constant of at most this, s.
_MEAN_NOISE_SHARE, _MAX_MEAN_TIME = 0.01, 0.05
# The magnitude of noise on three axes passes this many standard deviations once in a million readings.
_NOISE_BOUND = 5.5
_CORRELATION = 2.0  # this many readings count as one independent reading, since sensors filter them; assumed


def norm(vector: Array) -> float:
    return hypot(*vector.tolist())


def along(direction: ArrayLike) -> Array:
    """The unit twist or wrench, (6,), along a direction, (3,)."""
    vector = np.asarray(direction, float)
    if vector.shape != (3,) or not norm(vector) > 0:
        raise InputError(f"a direction is three numbers in base axes, not all 0; got {direction!r}")
    return np.concatenate([vector / norm(vector), np.zeros(3)])


def _noise_variances(readings: Array) -> Array:
    """The variance of the noise in each column: half the mean square of the differences between readings.

    Differences leave out a slow change, and those over 5 times the median leave out a step in the load.
    They are taken two ticks apart, since a sensor's filter makes neighbours alike.
    """
    differences = np.abs(readings[2:] - readings[:-2])
    return np.mean(differences**2, axis=0, where=differences <= 5 * np.median(differences, axis=0)) / 2


class Hand:
    """The tool's pose and measured wrench, for skills. Base axes, SI. Twists and wrenches are about the TCP.

    pose, goal    the TCP, (4, 4): by the encoders, and as commanded
    wrench, felt  the measured wrench on the tool, (6,) in N and N·m, and the magnitude of its force, N
    mean_wrench   `wrench`, averaged as much as the noise requires. With a quiet sensor the two are equal
    force_noise, torque_noise   the standard deviation of `wrench` on one axis, N and N·m, as `tare` measured it
    peak_force    the largest `felt` so far, N
    force_limit   N; the skills push with fractions of it
    damping       of the admittance, N·s/m
    lever         the size of the contact, m: the damping about an axis is damping · lever²
    unwinding     the rate, 1/s, at which `goal` comes back to `pose`. At 0, a push on a stop overshoots by up to a
                  third, as the servo's integral winds up; a quarter of the servo's bandwidth prevents that
    joints        set it, (n,), to command the joints for this tick, in place of the twist
    drift         set it to the velocity, (3,), of a swaying workpiece. The hand then moves along with it,
                  and `pose` and `goal` leave out the `drifted` distance, so that skills see it stand still.
    load          set it to a function from `pose` to a wrench that is to be left out, such as a held part's weight
    """

    def __init__(self, robot: Robot, state: State, force_limit: float, damping: float, lever: float) -> None:
        self.robot, self.state, self.force_limit, self._chain = robot, state, force_limit, robot.chain
        self.damping, self.lever = damping, lever
        self.drift: Array | None = None
        self.joints: Array | None = None
        self.unwinding = 0.0
        self.load: Callable[[Array], Array] | None = None
        self.drifted, self.peak_force = np.zeros(3), 0.0
        self.force_noise = self.torque_noise = 0.0
        self.mean_wrench, self._mean_gain = STILL, 1.0
        self._bias: Array | None = None  # force and torque in the tool's axes, (2, 3)
        self._twist = STILL
        self.sense()
        self.goal = self.pose

    @property
    def lever(self) -> float:
        return float(self.scale[3])

    @lever.setter
    def lever(self, length: float) -> None:
        # A twist times this is all in m/s, and a wrench over it is all in N.
        self.scale = np.repeat([1.0, length], 3)

    @property
    def position(self) -> Array:
        """The TCP's measured position, (3,), in m."""
        return self.pose[:3, 3]

    def sense(self) -> None:
        """Updates `pose`, `wrench`, `mean_wrench` and `felt` from the sensors."""
        self.pose, self.wrench = self._chain.pose(self.state.q), self.state.wrench
        if norm(self.drifted):
            self.pose[:3, 3] -= self.drifted
        if self._bias is not None:
            self.wrench = self.wrench - self._bias.dot(self.pose[:3, :3].T).ravel()
        if self.load:
            self.wrench = self.wrench - self.load(self.pose)
        self.felt = norm(self.wrench[:3])
        self.peak_force = max(self.peak_force, self.felt)
        gain, mean = self._mean_gain, self.mean_wrench
        self.mean_wrench = self.wrench if gain == 1 else mean + gain * (self.wrench - mean)

    def feels(self, force: float, baseline: Array = STILL) -> bool:
        """Whether the force differs from that of `baseline`, (6,), by more than `force`, N, and not by noise alone.

        The mean wrench decides, or a single reading that is too large to be noise, so that an impact is not felt late.
        """
        noise_bound = _NOISE_BOUND * self.force_noise
        lowest_threshold = min(noise_bound * sqrt(self._mean_gain), self.force_limit)
        if norm(self.mean_wrench[:3] - baseline[:3]) > max(force, lowest_threshold):
            return True
        return self._mean_gain < 1 and norm(self.wrench[:3] - baseline[:3]) > force + noise_bound

    def averaging_time(self, force: float = inf, torque: float = inf) -> float:
        """The time, s, over which the mean of `wrench` has a standard deviation of `force`, N, and `torque`, N·m."""
        ratio = max(self.force_noise / force, self.torque_noise / torque)
        return ceil(_CORRELATION * ratio**2) * self.state.period

    def _zero(self, readings: Array) -> None:
        """Tares the sensor, and measures its noise from the wrenches, (ticks, 6), of a tool that was still and free."""
        self.state.tare()
        self._bias = None
        if len(readings) > 2:
            variances = _noise_variances(readings).reshape(2, 3)
            # The torque about the TCP has little noise along the tool, so its mean over the axes would be too low.
            self.force_noise, self.torque_noise = sqrt(variances[0].mean()), sqrt(variances[1].sum() / 2)
        wanted, period = _MEAN_NOISE_SHARE * self.force_limit, self.state.period
        # A first-order filter multiplies the variance by about gain / 2, and the correlation doubles that.
        gain = (wanted / max(self.force_noise, wanted)) ** 2
        self._mean_gain = max(gain, period / (period + _MAX_MEAN_TIME))

    def _remove_bias(self, wrench: Array) -> None:
        """Subtracts this wrench, (6,), from all later readings. It rotates with the tool, as a sensor's bias does."""
        self._bias = wrench.reshape(2, 3).dot(self.pose[:3, :3])

    def give(self, push: Array = STILL, turning: bool = False) -> Array:
        """The twist B⁻¹ (push + wrench), (6,): zero once the tool exerts `push`, (6,). It rotates only if `turning`."""
        return steady_twist(push + self.wrench, self.damping, self.lever if turning else inf)

    def halt(self) -> None:
        """Drops the commanded twist to zero at once, without the admittance's lag, as at an impact."""
        self._twist = STILL

    def moved(self, twist: Array) -> Array:
        """Advances `goal` by one tick at `twist`, (6,), and returns the pose to command, (4, 4)."""
        period, last_goal = self.state.period, self.goal
        self._twist = admittance_step(self._twist, twist, LAG, 1.0, period)  # the law divided by B
        self.goal = displaced(self.goal, self._twist * period)
        if self.unwinding:
            self.goal[:3, 3] += self.unwinding * period * (self.position - last_goal[:3, 3])
        self._integrate_drift()
        commanded = self.goal.copy()
        if norm(self.drifted):
            commanded[:3, 3] += self.drifted
        return commanded

    def advised(self, twist: Array) -> Array:
        """`twist`, (6,), plus the drift, for a caller that moves the arm itself."""
        self._integrate_drift()
        return twist + (0 if self.drift is None else np.concatenate([self.drift, np.zeros(3)]))

    def _integrate_drift(self) -> None:
        if self.drift is not None:
            self.drifted = self.drifted + self.drift * self.state.period
