"""RRT-Connect with shortcuts on the lattice of discrete commands: the planner to fall back on.

Unlike planning/rrt_connect.py, its branches are whole commands, and it keeps the free part of a blocked one.
"""

import numpy as np

from ....assets.frames import Array
from .planning_problem import PlanningProblem

_GROWTH = 12  # commands, towards a random point
_SHORTCUTS = 60


class _Tree:
    def __init__(self, roots: Array) -> None:
        self.points = list(roots)
        # The path into each point from its parent, and that parent.
        self._legs: list[tuple[Array, int] | None] = [None] * len(roots)

    def grow(self, problem: PlanningProblem, towards: Array, max_points: int | None = None) -> int | None:
        """Goes from the nearest point as far as is free. Returns the point that it ends at; None if it cannot move."""
        nearest = int(np.abs(np.array(self.points) - towards).sum(axis=1).argmin())
        leg = problem.lattice.through(self.points[nearest], towards)[:max_points]
        if len(leg) == 1:
            return nearest
        # In pieces, since most legs are blocked early.
        clear = 0
        while clear < len(leg) - 1:
            piece = leg[clear : clear + _GROWTH + 1]
            free = problem.count_free_commands(piece)
            clear += free
            if free < len(piece) - 1:
                break
        if not clear:
            return None
        self.points.append(leg[clear])
        self._legs.append((leg[: clear + 1], nearest))
        return len(self.points) - 1

    def path_to(self, index: int) -> Array:
        """The path from the tree's root to the point at `index`."""
        legs = []
        while leg := self._legs[index]:
            legs.append(leg[0][1:])
            index = leg[1]
        return np.vstack([self.points[index], *legs[::-1]])


def rrt_connect(problem: PlanningProblem, start: Array, goals: Array) -> Array:
    """A path from `start` to any of the goals. Raises InputError when the time is up."""
    lattice, from_start, from_goals = problem.lattice, _Tree(start[None]), _Tree(goals)
    growing, other_tree = from_goals, from_start
    # A joint that is the same at the start and at every goal, and moves no link, is left alone.
    moves_no_link = np.abs(problem.robot.jacobian(lattice.joints(start))[:3]).max(axis=0) < 1e-9
    idle = (goals == start).all(axis=0) & moves_no_link
    while True:
        problem.check_time_limit()
        towards = np.where(idle, start, problem.rng.integers(lattice.lower, lattice.upper + 1))
        if (new := growing.grow(problem, towards, _GROWTH + 1)) is not None:
            met = other_tree.grow(problem, growing.points[new])
            if met is not None and (other_tree.points[met] == growing.points[new]).all():
                out, back = (new, met) if growing is from_start else (met, new)
                path = np.vstack([from_start.path_to(out), from_goals.path_to(back)[-2::-1]])
                return shortcut(problem, path)
        growing, other_tree = other_tree, growing


def shortcut(problem: PlanningProblem, path: Array) -> Array:
    """Swaps random stretches for straight ones that take fewer commands."""
    for _ in range(_SHORTCUTS):
        first, last = np.sort(problem.rng.integers(len(path), size=2))
        straight = problem.lattice.through(path[first], path[last])
        if len(straight) <= last - first and problem.is_free(straight):
            path = np.vstack([path[:first], straight, path[last + 1 :]])
    return path
