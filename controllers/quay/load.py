"""What the sensor reads with nothing but the lock in the hand."""

import numpy as np

from ...assets.frames import Array, pin
from ..skills import Hand, Skill, wait

_TARE_TIME, _TRANSFER_TIME = 0.2, 0.2  # s


class Load:
    """For `Hand.load`: the sensor's bias, which turns with the tool, and the `carried` share of the lock's weight.

    `weight`, (3,), is in base axes. `centre` is the lock's centre of mass from the TCP, (3,), in the tool's axes.
    """

    def __init__(self, weight: Array, centre: Array, carried: bool) -> None:
        self.carried, self._centre, self._bias = float(carried), centre, np.zeros((2, 3))
        self._weight, self._moment = weight, -pin.skew(weight)

    def __call__(self, pose: Array) -> Array:
        axes = pose[:3, :3]
        wrench = self._bias.dot(axes.T)
        if self.carried:
            wrench += np.multiply(self.carried, [self._weight, self._moment.dot(axes.dot(self._centre))])
        return wrench.ravel()

    def zero(self, hand: Hand) -> Skill[None]:
        """Sets itself as `hand.load`, stands still, and takes the mean of the remaining wrench as the sensor's bias."""
        hand.load, readings = self, []
        # One reading will do until there is a mean, so that a weight that was tared away is not measured as a push.
        self._add_to_bias(hand.wrench - self(hand.pose), hand.pose)
        for still in wait(hand, _TARE_TIME):
            yield still
            readings.append(hand.wrench)
        self._add_to_bias(np.mean(readings, axis=0), hand.pose)

    def _add_to_bias(self, wrench: Array, pose: Array) -> None:
        self._bias += wrench.reshape(2, 3).dot(pose[:3, :3])

    def shift(self, hand: Hand, carried: bool) -> Skill[None]:
        """Transfers the lock's weight gradually: to the hand if `carried`, and otherwise to the casting."""
        for share in np.linspace(self.carried, carried, 2 + round(_TRANSFER_TIME / hand.state.period)):
            self.carried = share
            yield hand.give()
