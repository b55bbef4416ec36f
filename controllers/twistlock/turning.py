"""Swings the lever, with the socket on its knob."""

from math import radians, sqrt

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_BORE
from ...assets.tables.twistlock import KNOB_RADIUS
from ..skills import Hand, Skill, press, until
from ..skills.controller import MAX_CONTACT_STIFFNESS
from ..skills.hand import along
from ..skills.pressing import StallDetector
from .lever import Lever

# Shares of the force limit: to keep the knob at the bottom of the bore, and to measure the knob's position.
_SEATING_SHARE, _LIGHT_SHARE = 0.07, 0.1
_JUMP_SHARE, _IMPACT_SHARE = 0.06, 0.92  # of that limit: the rise that signals an impact, and its peak
_STALL_LOAD_SHARE = 0.8  # of the push: standing still under a lower load is not yet a stall
_MAX_OVERTRAVEL = radians(8)  # with no stop this far past where one should be, the knob is not in the socket
_PLAY = SOCKET_BORE - KNOB_RADIUS  # of the knob in the bore, m
_MIN_SPEED = 0.02  # m/s: a turn in 12 s
_ACCELERATION = 0.2  # m/s²
_LOAD_FILTER_TIME = 0.15  # the time constant of the mean load, s
_REACTION_TIME = 0.01  # from a reading to a halt, s


class LeverTurner:
    """Pushes along the tangent at (force − load) / damping, and is compliant across it.

    So the load never settles above `force`, whatever blocks the lever. That is slow, so while the load is steady it
    cruises faster: at the speed v from which a sudden halt, which adds Z v, stays within the force limit.

        Z = √(k m) + delay / (1 / k + 1 / kp)

    k is the contact's stiffness, measured at the first stop; m the arm's `mass`; `kp` the servo's stiffness, N/m.
    A position is measured as the mean over `dwell` seconds.
    """

    def __init__(self, hand: Hand, lever: Lever, mass: float, kp: float, delay: float, dwell: float) -> None:
        self._hand, self._lever, self._mass, self._kp, self._dwell = hand, lever, mass, kp, dwell
        self._delay = delay + hand.state.period + _REACTION_TIME
        self._seating = _SEATING_SHARE * hand.force_limit * hand.pose[:3, 2]
        self._compliance = 1 / MAX_CONTACT_STIFFNESS

    def is_held(self, force: float) -> Skill[bool]:
        """Whether the socket can move neither to the shaft nor away from it."""
        for unit in (self._lever.axes[:, 0], -self._lever.axes[:, 0]):
            if not (yield from press(self._hand, force * unit + self._seating, SOCKET_BORE, force)):
                return False
        return True

    def find_start(self, force: float) -> Skill[bool]:
        """Backs the lever on to its first stop, from which the turn is measured. False if there is none."""
        hand, lever = self._hand, self._lever
        lever.anchor(hand.position)
        back = -lever.forward(0)
        if not (yield from press(hand, force * back + self._seating, _MAX_OVERTRAVEL * lever.radius, force)):
            return False
        position, load = hand.position, -hand.wrench[:3].dot(back)
        yield from self._unload(back)
        if (force_drop := load + hand.wrench[:3].dot(back)) > 0:
            deflection = (position - hand.position).dot(back)
            self._compliance = max(deflection / force_drop, 1 / MAX_CONTACT_STIFFNESS)
        lever.anchor((yield from self._measure(back)))
        return True

    def turn(self, force: float, top_speed: float) -> Skill[bool]:
        """Turns until the lever stalls. False if nothing stops it, so that the knob cannot be in the socket."""
        hand, lever, period = self._hand, self._lever, self._hand.state.period
        impedance = sqrt(self._mass / self._compliance) + self._delay / (self._compliance + 1 / self._kp)
        stall, cruise_speed, mean_load, twist = StallDetector(hand, _MIN_SPEED), 0.0, 0.0, np.zeros(6)
        unit, jump = lever.forward(lever.turned(hand.position)), _JUMP_SHARE * hand.force_limit
        while True:
            lever.track(knob := self._knob(unit))
            unit = lever.forward(angle := lever.turned(knob))
            if (remaining := lever.travel - angle) < -_MAX_OVERTRAVEL:
                return False
            if mean_load < _STALL_LOAD_SHARE * force:
                stall = StallDetector(hand, _MIN_SPEED)
            if stall.has_stalled(angle * lever.radius):
                return True
            mean_load += (hand.felt - mean_load) * period / (period + _LOAD_FILTER_TIME)
            if hand.felt > min(mean_load + jump, force):
                cruise_speed = 0.0
            elif hand.felt < force - jump / 2:
                safe_speed = max((_IMPACT_SHARE * hand.force_limit - mean_load) / impedance, _MIN_SPEED)
                braking = sqrt(2 * _ACCELERATION * max(remaining, 0) * lever.radius)
                cruise_speed = min(cruise_speed + _ACCELERATION * period, safe_speed, braking)
            push_speed = (force - hand.felt) / hand.damping
            across = hand.wrench[:3] + self._seating
            across -= across.dot(unit) * unit
            speed = max(push_speed, cruise_speed) if cruise_speed else push_speed
            twist[:3] = min(speed, top_speed) * unit + across / hand.damping
            yield twist.copy()

    def turned(self) -> Skill[float]:
        """After a stall, reduces the force and returns the measured angle from the first stop, rad."""
        unit = self._lever.forward(self._lever.turned(self._hand.position))
        yield from self._unload(unit)
        return self._lever.turned((yield from self._measure(unit)))

    def back_off(self, force: float, distance: float) -> Skill[None]:
        """Draws the lever back by `distance`, or as far as it goes under `force` in a second."""
        hand, deadline = self._hand, self._hand.state.t + 1
        back = -self._lever.forward(self._lever.turned(hand.position))
        pressing = press(hand, force * back + self._seating, distance, force)
        yield from until(pressing, lambda: hand.state.t > deadline)

    def _knob(self, unit: Array) -> Array:
        """Where the TCP would be if it were centred on the knob, which it pushes along the unit vector `unit`."""
        return self._hand.position + self._compliance * self._hand.wrench[:3] - _PLAY * unit

    def _light_push(self, unit: Array) -> Array:
        push = _LIGHT_SHARE * self._hand.force_limit * along(unit)
        return self._hand.give(push + np.pad(self._seating, (0, 3)))

    def _unload(self, unit: Array) -> Skill[None]:
        """Reduces the push along `unit` to about the light one, within 1 s."""
        hand, deadline = self._hand, self._hand.state.t + 1
        while -hand.wrench[:3].dot(unit) > 1.3 * _LIGHT_SHARE * hand.force_limit and hand.state.t < deadline:
            yield self._light_push(unit)

    def _measure(self, unit: Array) -> Skill[Array]:
        """The knob's mean position, (3,), under a light push along `unit`."""
        positions = []
        for _ in range(max(1, round(self._dwell / self._hand.state.period))):
            yield self._light_push(unit)
            positions.append(self._knob(unit))
        return np.mean(positions, axis=0)
