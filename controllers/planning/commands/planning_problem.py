"""What the planners share: the lattice, the obstacles, the time limit and the random numbers."""

from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from ....assets.frames import Array
from ....sim.diagnostics import Diagnostic
from ....sim.errors import InputError
from .clearance import Clearance
from .lattice import Lattice


@dataclass
class PlanningProblem:
    """One planning query. `weights`, (n,), are each joint's cost of moving; `time_limit` is in s."""

    lattice: Lattice
    clearance: Clearance
    weights: Array
    rng: np.random.Generator
    time_limit: float
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.robot, self._deadline = self.lattice.robot, monotonic() + self.time_limit

    def check_time_limit(self) -> None:
        """The clock only ever refuses a plan. It never changes one, so a seed gives the same plan on any machine."""
        if monotonic() > self._deadline:
            found = f"no way there was found within the time limit of {self.time_limit:g} s."
            raise InputError(f"{found} It may be walled in; if not, raise 'time_limit' or give a safe path")

    def count_free_commands(self, path: Array) -> int:
        """How many of a path's commands, from the first, are free of collision all along."""
        return self.clearance.count_free_moves(self.lattice.joints(path))

    def is_free(self, path: Array) -> bool:
        return self.count_free_commands(path) == len(path) - 1

    def clearances(self, q: Array) -> Array:
        """The least collision distance minus the margin, (N,) in m, for (N, n) joint values."""
        return self.clearance.least(q) - self.clearance.margin

    def tips(self, points: Array) -> Array:
        """Where the TCP is, (N, 3), at (N, n) lattice points."""
        return self.robot.chain.positions(self.lattice.joints(points))


def millimetres(point: Array) -> str:
    return "({:.1f}, {:.1f}, {:.1f}) mm".format(*(1000 * point).round(1) + 0.0)
