"""The tool as the skills know it: where it is, what it feels, and how it gives way."""

from collections.abc import Callable, Generator
from math import hypot
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.rotations import displaced
from ...sim.signals import State

Result = TypeVar("Result")
# A skill yields one twist a tick, (6,), of the TCP in base axes, and returns its finding.
Skill = Generator[Array, None, Result]

# The lag from a wanted to a commanded twist, s: the admittance's virtual mass over its damping.
LAG = 0.012
STILL = np.zeros(6)
STILL.flags.writeable = False


def size(vector: Array) -> float:
    return hypot(*vector.tolist())


def along(direction: ArrayLike) -> Array:
    """The unit twist or wrench, (6,), along a direction, (3,)."""
    vector = np.asarray(direction, float)
    if vector.shape != (3,) or not size(vector) > 0:
        raise InputError(f"a direction is three numbers in base axes, not all 0; got {direction!r}")
    return np.concatenate([vector / size(vector), np.zeros(3)])


class Hand:
    """The tool's pose and measured wrench, for skills. Base axes, SI. Twists and wrenches are about the TCP.

    pose, goal    the TCP, (4, 4): by the encoders, and as commanded
    wrench, felt  what the surroundings exert, (6,), and the size of its force
    peak_force    the largest `felt` so far
    force_limit   what the skills take their forces from
    damping       of the admittance, N·s/m
    lever         the size of what touches, m: the damping about an axis is damping · lever²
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
        self._twist, self._blend = STILL, state.period / (state.period + LAG)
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
        return self.pose[:3, 3]

    def sense(self) -> None:
        self.pose, self.wrench = self._chain.pose(self.state.q), self.state.wrench
        self.pose[:3, 3] -= self.drifted
        if self.load:
            self.wrench = self.wrench - self.load(self.pose)
        self.felt = size(self.wrench[:3])
        self.peak_force = max(self.peak_force, self.felt)

    def give(self, push: Array = STILL, turning: bool = False) -> Array:
        """The twist B⁻¹ (push + wrench), which ends where the tool exerts `push`, (6,). It turns only if `turning`."""
        twist = (push + self.wrench) / self.damping
        twist[3:] *= self.lever**-2 if turning else 0
        return twist

    def moved(self, twist: Array) -> Array:
        """The pose to command after one more tick at this twist."""
        period, behind = self.state.period, self.position - self.goal[:3, 3]
        self._twist = self._twist + self._blend * (twist - self._twist)
        self.goal = displaced(self.goal, self._twist * period)
        if self.unwinding:
            self.goal[:3, 3] += self.unwinding * period * behind
        self._drift_on()
        commanded = self.goal.copy()
        commanded[:3, 3] += self.drifted
        return commanded

    def advised(self, twist: Array) -> Array:
        """The twist to hand to someone else who moves the arm."""
        self._drift_on()
        return twist + (0 if self.drift is None else np.concatenate([self.drift, np.zeros(3)]))

    def _drift_on(self) -> None:
        if self.drift is not None:
            self.drifted = self.drifted + self.drift * self.state.period
