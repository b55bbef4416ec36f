"""Three plain ways to turn the lever, to compare with: each follows the told arc, and differs in how it yields.

Their defaults are the best of a grid search: see docs/twistlock.md.
"""

from cmath import rect
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...assets.tables.tools import SOCKET_DEPTH
from ...assets.tables.twistlock import KNOB_RADIUS
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Length, Number, PerAxis, Seconds
from ...sim.model import Robot
from ...sim.signals import TICK_SLACK, State, Target
from ..admittance import Admittance, Axis
from ..base import Controller
from ..cartesian_impedance import CartesianImpedance
from ..planning.piecewise import quintic_moves
from ..pose_follower import PoseFollower
from ..position import PositionLoop
from .hand import pointing_down
from .lever import Lever

_TARE_AT = 0.2
_CLEARANCE = 0.025


class _ToldArc(Controller):
    """Feeds the next law in line a timed path: over the told knob, down, round the told pivot, and up."""

    overtravel: Angle = parameter(0, "how far past the stop the path goes, to make up for giving way", ge=0)
    depth: Length = parameter(SOCKET_DEPTH - 0.005, "how far the socket's mouth goes below the knob's top")
    turn_time: Seconds = parameter(6.5, "the longest that keeps the whole job under 12 s", gt=0)

    def __init__(self, robot: Robot, brief: Mapping[str, Any] | None = None, **parameters: Any) -> None:
        super().__init__(robot, brief, **parameters)
        self._lever = Lever(self.brief)

    def start(self, state: State) -> None:
        super().start(state)
        self._path_follower = PoseFollower(self.robot, state.q, state.period)
        self._pose = pointing_down(self.robot.fk(state.q))
        lever, top = self._lever, self._lever.height + KNOB_RADIUS
        x, y, low, high = lever.start.real, lever.start.imag, top - self.depth, top + _CLEARANCE
        past = lever.travel + self.overtravel
        # Each leg's phase, its seconds, and where it ends: a point, and an angle turned about the pivot.
        legs = [
            ("approach", _TARE_AT + state.period, (*self._pose[:3, 3], 0)),
            ("approach", 1.5, (x, y, high, 0)),
            ("engage", 1.5, (x, y, low, 0)),
            ("turn", self.turn_time, (x, y, low, past)),
            ("release", 1.0, (x, y, low, lever.travel)),
            ("retreat", 1.0, (x, y, high + _CLEARANCE, lever.travel)),
        ]
        phases, seconds, points = zip(*legs)
        times = np.cumsum([0, *seconds])
        ticks = np.arange(0, times[-1], state.period)
        path = quintic_moves(times, np.array([points[0], *points]))(ticks).q
        self._steps = zip(path.tolist(), (phases[leg] for leg in np.searchsorted(times[1:], ticks)))

    def update(self, state: State, target: Target) -> Target:
        if 0 <= state.t - _TARE_AT + TICK_SLACK < state.period:
            state.tare()
        if step := next(self._steps, None):
            (x, y, z, angle), self.phase = step
            pivot = self._lever.pivot
            point = pivot + (complex(x, y) - pivot) * rect(1, self._lever.sense * angle)
            self._pose[:3, 3] = point.real, point.imag, z
        else:
            self.outcome = "finished"  # it cannot tell whether the lever turned
        on_path = self._path_follower.follow(self._pose)
        return super().update(state, on_path) or on_path


class StiffPosition(_ToldArc, PositionLoop):
    """The position loop alone."""

    overtravel: Angle = parameter("2 deg", ge=0)
    bandwidth: Number = parameter(15, "rad/s", gt=0)


class FixedAdmittance(_ToldArc, Admittance):
    """A constant admittance about the path."""

    overtravel: Angle = parameter("9 deg", ge=0)
    axes: tuple[Axis, ...] = parameter(("x", "y", "z"))
    stiffness: PerAxis = parameter(1600, "N/m")
    damping: PerAxis = parameter(250, "N·s/m")


class TorqueImpedance(_ToldArc, CartesianImpedance):
    """Cartesian impedance about the path, with no use of the F/T sensor."""

    overtravel: Angle = parameter("9 deg", ge=0)
    stiffness: PerAxis = parameter(1600, "N/m")
    rotational_stiffness: PerAxis = parameter(200, "N·m/rad")
