"""The socket as the twist-lock skills see it: where it is, what it feels, and how fast it should go."""

from collections.abc import Generator
from math import atan2, hypot, pi, sqrt
from typing import TypeVar

from ...assets.frames import Array, transform
from ...sim.model import Robot
from ...sim.signals import State

Result = TypeVar("Result")
# A skill yields one velocity a tick, horizontal then vertical, in m/s, and returns its finding.
Skill = Generator[tuple[complex, float], None, Result]

_TRAVEL_SPEED = 0.25
_TRAVEL_ACCELERATION = 1.2
_BUMP_FORCE = 10.0
# The lag from a wanted to a commanded velocity, s: the admittance's virtual mass over its damping.
_LAG = 0.006


def pointing_down(pose: Array) -> Array:
    """`pose` with its z axis turned straight down, and its heading kept."""
    heading = atan2(pose[1, 0], pose[0, 0])
    return transform(pose[:3, 3], (pi, 0, heading))


class Hand:
    """Points straight down. Base frame, SI.

    xy, z          the TCP, by the encoders
    force, lift    the felt force: horizontal, and upward
    torque         the felt torque about the TCP's horizontal axes
    peak_force     the largest force felt so far
    """

    def __init__(self, robot: Robot, state: State, damping: float) -> None:
        self.state, self.damping, self._robot = state, damping, robot
        self._pose = pointing_down(robot.fk(state.q))
        self._goal_xy, self._goal_z = complex(*self._pose[:2, 3]), float(self._pose[2, 3])
        self._across, self._up = 0j, 0.0
        self._blend = state.period / (state.period + _LAG)
        self.peak_force = 0.0
        self.sense()

    def sense(self) -> None:
        x, y, self.z = self._robot.chain.pose(self.state.q)[:3, 3].tolist()
        fx, fy, self.lift, tx, ty, _ = self.state.wrench.tolist()
        self.xy, self.force, self.torque = complex(x, y), complex(fx, fy), complex(tx, ty)
        self.felt = hypot(fx, fy, self.lift)
        self.peak_force = max(self.peak_force, self.felt)

    def moved(self, across: complex, up: float) -> Array:
        """The pose to command after one more tick at this velocity."""
        self._across += self._blend * (across - self._across)
        self._up += self._blend * (up - self._up)
        self._goal_xy += self._across * self.state.period
        self._goal_z += self._up * self.state.period
        pose = self._pose
        pose[0, 3], pose[1, 3], pose[2, 3] = self._goal_xy.real, self._goal_xy.imag, self._goal_z
        return pose

    def moved_elsewhere(self) -> None:
        """Takes the measured position as the commanded one."""
        self._goal_xy, self._goal_z = self.xy, self.z

    def wait(self, seconds: float) -> Skill[None]:
        for _ in range(round(seconds / self.state.period)):
            yield 0j, 0.0

    def travel(self, xy: complex, z: float) -> Skill[bool]:
        """Moves through free space in a straight line. False if it bumps into something."""
        speed, period = 0.0, self.state.period
        while (distance := hypot(abs(xy - self._goal_xy), z - self._goal_z)) > 3e-4:
            if self.felt > _BUMP_FORCE:
                return False
            braking = min(sqrt(_TRAVEL_ACCELERATION * distance), distance / (4 * _LAG + period))
            speed = min(speed + _TRAVEL_ACCELERATION * period, _TRAVEL_SPEED, braking)
            yield (xy - self._goal_xy) * speed / distance, (z - self._goal_z) * speed / distance
        return True

    def rise(self, z: float) -> Skill[None]:
        """Moves up to the height z, giving way sideways, and slowing while anything holds it down."""
        speed, period = 0.0, self.state.period
        while (distance := z - self._goal_z) > 0:
            braking = sqrt(_TRAVEL_ACCELERATION * distance) + 0.005
            speed = min(speed + _TRAVEL_ACCELERATION * period, _TRAVEL_SPEED, braking)
            yield self.force / self.damping, speed + min(self.lift, 0) / self.damping
