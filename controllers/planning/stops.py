"""A reference that stops at each of a list of joint positions."""

import numpy as np

from ...assets.frames import Array
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Seconds
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from .piecewise import quintic_moves
from .reference import Reference, Trajectory


class Stops(Reference):
    """Stands still at each point, and goes to the next by a rest-to-rest quintic."""

    points: list[JointPositions] = parameter(min_length=1)
    move_time: Seconds = parameter(1.5, "the time from one point to the next", gt=0)
    dwell: Seconds = parameter(1, "the time at each point", gt=0)

    def first_point(self) -> Array:
        return self.points[0]

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        arrivals = np.arange(len(self.points)) * (self.move_time + self.dwell)
        times = np.column_stack([arrivals, arrivals + self.dwell]).ravel()
        return quintic_moves(times, np.repeat(self.points, 2, axis=0))
