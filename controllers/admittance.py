"""Admittance over the position loop."""

from typing import Literal

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import PerAxis
from ..sim.model.rotations import composed, displaced, in_axes, pose_error
from ..sim.signals import State, Target
from .admittance_law import admittance_step
from .pose_follower import PoseFollower
from .position import PositionLoop

Axis = Literal["x", "y", "z", "rx", "ry", "rz"]
AXES: tuple[Axis, ...] = ("x", "y", "z", "rx", "ry", "rz")
_ALLOWED_LEAD = 1e-4  # of x over the pose that IK reached, m or rad; more than the lag of an unobstructed arm


class Admittance(PositionLoop):
    """Admittance control moves the tool with the measured wrench.
    M ẍ + B ẋ + K x = w, where w is the measured wrench and x the TCP's offset from the reference's pose.

    Only the listed axes are compliant; the rest follow the reference stiffly. Where the arm cannot follow, x stops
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
        self._mask = np.array([axis in self.axes for axis in AXES], float)
        self._mass = np.concatenate([self.mass, self.rotational_mass])
        self._damper = np.concatenate([self.damping, self.rotational_damping])
        self._spring = np.concatenate([self.stiffness, self.rotational_stiffness])
        self._offset, self._velocity = np.zeros(6), np.zeros(6)
        self._rotates, self._unreached = bool(self._mask[3:].any()), np.zeros(6)

    def update(self, state: State, target: Target) -> Target:
        nominal, period = self.robot.fk(target.q), state.period
        axes = nominal[:3, :3] if self.frame == "tool" else None
        wrench = self._driving_wrench(in_axes(state.wrench, axes), period) - self._spring * self._offset
        damping = self._damper + period * self._spring  # backward Euler takes the spring at the tick's end
        self._velocity = admittance_step(self._velocity, self._mask * wrench, self._mass, damping, period)
        self._add_to_offset(period * self._velocity)
        offset = in_axes(self._offset, None if axes is None else axes.T)
        joint_target = self._follower.follow(displaced(nominal, offset), posture=target.q)
        self._unreached = np.zeros(6)
        if self._follower.constrained:
            self._prevent_windup(in_axes(pose_error(self._follower.reached, nominal), axes), period)
        return joint_target

    def _add_to_offset(self, step: Array) -> None:
        self._offset = self._mask * composed(self._offset, step) if self._rotates else self._offset + step

    def _prevent_windup(self, reached: Array, period: float) -> None:
        """Cuts the offset back to the one that the arm has `reached`, (6,), and stops its velocity that way."""
        lead = self._mask * pose_error(displaced(np.eye(4), self._offset), displaced(np.eye(4), reached))
        lead, velocity = lead.reshape(2, 3), self._velocity.reshape(2, 3)
        distance = np.maximum(np.linalg.norm(lead, axis=1, keepdims=True), _ALLOWED_LEAD)
        direction, excess = lead / distance, distance - _ALLOWED_LEAD
        velocity -= direction * np.clip(np.vecdot(velocity, direction)[:, None], 0, excess / period)
        self._unreached = (direction * excess).ravel()
        self._add_to_offset(-self._unreached)

    def _driving_wrench(self, measured: Array, period: float) -> Array:
        """The law's right-hand side, (6,), along the axes of `frame`."""
        return measured
