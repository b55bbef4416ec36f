"""Point-to-point moves that keep clear of everything."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from ....assets.frames import Array
from ....sim.diagnostics import note
from ....sim.errors import InputError
from .aiming import Aim
from .backward import search_backward
from .following import CurveFollower
from .planning_problem import PlanningProblem
from .polyline import Polyline
from .rrt import rrt_connect
from .wavefront import follow_repelled, wavefront_path

Avoidance = Literal["backward", "wavefront", "safe_path", "rrt"]
Cost = Literal["commands", "tip_path", "joint_motion"]

_BACKWARD_TRIES = 2


def cost_of(problem: PlanningProblem, path: Array, cost: Cost) -> float:
    """A path's cost: its number of commands, the tip's path length in m, or Σ w |Δq| in rad."""
    if cost == "tip_path":
        return Polyline(problem.tips(path)).length
    moved = np.abs(np.diff(path, axis=0)) * problem.lattice.resolution
    return len(moved) if cost == "commands" else float((moved @ problem.weights).sum())


def straight_tip_path(problem: PlanningProblem, here: Array, aim: Aim, tolerance: float) -> Array:
    """Weighted pseudo-inverse steps along the line to the aim. Raises InputError if the arm cannot follow it."""
    line = Polyline(np.linspace(problem.tips(here[None])[0], aim.point, 50))
    path = CurveFollower(problem, line, aim.direction, 5e-4).differential(here)
    if not len(ends := _goals_near(problem, path[-1], aim, tolerance)):
        raise InputError("no last command ends within the tolerance")
    return np.vstack([path[:-2], problem.lattice.through(path[max(len(path) - 2, 0)], ends[0])])


class Destination(NamedTuple):
    """Lattice points to end at; and, if any other that meets an aim will do, that aim and its tolerance."""

    goals: Array
    aim: Aim | None = None
    tolerance: float = 0.0


def best_direct(problem: PlanningProblem, here: Array, to: Destination, cost: Cost) -> Array | None:
    """The cheapest free move that goes straight, in joint space or, for the cost `tip_path`, in space."""
    paths = [problem.lattice.through(here, goal) for goal in to.goals]
    if to.aim and cost == "tip_path":
        with suppress(InputError):
            paths.append(straight_tip_path(problem, here, to.aim, to.tolerance))
    paths.sort(key=lambda path: round(cost_of(problem, path, cost), 9))
    return next(filter(problem.is_free, paths), None)


def avoid_obstacles(
    problem: PlanningProblem, here: Array, to: Destination, method: Avoidance, safe: Sequence[Array]
) -> Array:
    """A free path by `method`, or by RRT-Connect where that stalls."""
    lattice, path = problem.lattice, None
    if method == "safe_path":
        points = [here, *map(lattice.nearest, safe)]
        path = next(filter(problem.is_free, (lattice.through(*points, goal) for goal in to.goals)), None)
    elif method == "backward":
        # It cannot find its way between branches, so it starts from the postures most like the present one.
        alike = to.goals[np.argsort(np.abs(to.goals - here).sum(axis=1), kind="stable")[:_BACKWARD_TRIES]]
        tries = (search_backward(problem, here, goal) for goal in alike)
        path = next((found for found in tries if found is not None), None)
    elif method == "wavefront":
        path = _by_wavefront(problem, here, to)
    if path is not None:
        return path
    if method != "rrt":
        message = f"The avoidance '{method}' stalled, so RRT-Connect took over."
        problem.diagnostics.append(note("planner_fallback", message))
    return rrt_connect(problem, here, to.goals)


def _by_wavefront(problem: PlanningProblem, here: Array, to: Destination) -> Array | None:
    tip_path = wavefront_path(problem, *problem.tips(np.array([here, to.goals[0]])))
    if tip_path is None or (path := follow_repelled(problem, here, tip_path)) is None:
        return None
    # The tip is there, in whatever posture; a straight move settles it.
    if to.aim:
        to = to._replace(goals=np.vstack([_goals_near(problem, path[-1], to.aim, to.tolerance), to.goals]))
    last = best_direct(problem, path[-1], to, "commands")
    return None if last is None else np.vstack([path, last[1:]])


def _goals_near(problem: PlanningProblem, near: Array, aim: Aim, tolerance: float) -> Array:
    """The lattice points close to `near` that meet the aim, the best first; there may be none."""
    lattice = problem.lattice
    solution = aim.solve(problem.robot, lattice.joints(near), problem.weights)
    points, errors = aim.lattice_points_near(lattice, solution, width=2)
    return points[errors <= tolerance][:4]
