"""The parts of a curve that the tip can reach."""

from collections.abc import Sequence

import numpy as np

from ....assets.frames import Array
from .aiming import Aim, postures
from .polyline import Polyline
from .problem import Problem

_SAMPLES = 48
Span = tuple[float, float]


def reachable_spans(
    problem: Problem,
    curve: Polyline,
    direction: Array | None,
    precision: float,
    known: Sequence[Span] = (),
) -> list[Span]:
    """The stretches of s in which some posture is free of collision, with their ends found to `precision` m.

    A stretch or a gap shorter than a 48th of the curve may be missed. Those `known` are not looked at again.
    """

    def within_reach(s: float) -> bool:
        if any(first <= s <= last for first, last in known):
            return True
        problem.check_clock()
        found = postures(problem.robot, Aim(curve.at(s), direction), problem.lattice.origin, count=150)
        return any((problem.gaps(found[first : first + 32]) > 0).any() for first in range(0, len(found), 32))

    places = np.linspace(0, curve.length, _SAMPLES + 1)
    reached = [within_reach(s) for s in places]
    edges = [0.0] if reached[0] else []
    for index in np.flatnonzero(np.diff(reached)):
        inside, outside = places[[index, index + 1]] if reached[index] else places[[index + 1, index]]
        while abs(inside - outside) > precision:
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if within_reach(middle) else (inside, middle)
        edges.append(float(inside))
    edges += [curve.length] if reached[-1] else []
    return list(zip(edges[::2], edges[1::2]))
