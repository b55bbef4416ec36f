"""Finds the knob by touch, and seats the socket on it."""

from cmath import rect
from math import pi

from ...assets.tables.tools import SOCKET_BORE, SOCKET_DEPTH, SOCKET_FACE_RADIUS
from .hand import Hand, Skill

_TOUCH_FORCE = 14.0
_DESCENT_SPEED = 0.025  # any faster, and the face would strike a flat housing with over 60 N
_REST_SECONDS = 0.12
_REST_DISTANCE = 3e-4
_HOP = 0.003
_MOST_HOPS = 4
# Spaced so that the faces of neighbouring probes overlap.
_RING = 1.4 * SOCKET_FACE_RADIUS


def probe_points(told: complex) -> list[complex]:
    """Where to try: the told point, then a ring round it."""
    return [told, *(told + rect(_RING, side * pi / 3) for side in range(6))]


def seat(hand: Hand, floor: float) -> Skill[bool]:
    """Presses down from here, and steps over to whatever the face touches. True once it is in the bore."""
    for _ in range(_MOST_HOPS):
        if (offset := (yield from _press(hand, floor))) is None:
            return False
        # The face begins at the bore's wall, so a touch nearer the axis is on the bore's bottom.
        if abs(offset) < SOCKET_BORE / 2:
            return True
        knob, floor = hand.xy + offset, hand.z - SOCKET_DEPTH - _HOP
        clear = hand.z + _HOP
        yield from hand.rise(clear)
        yield from hand.travel(knob, clear)
    return False


def _press(hand: Hand, floor: float) -> Skill[complex | None]:
    """Descends until it rests on something, and returns where that is from the TCP. None at the height `floor`.

    A force F up at r gives the torque r × F, so the mean torque over the mean force tells r.
    """
    since, height, torque, lift = hand.state.t, hand.z, 0j, 0.0
    while hand.state.t - since < _REST_SECONDS:
        if hand.z < floor:
            return None
        yield hand.force / hand.damping, max((hand.lift - _TOUCH_FORCE) / hand.damping, -_DESCENT_SPEED)
        torque, lift = torque + hand.torque, lift + hand.lift
        # A ball on the bore's rim bears the force for a while too, but the socket is then sliding on to it.
        if hand.lift < 0.7 * _TOUCH_FORCE or abs(hand.z - height) > _REST_DISTANCE:
            since, height, torque, lift = hand.state.t, hand.z, 0j, 0.0
    return 1j * torque / lift
