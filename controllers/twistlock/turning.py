"""Swings the lever, with the socket on its knob."""

from math import radians, sqrt

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_BORE
from ...assets.tables.twistlock import KNOB_RADIUS
from ..skills import Hand, Skill, press, until
from ..skills.controller import STIFFEST
from ..skills.hand import along
from ..skills.pressing import Stall
from .lever import Lever

# Shares of the force limit: what keeps the knob at the bore's bottom; the touch at which it is measured; the rise of
# the load that is a blow; and what a blow may come to.
_SEATING, _LIGHT, _JUMP, _BLOW = 0.07, 0.1, 0.06, 0.92
_PLAY = SOCKET_BORE - KNOB_RADIUS
_SLOWEST = 0.02  # m/s: a turn in 12 s
_ACCELERATION = 0.2
_MEMORY = 0.15  # of the usual load, s
_REACTION = 0.01  # from a reading to a halt, s


class Turner:
    """Pushes along the tangent at (force − load) / damping, and gives way across it.

    So the load never settles above `force`, whatever blocks the lever. That is slow, so while the load is steady it
    glides faster: at the speed v from which a sudden halt, which adds Z v, stays within the force limit.

        Z = √(k m) + delay / (1 / k + 1 / servo)

    k is the contact's stiffness, as felt at the first stop; m the arm's `mass`; and `servo` its stiffness, N/m.
    A place is measured as the mean over `dwell` seconds.
    """

    def __init__(
        self, hand: Hand, lever: Lever, mass: float, servo: float, delay: float, dwell: float
    ) -> None:
        self._hand, self._lever, self._mass, self._servo, self._dwell = hand, lever, mass, servo, dwell
        self._delay = delay + hand.state.period + _REACTION
        self._seating = _SEATING * hand.force_limit * hand.pose[:3, 2]
        self._compliance = 1 / STIFFEST

    def is_held(self, force: float) -> Skill[bool]:
        """Whether the socket can move neither to the shaft nor away from it."""
        for way in (self._lever.axes[:, 0], -self._lever.axes[:, 0]):
            if not (yield from press(self._hand, force * way + self._seating, SOCKET_BORE, force)):
                return False
        return True

    def find_start(self, force: float) -> Skill[bool]:
        """Backs the lever on to its first stop, from which the turn is measured. False if there is none."""
        hand, lever = self._hand, self._lever
        lever.anchor(hand.position)
        back = -lever.forward(0)
        if not (yield from press(hand, force * back + self._seating, radians(8) * lever.radius, force)):
            return False
        place, load = hand.position, -hand.wrench[:3].dot(back)
        yield from self._ease_off(back)
        if (eased := load + hand.wrench[:3].dot(back)) > 0:
            self._compliance = max((place - hand.position).dot(back) / eased, 1 / STIFFEST)
        lever.anchor((yield from self._measure(back)))
        return True

    def turn(self, force: float, top_speed: float) -> Skill[bool]:
        """Turns until the lever stalls. False if nothing stops it, so that the knob cannot be in the socket."""
        hand, lever, period = self._hand, self._lever, self._hand.state.period
        impedance = sqrt(self._mass / self._compliance) + self._delay / (self._compliance + 1 / self._servo)
        stall, glide, usual, twist = Stall(hand, _SLOWEST), 0.0, 0.0, np.zeros(6)
        way, jump = lever.forward(lever.turned(hand.position)), _JUMP * hand.force_limit
        while True:
            lever.track(knob := self._knob(way))
            way = lever.forward(angle := lever.turned(knob))
            if (left := lever.travel - angle) < -radians(8):
                return False
            if usual < 0.8 * force:
                stall = Stall(hand, _SLOWEST)
            if stall.after(angle * lever.radius):
                return True
            usual += (hand.felt - usual) * period / (period + _MEMORY)
            if hand.felt > min(usual + jump, force):
                glide = 0.0
            elif hand.felt < force - jump / 2:
                safe = max((_BLOW * hand.force_limit - usual) / impedance, _SLOWEST)
                braking = sqrt(2 * _ACCELERATION * max(left, 0) * lever.radius)
                glide = min(glide + _ACCELERATION * period, safe, braking)
            pushing = (force - hand.felt) / hand.damping
            across = hand.wrench[:3] + self._seating
            across -= across.dot(way) * way
            twist[:3] = (
                min(max(pushing, glide) if glide else pushing, top_speed) * way + across / hand.damping
            )
            yield twist.copy()

    def turned(self) -> Skill[float]:
        """At a stall: eases off, and measures the angle from the first stop."""
        way = self._lever.forward(self._lever.turned(self._hand.position))
        yield from self._ease_off(way)
        return self._lever.turned((yield from self._measure(way)))

    def back_off(self, force: float, distance: float) -> Skill[None]:
        """Draws the lever back by `distance`, or as far as it goes under `force` in a second."""
        hand, deadline = self._hand, self._hand.state.t + 1
        back = -self._lever.forward(self._lever.turned(hand.position))
        yield from until(
            press(hand, force * back + self._seating, distance, force), lambda: hand.state.t > deadline
        )

    def _knob(self, way: Array) -> Array:
        """Where the TCP would be if it were centred on the knob, which it is pushing that way."""
        return self._hand.position + self._compliance * self._hand.wrench[:3] - _PLAY * way

    def _touching(self, way: Array) -> Array:
        return self._hand.give(_LIGHT * self._hand.force_limit * along(way) + np.pad(self._seating, (0, 3)))

    def _ease_off(self, way: Array) -> Skill[None]:
        hand, deadline = self._hand, self._hand.state.t + 1
        while -hand.wrench[:3].dot(way) > 1.3 * _LIGHT * hand.force_limit and hand.state.t < deadline:
            yield self._touching(way)

    def _measure(self, way: Array) -> Skill[Array]:
        places = []
        for _ in range(max(1, round(self._dwell / self._hand.state.period))):
            yield self._touching(way)
            places.append(self._knob(way))
        return np.mean(places, axis=0)
