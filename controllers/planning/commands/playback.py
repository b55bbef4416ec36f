"""A command sequence as a trajectory."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array
from ....sim.diagnostics import Diagnostic
from ....sim.signals import Target
from ..piecewise import quintic_moves
from ..reference import Trajectory
from ..timing import quintic_seconds
from .commands_file import commands_text
from .lattice import Lattice
from .polyline import Polyline

FILE = "commands.csv"
# A command lasts a whole number of these seconds, so that it ends on a tick at the usual periods.
_TIME_QUANTUM = 0.02


class Stop(NamedTuple):
    """After this many commands, the tip should be at this point."""

    commands: int
    point: Array


class Seam(NamedTuple):
    """From after command `first` to after command `last`, the tip should be on the curve."""

    first: int
    last: int
    curve: Polyline


class CommandSequence(Trajectory):
    """Each command is one rest-to-rest quintic of `seconds`, straight in joint space.

    `degrees` holds the commands, (m, n). `stops` and `seam` say what the plan is for, and `figures` are the
    planner's metrics.
    """

    def __init__(
        self,
        lattice: Lattice,
        path: Array,
        stops: Sequence[Stop] = (),
        seam: Seam | None = None,
        figures: Mapping[str, Any] | None = None,
        diagnostics: Sequence[Diagnostic] = (),
    ) -> None:
        self.lattice, self.path, self.stops, self.seam = lattice, path, stops, seam
        self.figures, self.diagnostics = figures or {}, diagnostics
        stride = np.full(len(lattice.origin), lattice.stride * lattice.resolution)
        self.seconds = ceil(quintic_seconds(lattice.robot, stride, 1) / _TIME_QUANTUM) * _TIME_QUANTUM
        # The last point is repeated, so that a path of no commands still has a piece.
        points = lattice.joints(np.vstack([path, path[-1:]]))
        self._moves = quintic_moves(np.arange(len(points)) * self.seconds, points)
        self.end = (len(path) - 1) * self.seconds
        self.degrees = np.degrees(np.diff(path, axis=0) * lattice.resolution).round(9) + 0.0
        self.files = {FILE: commands_text(lattice.robot, self.degrees)}

    def __call__(self, t: Array, /) -> Target:
        return self._moves(t)
