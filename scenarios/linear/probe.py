"""Asks a control law questions outside any run."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot

# The joints creep at this speed, so that no nudge crosses the jump that a friction term has at rest.
CREEP = 1e-3


class Numb:
    """A wrist sensor that reads `reading`, and remembers which of its signals was `asked` for."""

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
    """What the drives make of a command, less the viscous friction and the offset, (n,).

    Coulomb friction is bounded, so it cannot destabilise; but its jump would swamp any slope.
    """
    efforts = np.asarray(command, float)
    if robot.drive == "dc_motor" and robot.motors:
        efforts = robot.motors.torque_per_amp * robot.motors.steady_current(efforts, dq)
    return efforts - (robot.torque_offset + robot.viscous_efforts(dq))


def slopes(
    function: Callable[[Array], Array], count: int, nudge: float = 1e-6, central: bool = False
) -> Array:
    """The Jacobian at 0 of a function of `count` values. Central differences take twice the calls."""
    nudges = nudge * np.eye(count)
    after = np.array([function(each) for each in nudges])
    if central:
        return (after - [function(-each) for each in nudges]).T / (2 * nudge)
    return (after - function(np.zeros(count))).T / nudge
