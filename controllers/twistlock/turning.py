"""Swings the lever, with the socket on its knob."""

from math import cos, pi, radians, sqrt

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_BORE
from ..skills import Hand, Skill, press, until
from ..skills.controller import MAX_CONTACT_STIFFNESS
from ..skills.hand import norm
from ..skills.pressing import StallDetector
from .impact import Arm
from .lever import Lever

# Shares of the force limit: to keep the knob at the bottom of the bore, and to measure the knob's position.
_SEATING_SHARE, _LIGHT_SHARE = 0.07, 0.13
# A rise of the load by this share of the limit and by this many standard deviations of the noise is an impact.
_JUMP_SHARE, _JUMP_DEVIATIONS = 0.035, 3.5
_IMPACT_SHARE = 0.95  # of the force limit: the highest peak of an impact
# Shares of a push: standing still under less than the first is not yet a stall; with the second left over, it rests.
_STALL_LOAD_SHARE, _REST_SHARE = 0.8, 0.1
_MAX_OVERTRAVEL = radians(8)  # with no stop this far past where one should be, the knob is not in the socket
_MIN_SPEED = 0.02  # of a cruise, m/s
# N·s/m. Even a seized shaft creeps under load, so a stall is a speed under a tenth of the push over this.
# It is more patient at the start, where the detent adds to the load and creep cannot pass for a full turn.
_STALL_DAMPING, _STARTING_STALL_DAMPING = 3300.0, 10_000.0
_ACCELERATION = 0.6  # m/s²
_POSITION_TOLERANCE = 0.0005  # of the knob's estimated position while it moves, m
_SMALL_PLAY = 0.0005  # m
_FITTING_DISTANCE = 0.008  # m; until then, the tangent may be so wrong that the slowest cruise is too fast
_LOAD_FILTER_TIME = 0.06  # the time constant of the mean load, s
# A measurement is averaged to this, N, and for at least this time, s.
_FORCE_PRECISION, _MIN_DWELL = 0.5, 0.03
# The directions from the axis of the eight-sided bore to its corners, (8, 3), in the tool's axes.
_CORNER_ANGLES = (np.arange(8) + 0.5) * pi / 4
_CORNERS = np.column_stack([np.cos(_CORNER_ANGLES), np.sin(_CORNER_ANGLES), np.zeros(8)])


class LeverTurner:
    """Pushes along the tangent at (force − load) / damping, and is compliant across it.

    So the load never settles above `force`, whatever blocks the lever. That is slow, so while the lever moves under a
    steady load it cruises faster: at the speed from which a sudden halt stays within the force limit. That speed
    follows from the `arm`, and from the contact's stiffness, which is measured at the first stop.

    The knob's position at a stop is the mean over at least `dwell` seconds.
    """

    def __init__(self, hand: Hand, lever: Lever, arm: Arm, dwell: float) -> None:
        self._hand, self._lever, self._arm = hand, lever, arm
        self._force_dwell = max(_MIN_DWELL, hand.averaging_time(_FORCE_PRECISION))
        self._dwell = max(dwell, self._force_dwell)
        self._seating = _SEATING_SHARE * hand.force_limit * hand.pose[:3, 2]
        self._compliance = 1 / MAX_CONTACT_STIFFNESS

    def is_held(self, force: float) -> Skill[bool]:
        """Whether the socket can move neither to the shaft nor away from it."""
        for unit in (self._lever.axes[:, 0], -self._lever.axes[:, 0]):
            if not (yield from self._press(unit, force, SOCKET_BORE)):
                return False
        return True

    def find_start(self, force: float) -> Skill[bool]:
        """Backs the lever on to its first stop, from which the turn is measured. False if there is none."""
        hand, lever = self._hand, self._lever
        lever.anchor(hand.position)
        if (corner := (yield from self._press_on_stop(-1, 0.0, force))) is None:
            return False
        loaded_position, loaded_force = yield from self._average(force * corner, self._force_dwell)
        light = min(_LIGHT_SHARE * hand.force_limit, force / 3)
        yield from self._unload(corner, light)
        position, light_force = yield from self._average(light * corner, self._force_dwell)
        if (force_drop := (light_force - loaded_force).dot(corner)) > 0:
            deflection = (loaded_position - position).dot(corner)
            self._compliance = max(deflection / force_drop, 1 / MAX_CONTACT_STIFFNESS)
        if self._dwell > self._force_dwell:
            position, light_force = yield from self._average(light * corner, self._dwell)
        lever.anchor(self._knob(position, light_force, corner))
        return True

    def turn(self, force: float, top_speed: float) -> Skill[None]:
        """Turns, with at most `force`, N, until the lever stalls or has gone its full travel."""
        hand, lever, period = self._hand, self._lever, self._hand.state.period
        impedance = self._arm.impedance(1 / self._compliance)
        jump = _JUMP_SHARE * hand.force_limit + _JUMP_DEVIATIONS * hand.force_noise
        braking_end = lever.travel * lever.radius - _POSITION_TOLERANCE - lever.play / 2
        unit, stall, starting = lever.forward(lever.turned(hand.position)), None, True
        cruise_speed, mean_load, steady_from, pause_until = 0.0, hand.felt, None, 0.0
        while True:
            lever.track(knob := self._knob(hand.position, hand.mean_wrench[:3], unit))
            unit = lever.forward(angle := lever.turned(knob))
            was_starting, starting = starting, (distance := angle * lever.radius) < _FITTING_DISTANCE
            if stall is None or starting != was_starting or mean_load < _STALL_LOAD_SHARE * force:
                stall = StallDetector(hand, force / (_STARTING_STALL_DAMPING if starting else _STALL_DAMPING))
            if stall.has_stalled(distance) or angle >= lever.travel:
                return
            push_speed = (force - hand.felt) / hand.damping
            if steady_from is None or hand.felt > mean_load + jump or mean_load > force:
                if cruise_speed > max(push_speed, 0):
                    hand.halt()
                    # It waits until the sensor shows the peak.
                    pause_until = hand.state.t + self._arm.period + self._arm.delay
                cruise_speed, steady_from = 0.0, distance
            elif distance > steady_from + _POSITION_TOLERANCE:
                safe_speed = (_IMPACT_SHARE * hand.force_limit - mean_load - jump) / impedance
                safe_speed = max(safe_speed, _MIN_SPEED * min(distance / _FITTING_DISTANCE, 1))
                braking = sqrt(2 * _ACCELERATION * max(braking_end - distance, 0))
                cruise_speed = min(
                    max(cruise_speed, push_speed) + _ACCELERATION * period, safe_speed, braking
                )
            mean_load += (hand.felt - mean_load) * period / (period + _LOAD_FILTER_TIME)
            speed = max(push_speed, cruise_speed) if cruise_speed else push_speed
            speed = min(speed, 0 if hand.state.t < pause_until else top_speed)
            across = hand.wrench[:3] + self._seating
            across -= across.dot(unit) * unit
            yield np.concatenate([speed * unit + across / hand.damping, np.zeros(3)])

    def feel_stop(self, force: float) -> Skill[float | None]:
        """Pushes on until the lever rests, and returns its angle from the first stop, rad. None if nothing stops it."""
        hand, lever = self._hand, self._lever
        if (corner := (yield from self._press_on_stop(1, lever.turned(hand.position), force))) is None:
            return None
        light = _LIGHT_SHARE * hand.force_limit
        yield from self._unload(corner, light)
        position, light_force = yield from self._average(light * corner, self._dwell)
        return lever.turned(self._knob(position, light_force, corner))

    def back_off(self, force: float, distance: float) -> Skill[None]:
        """Draws the lever back by `distance`, or as far as it goes under `force` in a second."""
        hand, deadline = self._hand, self._hand.state.t + 1
        back = -self._lever.forward(self._lever.turned(hand.position))
        pressing = press(hand, force * back + self._seating, distance, force)
        yield from until(pressing, lambda: hand.state.t > deadline)

    def _press_on_stop(self, sign: int, angle: float, force: float) -> Skill[Array | None]:
        """Presses the lever at `angle` forwards (+1) or backwards (−1) until it rests. None if nothing stops it.

        Returns the direction of the push, (3,). That holds the knob in a corner of the bore, so its place is known.
        Friction can hold a loose knob a little to the side of the corner. The turn is measured by its chord, so the
        last push on such a knob is along the chord, where that error has the least effect.
        """
        lever = self._lever
        corner = self._nearest_corner(sign * lever.forward(angle))
        if not (yield from self._press(corner, force, _MAX_OVERTRAVEL * lever.radius)):
            return None
        if lever.play > _SMALL_PLAY:
            corner = self._nearest_corner(sign * lever.forward(lever.travel / 2))
            if not (yield from self._press(corner, min(force, self._hand.force_limit / 2), SOCKET_BORE)):
                return None
        return corner

    def _nearest_corner(self, unit: Array) -> Array:
        """The direction, (3,), of the bore's corner that is nearest to `unit`."""
        corners = _CORNERS @ self._hand.pose[:3, :3].T
        return corners[np.argmax(corners @ unit)]

    def _knob(self, position: Array, force: Array, unit: Array) -> Array:
        """Where a TCP at `position`, under `force`, would be if centred on the knob, which it pushes along `unit`."""
        return position + self._compliance * force - self._lever.play / cos(pi / 8) * unit

    def _push(self, force: Array) -> Array:
        """The twist that pushes with `force`, (3,), and keeps the knob seated."""
        return self._hand.give(np.pad(force + self._seating, (0, 3)))

    def _press(self, unit: Array, force: float, distance: float) -> Skill[bool]:
        """Pushes along `unit` until the contact bears `force`, N. False if it goes `distance`, m, first."""
        hand, start = self._hand, self._hand.position
        deadline = hand.state.t + 1 + 2 * distance * hand.damping / force
        while norm(force * unit + self._seating + hand.mean_wrench[:3]) > _REST_SHARE * force:
            if norm(hand.position - start) > distance + 2 * self._lever.play:
                return False
            if hand.state.t > deadline:
                break
            yield self._push(force * unit)
        return True

    def _unload(self, unit: Array, force: float) -> Skill[None]:
        """Yields until the push along `unit` is down to `force`, N, within 1 s."""
        hand, deadline = self._hand, self._hand.state.t + 1
        while -hand.mean_wrench[:3].dot(unit) > 1.2 * force and hand.state.t < deadline:
            yield self._push(np.zeros(3))

    def _average(self, force: Array, seconds: float) -> Skill[Array]:
        """Pushes with `force`, (3,), and returns the TCP's mean position and the mean measured force, (2, 3)."""
        samples = []
        for _ in range(max(1, round(seconds / self._hand.state.period))):
            yield self._push(force)
            samples.append((self._hand.position, self._hand.wrench[:3]))
        return np.mean(samples, axis=0)
