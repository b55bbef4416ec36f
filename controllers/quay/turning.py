"""Turns a gripped shaft to its stop, about the tool's z axis."""

from math import radians

import numpy as np

from ...assets.frames import Array
from ...sim.model.rotations import pose_error
from ..skills import Hand, Skill
from ..skills.hand import along

_SLOW, _FAST, _ACCELERATION = 0.25, 0.9, 2.5  # rad/s, rad/s²
_SLOW_START, _SLOW_END = radians(5), radians(12)  # the parts of the turn that it makes at the slow speed
_DAMPING = 5.0  # N·m·s/rad
# The collar has met the aperture's walls at this torque, N·m, and has at most this much play.
_CONTACT_TORQUE, PLAY = 0.7, radians(9)
_STOP_SHARE, _STOP_TIME = 0.9, 0.1  # the stop resists with this share of the torque for this time, s
_MAX_OVERTRAVEL = radians(15)  # past the expected stop, where it concludes that there is none


def turn(hand: Hand, angle: float, torque: float, push: float) -> Skill[float]:
    """Turns until the shaft resists with `torque`, while it pushes along it and is compliant on all other axes.

    `angle` is where the stop is expected, with its sign. Returns how far the shaft turned, which leaves out the
    collar's play and the elastic twist of the grasp. That is 15° more than expected if there was no stop.
    """
    start, sense, period = hand.pose, np.sign(angle), hand.state.period
    axis = sense * start[:3, 2]

    def turned() -> float:
        return float(pose_error(hand.pose, start)[3:].dot(axis))

    def resisting_torque() -> float:
        return float(-hand.wrench[3:].dot(axis))

    def twist_at(rate: float) -> Array:
        z = hand.pose[:3, 2]
        twist = hand.give(push * along(z), turning=True)
        twist[3:] += (sense * rate - twist[3:].dot(z)) * z
        return twist

    while resisting_torque() < _CONTACT_TORQUE and turned() < PLAY:
        yield twist_at(_SLOW)
    play, rate, last_free_time = turned(), _SLOW, hand.state.t
    while hand.state.t < last_free_time + _STOP_TIME:
        if (progress := turned() - play) > abs(angle) + _MAX_OVERTRAVEL:
            return progress
        # It is slow where a seized shaft, or the stop, would cause an impact.
        fastest = _FAST if _SLOW_START < progress < abs(angle) - _SLOW_END else _SLOW
        rate = min(max(fastest, rate - _ACCELERATION * period), rate + _ACCELERATION * period)
        yield twist_at(min(rate, (torque - resisting_torque()) / _DAMPING))
        if resisting_torque() < _STOP_SHARE * torque:
            last_free_time = hand.state.t
    while resisting_torque() > _CONTACT_TORQUE:
        yield twist_at(-min(_SLOW, resisting_torque() / _DAMPING))
    return turned() - play
