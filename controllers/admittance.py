"""Admittance over the position loop."""

from typing import Literal

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import PerAxis
from ..sim.model.rotations import composed, displaced, pose_error
from ..sim.signals import State, Target
from .pose_follower import PoseFollower
from .position import PositionLoop

Axis = Literal["x", "y", "z", "rx", "ry", "rz"]
AXES: tuple[Axis, ...] = ("x", "y", "z", "rx", "ry", "rz")
# The law may lead the joints' target by this much, m or rad, which is more than a free arm's target lags.
_SLACK = 1e-4


class Admittance(PositionLoop):
    """M ẍ + B ẋ + K x = w, where w is the measured wrench and x the TCP's offset from the reference's pose.

    Only the listed axes yield; the rest follow the reference stiffly. Where the arm cannot follow, x stops
    as at a smooth wall.
    """

    axes: tuple[Axis, ...] = parameter(AXES, "the compliant axes")
    frame: Literal["base", "tool"] = parameter("base", "the frame of `axes`")
    mass: PerAxis = parameter(5, "virtual mass M, kg")
    damping: PerAxis = parameter(400, "damping B, N·s/m")
    stiffness: PerAxis = parameter(1000, "stiffness K, N/m")
    rotational_mass: PerAxis = parameter(0.2, "rotational M, kg·m²")
    rotational_damping: PerAxis = parameter(10, "rotational B, N·m·s/rad")
    rotational_stiffness: PerAxis = parameter(50, "rotational K, N·m/rad")

    def start(self, state: State) -> None:
        super().start(state)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._yields = np.array([axis in self.axes for axis in AXES], float)
        self._mass = np.concatenate([self.mass, self.rotational_mass])
        self._damper = np.concatenate([self.damping, self.rotational_damping])
        self._spring = np.concatenate([self.stiffness, self.rotational_stiffness])
        self._offset, self._velocity = np.zeros(6), np.zeros(6)
        self._turns, self._held = bool(self._yields[3:].any()), np.zeros(6)

    def update(self, state: State, target: Target) -> Target:
        nominal, period = self.robot.fk(target.q), state.period
        axes = nominal[:3, :3] if self.frame == "tool" else None
        wrench = _along(axes, state.wrench)
        wrench = self._driving_wrench(wrench, period)
        # Backward Euler, which is stable for any mass, damper and spring.
        momentum = self._mass * self._velocity + period * (wrench - self._spring * self._offset)
        inertia = self._mass + period * (self._damper + period * self._spring)
        self._velocity = self._yields * momentum / inertia
        self._shift(period * self._velocity)
        offset = _along(None if axes is None else axes.T, self._offset)
        steered = self._follower.follow(displaced(nominal, offset), posture=target.q)
        self._held = np.zeros(6)
        if self._follower.hindered:
            self._hold_back(_along(axes, pose_error(self._follower.reached, nominal)), period)
        return steered

    def _shift(self, step: Array) -> None:
        self._offset = self._yields * composed(self._offset, step) if self._turns else self._offset + step

    def _hold_back(self, reached: Array, period: float) -> None:
        """Takes from the offset what the arm has not `reached`, and from the velocity what leads further there."""
        lead = self._yields * pose_error(displaced(np.eye(4), self._offset), displaced(np.eye(4), reached))
        lead, velocity = lead.reshape(2, 3), self._velocity.reshape(2, 3)
        size = np.maximum(np.linalg.norm(lead, axis=1, keepdims=True), _SLACK)
        way, excess = lead / size, size - _SLACK
        velocity -= way * np.clip(np.vecdot(velocity, way)[:, None], 0, excess / period)
        self._held = (way * excess).ravel()
        self._shift(-self._held)

    def _driving_wrench(self, measured: Array, period: float) -> Array:
        """The law's right-hand side, (6,), along the axes of `frame`."""
        return measured


def _along(axes: Array | None, vectors: Array) -> Array:
    """A linear and an angular vector, (6,), along the columns of `axes`; or as they are."""
    return vectors if axes is None else vectors.reshape(2, 3).dot(axes).ravel()
