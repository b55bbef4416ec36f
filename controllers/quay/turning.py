"""Turns a gripped shaft to its stop, about the tool's z axis."""

from math import radians

import numpy as np

from ...assets.frames import Array
from ...sim.model.rotations import pose_error
from ..skills import Hand, Skill
from ..skills.hand import along

_SLOW, _FAST, _ACCELERATION = 0.25, 0.9, 2.5  # rad/s, rad/s²
_DAMPING = 5.0  # N·m·s/rad
# The collar has met the aperture's walls at this torque, N·m, and has at most this much play.
_TAKEN_UP, PLAY = 0.7, radians(9)
_STOPPED, _STOPPED_FOR = 0.9, 0.1  # a share of the most torque; s
_BEYOND = radians(15)


def turn(hand: Hand, angle: float, torque: float, push: float) -> Skill[float]:
    """Turns until the shaft resists with `torque`, while it pushes along it and gives way on all other axes.

    `angle` is where the stop is expected, with its sign. Returns how far the shaft turned, which leaves out the
    collar's play and what the grasp was wound up by. That is 15° more than expected if there was no stop.
    """
    start, sense, period = hand.pose, np.sign(angle), hand.state.period
    axis = sense * start[:3, 2]

    def turned() -> float:
        return float(pose_error(hand.pose, start)[3:].dot(axis))

    def resisting() -> float:
        return float(-hand.wrench[3:].dot(axis))

    def at(rate: float) -> Array:
        z = hand.pose[:3, 2]
        twist = hand.give(push * along(z), turning=True)
        twist[3:] += (sense * rate - twist[3:].dot(z)) * z
        return twist

    while resisting() < _TAKEN_UP and turned() < PLAY:
        yield at(_SLOW)
    play, rate, free_at = turned(), _SLOW, hand.state.t
    while hand.state.t < free_at + _STOPPED_FOR:
        if (gone := turned() - play) > abs(angle) + _BEYOND:
            return gone
        # It is slow where a seized shaft, or the stop, would give it a blow.
        fastest = _FAST if radians(5) < gone < abs(angle) - radians(12) else _SLOW
        rate = min(max(fastest, rate - _ACCELERATION * period), rate + _ACCELERATION * period)
        yield at(min(rate, (torque - resisting()) / _DAMPING))
        if resisting() < _STOPPED * torque:
            free_at = hand.state.t
    while resisting() > _TAKEN_UP:
        yield at(-min(_SLOW, resisting() / _DAMPING))
    return turned() - play
