"""A command sequence as a trajectory, and as commands.csv."""

from collections.abc import Mapping, Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array
from ....sim.csv_reading import Table
from ....sim.model import Robot
from ....sim.signals import Target
from ..piecewise import quintic_moves
from ..reference import Trajectory
from ..timing import quintic_seconds
from ..waypoints import joint_columns
from .following import Polyline
from .lattice import Lattice

FILE = "commands.csv"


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

    `stops` and `seam` say what the plan is for, and `figures` what the planner found.
    """

    def __init__(
        self,
        lattice: Lattice,
        path: Array,
        stops: Sequence[Stop] = (),
        seam: Seam | None = None,
        figures: Mapping[str, Any] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.lattice, self.path, self.stops, self.seam = lattice, path, stops, seam
        self.figures, self.notes = figures or {}, notes
        stride = np.full(len(lattice.origin), lattice.stride * lattice.resolution)
        self.seconds = ceil(quintic_seconds(lattice.robot, stride, 1) / 0.02) * 0.02
        points = lattice.joints(np.vstack([path, path[-1:]]))
        self._moves = quintic_moves(np.arange(len(points)) * self.seconds, points)
        self.end = (len(path) - 1) * self.seconds
        self.degrees = np.degrees(np.diff(path, axis=0) * lattice.resolution).round(9) + 0.0
        header = ",".join(["index", *(f"{name} (deg)" for name in joint_columns(lattice.robot)[0])])
        rows = (",".join(map(str, [index, *row])) for index, row in enumerate(self.degrees.tolist(), start=1))
        self.files = {FILE: "\n".join([header, *rows, ""])}

    def __call__(self, t: Array, /) -> Target:
        return self._moves(t)


def read_commands(path: Path, robot: Robot) -> tuple[Array, list[str]]:
    """The commands in rad, (m, n), and the place of each in the file."""
    columns, aliases = joint_columns(robot)
    for number, column in enumerate(columns, start=1):
        aliases |= {f"{stem}{number}": column for stem in ("dq", "d", "theta", "θ", "dtheta", "Δθ", "Δq")}
    table = Table(path, columns, aliases)
    return table.numbers(columns, default_unit="deg"), [f"{path}:{line}" for line in table.lines]


def first_breach(lattice: Lattice, commands: Array) -> tuple[int, str] | None:
    """The first of (m, n) commands, in rad, that the arm would not take, and why."""
    counts = commands / lattice.resolution
    reached = np.rint(counts).cumsum(axis=0)
    resolution, step = np.degrees([lattice.resolution, lattice.resolution * lattice.stride])
    rules = {
        f"is no multiple of the resolution, {resolution:g}°": np.abs(counts - np.rint(counts)) > 1e-4,
        f"is more than the step, {step:g}°": np.abs(np.rint(counts)) > lattice.stride,
        "takes it past its limit": (reached < lattice.lower) | (reached > lattice.upper),
    }
    breaches = [(*np.argwhere(broken)[0], rule) for rule, broken in rules.items() if broken.any()]
    if not breaches:
        return None
    row, joint, rule = min(breaches)
    name = lattice.robot.joint_names[joint]
    return int(row), f"row {row + 1}: {np.degrees(commands[row, joint]):g}° for joint '{name}' {rule}"
