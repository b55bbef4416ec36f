"""Searches over an arm's joint ranges."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array
from ...sim import Robot
from ...sim.errors import InputError

_STARTS = 3


def joint_ranges(robot: Robot) -> tuple[Array, Array]:
    """The lower and upper limits, with one turn for a joint that turns without end."""
    bounded = np.isfinite(robot.upper - robot.lower)
    for name, slides, has_ends in zip(robot.joint_names, robot.prismatic, bounded):
        if slides and not has_ends:
            raise InputError(f"{robot.name}: joint '{name}' slides without end; give it limits")
    return np.where(bounded, robot.lower, -np.pi), np.where(bounded, robot.upper, np.pi)


def climb(
    height: Callable[[Array], float], samples: Array, heights: Array, lower: Array, upper: Array
) -> float:
    """The greatest height within the bounds, climbing from the highest of the samples."""
    from scipy.optimize import minimize

    tops = [
        minimize(lambda x: -height(x), start, method="L-BFGS-B", bounds=list(zip(lower, upper)))
        for start in samples[np.argsort(heights)[-_STARTS:]]
    ]
    return -float(min(top.fun for top in tops))
