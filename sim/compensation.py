"""Takes the tool's own weight and inertia out of an F/T reading."""

from typing import Any

import numpy as np

from ..assets.frames import Array, pin
from .model import Robot
from .model.robot import GRAVITY
from .model.vectors import Matrix, Vector, add, cross, scale, subtract, times


class Compensator:
    """Newton-Euler on the tool that `robot` is believed to carry, in the sensor's frame:

        f_outside = f + m (a_c − g)
        τ_outside = τ + I α + ω × I ω + c × m (a_c − g)

    The result is moved to the TCP and turned into base axes.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot, self._data = robot, robot._model.createData()
        tool = robot._tool.inertia
        self._mass, self._com, self._inertia = tool.mass, tool.lever.tolist(), tool.inertia.tolist()
        self._tcp = robot._tool.tcp[:3, 3].tolist()

    def one(self, reading: Array, q: Array, dq: Array, ddq: Array) -> Array:
        """The outside wrench, (6,), from one unbiased reading and the joints' motion."""
        model, data, frame = self._robot._model, self._data, self._robot._sensor_frame
        pin.forwardKinematics(model, data, q, dq, ddq)
        rotation = pin.updateFramePlacement(model, data, frame).rotation.tolist()
        spin = pin.getFrameVelocity(model, data, frame).angular.tolist()
        rates = pin.getFrameClassicalAcceleration(model, data, frame).vector.tolist()
        return np.array(self._outside(reading.tolist(), rotation, spin, rates[3:], rates[:3]))

    def many(self, readings: Array, q: Array, dq: Array, ddq: Array) -> Array:
        """The same for N rows at once, (N, 6)."""
        motion = self._robot._sensor_chain.motion(q, dq, ddq)
        rates = (motion.spin, motion.spin_rate, motion.acceleration)
        local = [np.einsum("ijn,in->jn", motion.rotation, rate) for rate in rates]
        return np.array(self._outside(readings.T, motion.rotation, *local)).T

    def _outside(
        self, reading: Any, rotation: Matrix, spin: Vector, spin_rate: Vector, acceleration: Vector
    ) -> Any:
        com = self._com
        swing = add(cross(spin_rate, com), cross(spin, cross(spin, com)))
        carried = scale(self._mass, add(add(acceleration, swing), scale(GRAVITY, rotation[2])))
        twisted = add(times(self._inertia, spin_rate), cross(spin, times(self._inertia, spin)))
        force = add(reading[:3], carried)
        torque = add(add(reading[3:], twisted), subtract(cross(com, carried), cross(self._tcp, force)))
        return times(rotation, force) + times(rotation, torque)
