"""How well efforts match a log's."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from .motion import Stretch, low_pass
from .regression import direction, inner_rows


class Efforts(NamedTuple):
    """Filtered: t, (N,), and the efforts, (N, n), with a row of NaN between stretches."""

    t: Array
    values: Array

    def error(self, other: "Efforts") -> tuple[float, list[float]]:
        """100 ‖self − other‖ / ‖self‖: over all joints, and of each."""
        missed, whole = (np.nansum(each**2, axis=0) for each in (self.values - other.values, self.values))
        # A joint that carries nothing is judged against the others.
        each = 100 * np.sqrt(missed / np.maximum(whole, 1e-8 * whole.sum()))
        return float(100 * np.sqrt(missed.sum() / whole.sum())), each.tolist()


def efforts_along(pairs: Iterable[tuple[Stretch, Array]]) -> Efforts:
    """From each stretch and efforts at its times. A stretch of another log is put after the last."""
    times, values, end = [], [], -np.inf
    for stretch, tau in pairs:
        t = stretch.t[rows := inner_rows(stretch)]
        t = t + max(0, end + 0.5 - t[0])
        times += [t, [end := t[-1]]]
        values += [low_pass(tau)[rows], np.full((1, tau.shape[1]), np.nan)]
    return Efforts(np.concatenate(times), np.concatenate(values))


def measured(stretches: Iterable[Stretch]) -> Efforts:
    return efforts_along((stretch, stretch.tau) for stretch in stretches)


def predicted(robot: Robot, stretches: Iterable[Stretch]) -> Efforts:
    return efforts_along(
        (each, robot.inverse_dynamics(each.q, each.dq * abs(direction(each.dq)), each.ddq))
        for each in stretches
    )
