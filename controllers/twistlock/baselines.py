"""Three plain ways to turn the lever, to compare with: each follows the nominal arc, with another compliance.

Their defaults are the best of a grid search: see docs/twistlock.md.
"""

import numpy as np

from ...assets.tables.tools import SOCKET_DEPTH
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Length, Number, PerAxis, Seconds
from ...sim.signals import TICK_SLACK, State, Target
from ..admittance import Admittance, Axis
from ..base import Controller
from ..cartesian_impedance import CartesianImpedance
from ..planning.piecewise import quintic_moves
from ..pose_follower import PoseFollower
from ..position import PositionLoop
from .lever import Lever

_TARE_TIME = 0.2  # s: the sensor's averaging window
_CLEARANCE = 0.025  # m above the knob, on the way in and out


class _NominalArc(Controller):
    """Gives the next base class a timed path: over the estimated knob, down, round the estimated pivot, and up."""

    overtravel: Angle = parameter(0, "how far past the stop the path goes, rad", ge=0)
    depth: Length = parameter(SOCKET_DEPTH - 0.005, "how far the socket goes over the knob, m")
    turn_time: Seconds = parameter(6.5, "the turn's duration, s", gt=0)

    def _read_brief(self) -> None:
        self._lever = Lever(self.brief)

    def start(self, state: State) -> None:
        super().start(state)
        self._path_follower = PoseFollower(self.robot, state.q, state.period)
        lever, tool = self._lever, self.robot.fk(state.q)
        self._pose = lever.over(0, 0, tool)
        low, high = lever.knob_radius - self.depth, lever.knob_radius + _CLEARANCE
        # Each leg's phase, its seconds, and where it ends: a point in the lever's axes from the knob, and the turn.
        legs = [
            ("approach", _TARE_TIME + state.period, (*(tool[:3, 3] - lever.start) @ lever.axes, 0)),
            ("approach", 1.5, (0, 0, high, 0)),
            ("engage", 1.5, (0, 0, low, 0)),
            ("turn", self.turn_time, (0, 0, low, lever.travel + self.overtravel)),
            ("release", 1.0, (0, 0, low, lever.travel)),
            ("retreat", 1.0, (0, 0, high + _CLEARANCE, lever.travel)),
        ]
        phases, seconds, points = zip(*legs)
        times = np.cumsum([0, *seconds])
        ticks = np.arange(0, times[-1], state.period)
        path = quintic_moves(times, np.array([points[0], *points]))(ticks).q
        self._steps = zip(path.tolist(), (phases[leg] for leg in np.searchsorted(times[1:], ticks)))

    def update(self, state: State, target: Target) -> Target:
        if 0 <= state.t - _TARE_TIME + TICK_SLACK < state.period:
            state.tare()
        if step := next(self._steps, None):
            (*offset, angle), self.phase = step
            self._pose[:3, 3] = self._lever.knob(angle) + self._lever.axes.dot(offset)
        else:
            self.outcome = "finished"  # it cannot tell whether the lever turned
        on_path = self._path_follower.follow(self._pose)
        return super().update(state, on_path) or on_path


class StiffPosition(_NominalArc, PositionLoop):
    """The position loop alone."""

    overtravel: Angle = parameter("2 deg", "how far past the stop the path goes, rad", ge=0)
    bandwidth: Number = parameter(15, "the position loop's bandwidth ω, rad/s", gt=0)


class FixedAdmittance(_NominalArc, Admittance):
    """A constant admittance about the path."""

    overtravel: Angle = parameter("9 deg", "how far past the stop the path goes, rad", ge=0)
    axes: tuple[Axis, ...] = parameter(("x", "y", "z"), "the compliant axes")
    stiffness: PerAxis = parameter(1600, "stiffness K, N/m")
    damping: PerAxis = parameter(250, "damping B, N·s/m")


class TorqueImpedance(_NominalArc, CartesianImpedance):
    """Cartesian impedance about the path, with no use of the F/T sensor."""

    overtravel: Angle = parameter("9 deg", "how far past the stop the path goes, rad", ge=0)
    stiffness: PerAxis = parameter(1600, "stiffness K, N/m")
    rotational_stiffness: PerAxis = parameter(200, "rotational K, N·m/rad")
