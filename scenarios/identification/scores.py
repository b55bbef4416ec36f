"""Measured and predicted joint efforts, and the relative error between them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from .motion import Segment, low_pass
from .regressor import direction, inner_rows


class Efforts(NamedTuple):
    """Low-pass filtered efforts: t, (N,) in s, and `values`, (N, n) in N·m or N. A row of NaN ends each segment."""

    t: Array
    values: Array

    def error(self, other: "Efforts") -> tuple[float, list[float]]:
        """Returns 100 ‖self − other‖ / ‖self‖, in %: over all joints, and for each joint."""
        residual, total = (np.nansum(each**2, axis=0) for each in (self.values - other.values, self.values))
        # The floor keeps the error finite for a joint that carries no load.
        each = 100 * np.sqrt(residual / np.maximum(total, 1e-8 * total.sum()))
        return float(100 * np.sqrt(residual.sum() / total.sum())), each.tolist()


def efforts_along(pairs: Iterable[tuple[Segment, Array]]) -> Efforts:
    """Filters and joins the efforts, (N, n), of each segment. Times are shifted where they would overlap."""
    times, values, end = [], [], -np.inf
    for segment, tau in pairs:
        t = segment.t[rows := inner_rows(segment)]
        t = t + max(0, end + 0.5 - t[0])
        times += [t, [end := t[-1]]]
        values += [low_pass(tau)[rows], np.full((1, tau.shape[1]), np.nan)]
    return Efforts(np.concatenate(times), np.concatenate(values))


def measured(segments: Iterable[Segment]) -> Efforts:
    return efforts_along((segment, segment.tau) for segment in segments)


def predicted(robot: Robot, segments: Iterable[Segment]) -> Efforts:
    """Returns the efforts that the robot's inverse dynamics give for the segments' motion."""
    return efforts_along(
        (each, robot.inverse_dynamics(each.q, each.dq * abs(direction(each.dq)), each.ddq))
        for each in segments
    )
