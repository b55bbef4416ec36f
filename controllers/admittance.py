"""Admittance over the position loop."""

from typing import Literal

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import PerAxis
from ..sim.model.rotations import displaced
from ..sim.signals import State, Target
from .pose_follower import PoseFollower
from .position import PositionLoop

Axis = Literal["x", "y", "z", "rx", "ry", "rz"]
AXES: tuple[Axis, ...] = ("x", "y", "z", "rx", "ry", "rz")


class Admittance(PositionLoop):
    """M ẍ + B ẋ + K x = w, where w is the felt wrench and x the TCP's offset from the reference's pose.

    Only the listed axes yield; the rest follow the reference stiffly.
    """

    axes: tuple[Axis, ...] = parameter(AXES, "the axes that yield")
    frame: Literal["base", "tool"] = parameter("base", "whose axes they are")
    mass: PerAxis = parameter(5, "kg")
    damping: PerAxis = parameter(400, "N·s/m")
    stiffness: PerAxis = parameter(1000, "N/m")
    rotational_mass: PerAxis = parameter(0.2, "kg·m²")
    rotational_damping: PerAxis = parameter(10, "N·m·s/rad")
    rotational_stiffness: PerAxis = parameter(50, "N·m/rad")

    def start(self, state: State) -> None:
        super().start(state)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._yields = np.array([axis in self.axes for axis in AXES], float)
        self._mass = np.concatenate([self.mass, self.rotational_mass])
        self._damper = np.concatenate([self.damping, self.rotational_damping])
        self._spring = np.concatenate([self.stiffness, self.rotational_stiffness])
        self._offset, self._velocity = np.zeros(6), np.zeros(6)

    def update(self, state: State, target: Target) -> Target:
        return self._comply(state, self.robot.fk(target.q))

    def _comply(self, state: State, nominal: Array) -> Target:
        """The joint target for the pose `nominal`, (4, 4), plus the offset that the felt wrench causes."""
        wrench, period = state.wrench, state.period
        if self.frame == "tool":
            wrench = wrench.reshape(2, 3).dot(nominal[:3, :3]).ravel()
        wrench = self._driving_wrench(wrench, period)
        # Backward Euler, which is stable for any mass, damper and spring.
        momentum = self._mass * self._velocity + period * (wrench - self._spring * self._offset)
        inertia = self._mass + period * (self._damper + period * self._spring)
        self._velocity = self._yields * momentum / inertia
        offset = self._offset = self._offset + period * self._velocity
        if self.frame == "tool":
            offset = offset.reshape(2, 3).dot(nominal[:3, :3].T).ravel()
        return self._follower.follow(displaced(nominal, offset))

    def _driving_wrench(self, felt: Array, period: float) -> Array:
        """The law's right-hand side, (6,), along the axes of `frame`."""
        return felt
