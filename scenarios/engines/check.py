"""The result of comparing one quantity between two runs."""

from typing import NamedTuple

import numpy as np

from ...assets.frames import Array


class Check(NamedTuple):
    """One quantity on both engines. Each pair is PyBullet's, then MuJoCo's.

    name         what is compared, such as "peak force on the tool"
    difference   the difference that is largest for its `tolerance`; both are in `unit`
    time         when the runs first differ by more than the tolerance, s; None if they agree
    curves       the quantity at each tick, for a plot
    values       the two values that were compared, if they are plain numbers
    remark       what else a reader must know about this comparison
    """

    name: str
    unit: str
    difference: float
    tolerance: float
    time: float | None
    curves: tuple[Array, Array]
    values: tuple[float, float] | None = None
    remark: str = ""

    @property
    def agrees(self) -> bool:
        return self.time is None


def first_time(t: Array, exceeded: Array) -> float | None:
    """The earliest of the times `t` at which `exceeded` is true; None if it never is."""
    return float(np.min(t[exceeded])) if exceeded.any() else None
