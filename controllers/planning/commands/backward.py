"""An adaptive search from the target back to the start."""

from itertools import product

import numpy as np

from ....assets.frames import Array
from .planning_problem import PlanningProblem

_SIDESTEPS = (3, 6, 10, 15, 25)  # in commands
_MAX_SIDESTEPS = 3


def search_backward(problem: PlanningProblem, start: Array, goal: Array) -> Array | None:
    """Steps from the goal towards the start. Where a step collides, it freezes joints, then shrinks the step.

    Where no such step is free, it steps aside. None if that does not help.
    """
    path, sidesteps = [goal], 0
    while (start != (here := path[-1])).any():
        problem.check_time_limit()
        if (step := _longest_free_step(problem, here, start)) is not None:
            path.append(here + step)
            continue
        sidesteps += 1
        if sidesteps > _MAX_SIDESTEPS or (detour := _sidestep(problem, here, start)) is None:
            return None
        path.extend(detour)
    return np.array(path[::-1])


def _longest_free_step(problem: PlanningProblem, here: Array, start: Array) -> Array | None:
    """Among the full, half and quarter steps towards `start`, with any of the joints frozen."""
    full = np.clip(start - here, -problem.lattice.stride, problem.lattice.stride)
    if problem.is_free(np.array([here, here + full])):
        return full
    masks = np.array(list(product((1, 0), repeat=len(here))))
    scaled = [masks * np.trunc(full * share).astype(int) for share in (1, 0.5, 0.25)]
    steps = np.unique(np.vstack(scaled), axis=0)
    # Longest first, without the full step and the step of nothing.
    steps = steps[np.argsort(-np.abs(steps).sum(axis=1), kind="stable")][1:-1]
    # Their ends are checked together, which rules most of them out cheaply.
    steps = steps[problem.clearances(problem.lattice.joints(here + steps)) > 0]
    return next((step for step in steps if problem.is_free(np.array([here, here + step]))), None)


def _sidestep(problem: PlanningProblem, here: Array, start: Array) -> Array | None:
    """Moves one joint aside, by as little as will do, and freezes it there while the others go on."""
    lattice = problem.lattice
    for commands, joint, sign in product(_SIDESTEPS, range(len(here)), (1, -1)):
        aside, onward = here.copy(), start.copy()
        aside[joint] = onward[joint] = here[joint] + sign * commands * lattice.stride
        if lattice.lower[joint] <= aside[joint] <= lattice.upper[joint] and (onward != aside).any():
            path = lattice.through(here, aside, onward)
            # Trying the ends of the commands alone rules most sidesteps out cheaply.
            if problem.clearances(lattice.joints(path[::3])).min() > 0 and problem.is_free(path):
                return path[1:]
    return None
