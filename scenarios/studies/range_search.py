"""Maximises a function over an arm's joint ranges."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array
from ...sim import Robot
from ...sim.errors import InputError

_STARTS = 3


def joint_ranges(robot: Robot) -> tuple[Array, Array]:
    """Returns the lower and upper joint limits, (n,) each. A continuous joint gets −π to π."""
    bounded = np.isfinite(robot.upper - robot.lower)
    for name, is_prismatic, is_bounded in zip(robot.joint_names, robot.prismatic, bounded):
        if is_prismatic and not is_bounded:
            raise InputError(f"{robot.name}: joint '{name}' slides without end; give it limits")
    return np.where(bounded, robot.lower, -np.pi), np.where(bounded, robot.upper, np.pi)


def maximize(
    objective: Callable[[Array], float], samples: Array, values: Array, lower: Array, upper: Array
) -> float:
    """Returns the maximum of `objective` within the bounds, by local searches from the samples of largest `values`."""
    from scipy.optimize import minimize

    optima = [
        minimize(lambda x: -objective(x), start, method="L-BFGS-B", bounds=list(zip(lower, upper)))
        for start in samples[np.argsort(values)[-_STARTS:]]
    ]
    return -float(min(optimum.fun for optimum in optima))
