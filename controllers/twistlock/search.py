"""Finds the knob by touch, and seats the socket on it."""

from cmath import rect
from math import pi

from ...assets.tables.tools import SOCKET_BORE, SOCKET_DEPTH, SOCKET_FACE_RADIUS
from .hand import Hand, Skill

_TOUCH_FORCE = 14.0
_AVERAGE_SECONDS = 0.1
_HOP = 0.003
_MOST_HOPS = 4
# Spaced so that the faces of neighbouring probes overlap.
_RING = 1.4 * SOCKET_FACE_RADIUS


def probe_points(told: complex) -> list[complex]:
    """Where to try: the told point, then a ring round it."""
    return [told, *(told + rect(_RING, side * pi / 3) for side in range(6))]


def seat(hand: Hand, floor: float) -> Skill[bool]:
    """Presses down from here, and steps over to whatever the face touches. True once it is in the bore.

    A force F up at r from the TCP gives the torque r × F, so the torque tells where the knob is.
    """
    for _ in range(_MOST_HOPS):
        if not (yield from _press(hand, floor)):
            return False
        torque, lift = 0j, 0.0
        for _ in range(max(1, round(_AVERAGE_SECONDS / hand.state.period))):
            torque, lift = torque + hand.torque, lift + hand.lift
            yield _pressing(hand)
        offset = 1j * torque / lift
        # The face begins at the bore's wall, so a touch nearer the axis is on the bore's bottom.
        if abs(offset) < SOCKET_BORE / 2:
            return True
        knob, floor = hand.xy + offset, hand.z - SOCKET_DEPTH - _HOP
        clear = hand.z + _HOP
        yield from hand.rise(clear)
        yield from hand.travel(knob, clear)
    return False


def _pressing(hand: Hand) -> tuple[complex, float]:
    return hand.force / hand.damping, (hand.lift - _TOUCH_FORCE) / hand.damping


def _press(hand: Hand, floor: float) -> Skill[bool]:
    """Descends until something bears the touch force. False if it reaches the height `floor` first."""
    borne = 0.0
    while borne < 0.05:
        if hand.z < floor:
            return False
        borne = borne + hand.state.period if hand.lift > 0.7 * _TOUCH_FORCE else 0.0
        yield _pressing(hand)
    return True
