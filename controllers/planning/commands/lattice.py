"""The joint values that commands can reach."""

from itertools import pairwise, product

import numpy as np

from ....assets.frames import Array
from ....sim.errors import InputError
from ....sim.model import Robot


class Lattice:
    """A command moves each joint by a multiple of `resolution`, and by at most `step`; both in rad.

    A *point* is (n,) whole numbers: each joint's distance from `origin` in resolutions.
    A *path* is (m + 1, n) points, one command apart. `stride` is the step in resolutions, and `start` the
    point at `origin`.
    """

    def __init__(self, robot: Robot, origin: Array, step: float, resolution: float) -> None:
        if any(robot.prismatic):
            raise InputError(f"commands are angles, but {robot.name} has a prismatic joint")
        self.robot, self.origin, self.resolution = robot, origin, resolution
        self.stride = int(step / resolution + 1e-9)
        # A joint without limits is given two turns each way, so that it can be sampled.
        lower, upper = np.nan_to_num([robot.lower - origin, robot.upper - origin], posinf=12.6, neginf=-12.6)
        self.lower = np.ceil(lower / resolution - 1e-6).astype(int)
        self.upper = np.floor(upper / resolution + 1e-6).astype(int)
        self.start = np.zeros(robot.dof, int)

    def joints(self, points: Array) -> Array:
        """The joint values, rad, of one point or of many."""
        return self.origin + self.resolution * points

    def nearest(self, q: Array) -> Array:
        return np.clip(np.rint((q - self.origin) / self.resolution), self.lower, self.upper).astype(int)

    def around(self, q: Array, joints: Array, width: int = 1) -> Array:
        """The points with each of `joints` (a mask) rounded down or up, by up to `width`; the others to the nearest."""
        # A joint that sits on the lattice, as at a limit, must not get other choices by a rounding error.
        below = np.floor((q - self.origin) / self.resolution + 0.01).astype(int)
        choices = [
            range(low + 1 - width, low + 1 + width) if varies else [near]
            for low, near, varies in zip(below, self.nearest(q), joints)
        ]
        return np.clip(list(product(*choices)), self.lower, self.upper)

    def count(self, change: Array) -> Array:
        """The fewest commands that make a change of point, or each of many."""
        return -(-np.abs(change).max(axis=-1) // self.stride)

    def through(self, *points: Array) -> Array:
        """The path of the fewest commands that goes straight, in joint space, from each point to the next."""
        legs = [np.array(points[:1])]
        for here, there in pairwise(points):
            shares = np.linspace(0, 1, self.count(there - here) + 1)[1:, None]
            legs.append(here + np.floor(shares * (there - here) + 0.5).astype(int))
        return np.vstack(legs)

    def swept(self, path: Array, samples: int) -> Array:
        """Joint values along a path, `samples` to a command; every `samples`-th row is one of its points."""
        places = np.arange((len(path) - 1) * samples + 1) / samples
        columns = [np.interp(places, np.arange(len(path)), joint) for joint in path.T]
        return self.joints(np.column_stack(columns))
