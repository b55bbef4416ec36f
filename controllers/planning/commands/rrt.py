"""RRT-Connect with short-cutting: the planner to fall back on."""

import numpy as np

from ....assets.frames import Array
from .problem import Problem

_GROWTH = 12  # commands, towards a random point
_SHORTCUTS = 60


class _Tree:
    def __init__(self, roots: Array) -> None:
        self.points = list(roots)
        # The path into each point from its parent, and that parent.
        self._legs: list[tuple[Array, int] | None] = [None] * len(roots)

    def grow(self, problem: Problem, towards: Array, most: int | None = None) -> int | None:
        """Goes from the nearest point as far as is free. Returns the point that it ends at; None if it cannot move."""
        nearest = int(np.abs(np.array(self.points) - towards).sum(axis=1).argmin())
        leg = problem.lattice.through(self.points[nearest], towards)[:most]
        if len(leg) == 1:
            return nearest
        # In pieces, since most legs are blocked early.
        clear = 0
        while clear < len(leg) - 1:
            piece = leg[clear : clear + _GROWTH + 1]
            free = problem.clear_commands(piece)
            clear += free
            if free < len(piece) - 1:
                break
        if not clear:
            return None
        self.points.append(leg[clear])
        self._legs.append((leg[: clear + 1], nearest))
        return len(self.points) - 1

    def path_to(self, index: int) -> Array:
        """From its root."""
        legs = []
        while leg := self._legs[index]:
            legs.append(leg[0][1:])
            index = leg[1]
        return np.vstack([self.points[index], *legs[::-1]])


def rrt_connect(problem: Problem, start: Array, goals: Array) -> Array:
    """A path from `start` to any of the goals. Raises InputError when the time is up."""
    lattice, from_start, from_goals = problem.lattice, _Tree(start[None]), _Tree(goals)
    growing, answering = from_goals, from_start
    # A joint that is the same at the start and at every goal, and moves no link, is left alone.
    idle = (goals == start).all(axis=0) & (
        np.abs(problem.robot.jacobian(lattice.joints(start))[:3]).max(axis=0) < 1e-9
    )
    while True:
        problem.check_clock()
        towards = np.where(idle, start, problem.rng.integers(lattice.lower, lattice.upper + 1))
        if (new := growing.grow(problem, towards, _GROWTH + 1)) is not None:
            met = answering.grow(problem, growing.points[new])
            if met is not None and (answering.points[met] == growing.points[new]).all():
                out, back = (new, met) if growing is from_start else (met, new)
                return shortcut(
                    problem, np.vstack([from_start.path_to(out), from_goals.path_to(back)[-2::-1]])
                )
        growing, answering = answering, growing


def shortcut(problem: Problem, path: Array) -> Array:
    """Swaps random stretches for straight ones that take fewer commands."""
    for _ in range(_SHORTCUTS):
        first, last = np.sort(problem.rng.integers(len(path), size=2))
        straight = problem.lattice.through(path[first], path[last])
        if len(straight) <= last - first and problem.allows(straight):
            path = np.vstack([path[:first], straight, path[last + 1 :]])
    return path
