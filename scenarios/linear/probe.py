"""Helps to evaluate a control law outside a run, for finite differences."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot

# A small joint speed, rad/s or m/s, used in place of rest so that no perturbation crosses friction's jump at 0.
SMALL_SPEED = 1e-3


class StubSensor:
    """A substitute F/T sensor. It returns `reading`, and records in `asked` which signals the law read."""

    def __init__(self) -> None:
        self.reading, self.asked = np.zeros(6), set[str]()

    def wrench(self) -> Array:
        self.asked.add("wrench")
        return self.reading.copy()

    def wrench_raw(self) -> Array:
        self.asked.add("wrench_raw")
        return np.zeros(6)

    def tare(self) -> None: ...


def smooth_efforts(robot: Robot, command: object, dq: Array) -> Array:
    """Returns the joint efforts, (n,), that a command gives at the speeds `dq`, less viscous friction and offset.

    Coulomb friction is left out: it is bounded, so it cannot destabilise, but its jump would spoil a derivative.
    """
    efforts = np.asarray(command, float)
    if robot.drive == "dc_motor" and robot.motors:
        efforts = robot.motors.torque_per_amp * robot.motors.steady_current(efforts, dq)
    return efforts - (robot.torque_offset + robot.viscous_efforts(dq))


def numerical_jacobian(
    function: Callable[[Array], Array], count: int, step: float = 1e-6, central: bool = False
) -> Array:
    """Returns the Jacobian at 0 of a function of `count` values, by forward or `central` differences."""
    steps = step * np.eye(count)
    after = np.array([function(each) for each in steps])
    if central:
        return (after - [function(-each) for each in steps]).T / (2 * step)
    return (after - function(np.zeros(count))).T / step
