"""Curves to weld, and the choice of which part, from which end, in which posture."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array
from ....assets.tables.weld import CONE_CENTRE, CONE_RADIUS, CONE_SLOPE, CRACK_SLOPE
from ....sim.diagnostics import note
from ....sim.errors import InputError, bad_value
from .aiming import Aim, postures
from .planning_problem import PlanningProblem, millimetres
from .polyline import Polyline

_POSTURES_TRIED = 6  # at each end of the seam
_SAMPLES = 48  # along the curve, to find its reachable parts
Span = tuple[float, float]  # of the arc length s, m
Follower = Callable[[PlanningProblem, Polyline, Array], Array]


def crack() -> Polyline:
    """The workpiece's crack: a whole ellipse, starting at its point nearest to the arm."""
    angle = np.linspace(-np.pi, np.pi, 1441)
    # With x = centre + r cos(angle) = CRACK_SLOPE · z, and r = CONE_RADIUS − CONE_SLOPE · z:
    z = (CONE_CENTRE[0] + CONE_RADIUS * np.cos(angle)) / (CRACK_SLOPE + CONE_SLOPE * np.cos(angle))
    return Polyline(np.column_stack([CRACK_SLOPE * z, (CONE_RADIUS - CONE_SLOPE * z) * np.sin(angle), z]))


def curve_through(points: Array) -> Polyline:
    from scipy.interpolate import CubicSpline  # slow to import

    places = Polyline(points).places
    if (np.diff(places) < 1e-6).any():
        raise bad_value("points", "holds the same point twice in a row; remove one")
    return Polyline(CubicSpline(places, points)(np.linspace(0, places[-1], 1000)))


def reachable_spans(
    problem: PlanningProblem,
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
        problem.check_time_limit()
        found = postures(problem.robot, Aim(curve.at(s), direction), problem.lattice.origin, count=150)
        blocks = (found[first : first + 32] for first in range(0, len(found), 32))
        return any((problem.clearances(block) > 0).any() for block in blocks)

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


class WeldedPart(NamedTuple):
    """The lattice path, the part of the curve that it follows, and the lengths to report, m."""

    path: Array
    curve: Polyline
    figures: dict[str, Any]


def weld_seam(
    problem: PlanningProblem, curve: Polyline, direction: Array | None, follow: Follower
) -> WeldedPart:
    """Follows the longest reachable part of `curve`, from the end and posture nearest to the start that work."""
    if not (spans := reachable_spans(problem, curve, direction, precision=1e-5)):
        message = "no part of the curve is within reach, with the tool in that direction and no collision"
        raise InputError(message)
    span = max(spans, key=lambda ends: ends[1] - ends[0])
    lattice, starts = problem.lattice, []
    for first, last in (span, span[::-1]):
        aim = Aim(curve.at(first), direction)
        found = postures(problem.robot, aim, lattice.origin)
        for q in found[problem.clearances(found) > 0][:_POSTURES_TRIED]:
            starts.append((aim.lattice_points_near(lattice, q)[0][0], curve.between(first, last)))

    failure = InputError("the arm would collide on its way along the curve")
    for start, part in sorted(starts, key=lambda pair: np.abs(pair[0]).max()):
        try:
            path = follow(problem, part, start)
        except InputError as error:
            failure = error
            continue
        if problem.is_free(path):
            return WeldedPart(path, part, _seam_metrics(problem, curve, part, spans, direction))
    raise failure


def _seam_metrics(
    problem: PlanningProblem, curve: Polyline, part: Polyline, spans: list[Span], direction: Array | None
) -> dict[str, Any]:
    reached = sum(last - first for first, last in spans)
    free = spans if direction is None else reachable_spans(problem, curve, None, precision=5e-4, known=spans)
    unreached = curve.length - reached
    gain = max(0.0, sum(last - first for first, last in free) - reached)
    if curve.length - part.length > 1e-4:
        message = (
            f"The seam runs {1000 * part.length:.0f} mm from {millimetres(part.points[0])} to "
            f"{millimetres(part.points[-1])}. Of the curve, {1000 * unreached:.0f} mm is out of "
            f"reach; a free tool direction would gain {1000 * gain:.0f} mm of that."
        )
        problem.diagnostics.append(note("out_of_reach", message))
    return {"seam_length": part.length, "unreached_length": unreached, "free_direction_gain": gain}
