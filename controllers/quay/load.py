"""What the sensor reads with nothing but the lock in the hand."""

import numpy as np

from ...assets.frames import Array, pin
from ..skills import Hand, Skill, wait

_ZEROING = 0.2  # s


class Load:
    """For `Hand.load`: the sensor's zero, which turns with the tool, and the lock's weight while it is `carried`.

    `weight`, (3,), is in base axes. `centre` is the lock's centre of mass from the TCP, (3,), in the tool's axes.
    """

    def __init__(self, weight: Array, centre: Array, carried: bool) -> None:
        self.carried, self._centre, self._zero = carried, centre, np.zeros((2, 3))
        self._weight, self._moment = weight, -pin.skew(weight)

    def __call__(self, pose: Array) -> Array:
        axes = pose[:3, :3]
        wrench = self._zero.dot(axes.T)
        if self.carried:
            wrench += self._weight, self._moment.dot(axes.dot(self._centre))
        return wrench.ravel()

    def zero(self, hand: Hand) -> Skill[None]:
        """Stands still, and takes what else it feels for the sensor's zero."""
        readings = []
        for still in wait(hand, _ZEROING):
            yield still
            readings.append(hand.wrench)
        self._zero += np.mean(readings, axis=0).reshape(2, 3).dot(hand.pose[:3, :3])
