"""An adaptive search from the target back to the start."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ....assets.frames import Array
from .problem import Problem

_SIDESTEPS = (3, 6, 10, 15, 25)  # in commands
_MOST_SIDESTEPS = 3


def search_backward(problem: Problem, start: Array, goal: Array) -> Array | None:
    """Steps from the goal towards the start. Where a step collides, it freezes joints, then shrinks the step.

    Where no such step is free, it steps aside. None if that does not help.
    """
    path, masks, sidesteps = [goal], np.array(list(product((1, 0), repeat=len(start)))), 0
    while (left := start - path[-1]).any():
        problem.check_clock()
        full = np.clip(left, -problem.lattice.stride, problem.lattice.stride)
        steps = np.unique(
            np.vstack([masks * np.fix(full * share).astype(int) for share in (1, 0.5, 0.25)]), axis=0
        )
        steps = steps[np.argsort(-np.abs(steps).sum(axis=1), kind="stable")][:-1]
        here = path[-1]
        moves = (np.array([here, here + step]) for step in _with_free_ends(problem, here, steps))
        if (move := next(filter(problem.allows, moves), None)) is not None:
            path.append(move[1])
        elif (sidesteps := sidesteps + 1) > _MOST_SIDESTEPS or (
            detour := _sidestep(problem, here, start)
        ) is None:
            return None
        else:
            path.extend(detour)
    return np.array(path[::-1])


def _sidestep(problem: Problem, here: Array, start: Array) -> Array | None:
    """Moves one joint aside, by as little as will do, and freezes it there while the others go on."""
    lattice = problem.lattice
    for commands, joint, sign in product(_SIDESTEPS, range(len(here)), (1, -1)):
        aside, onward = here.copy(), start.copy()
        aside[joint] = onward[joint] = here[joint] + sign * commands * lattice.stride
        if lattice.lower[joint] <= aside[joint] <= lattice.upper[joint] and (onward != aside).any():
            path = lattice.through(here, aside, onward)
            # Trying the ends of the commands alone rules most sidesteps out cheaply.
            if problem.gaps(lattice.joints(path[::3])).min() > 0 and problem.allows(path):
                return path[1:]
    return None


def _with_free_ends(problem: Problem, here: Array, steps: Array) -> Iterator[Array]:
    """The full step first, since it is nearly always free; then the others, checked together."""
    yield steps[0]
    yield from steps[1:][problem.gaps(problem.lattice.joints(here + steps[1:])) > 0]
