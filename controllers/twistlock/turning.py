"""Swings the lever, with the socket on its knob."""

from math import radians

from ...assets.tables.tools import SOCKET_BORE
from ...assets.tables.twistlock import KNOB_RADIUS
from .hand import Hand, Skill
from .lever import Lever

_STALL_SECONDS = 0.15
_STALL_DISTANCE = 3e-4
_LIGHT_TOUCH = 3.0
# How far the socket stands ahead of the knob under that touch: its clearance, and a little give.
_PLAY = 2 * (SOCKET_BORE - KNOB_RADIUS)
_CREEP_SPEED = 0.02
_BRAKING = 0.3  # m/s², ahead of where the stop should be
_ACCELERATION = 0.5
_HEIGHT_GAIN = 5.0  # 1/s


class Turner:
    """Pushes along the tangent at (force − load) / damping, and gives way across it.

    So the load never settles above `force`, whatever blocks the lever.
    """

    def __init__(self, hand: Hand, lever: Lever, height: float) -> None:
        self._hand, self._lever, self._height = hand, lever, height

    def find_start(self, force: float) -> Skill[bool]:
        """Backs the lever on to its first stop, from which the turn is measured. False if there is none."""
        hand, lever = self._hand, self._lever
        lever.anchor(hand.xy)
        stall = _Stall(hand, force)
        while not stall.reached():
            if lever.turned(hand.xy) > radians(12):
                return False
            yield self._pushing(-lever.forward(hand.xy), force, 1.5 * _CREEP_SPEED)
        lever.anchor((yield from self.ease_off(-1)))
        return True

    def turn(self, force: float, top_speed: float, creep_until: float) -> Skill[bool]:
        """Turns until the lever stalls. False if nothing stops it, so that the knob cannot be in the socket.

        It creeps up to the angle `creep_until`, and again where the stop should be, to soften the blow.
        """
        hand, lever = self._hand, self._lever
        stall, speed = _Stall(hand, force), 0.0
        while not stall.reached():
            lever.track(hand.xy)
            turned = lever.turned(hand.xy)
            left = 0.0 if turned < creep_until else lever.travel - turned
            if left < -radians(8):
                return False
            braking = (_CREEP_SPEED**2 + 2 * _BRAKING * max(0.0, left * lever.radius)) ** 0.5
            speed = min(speed + _ACCELERATION * hand.state.period, top_speed, braking)
            yield self._pushing(lever.forward(hand.xy), force, speed)
        return True

    def ease_off(self, way: int) -> Skill[complex]:
        """Relaxes a push forward (+1) or backward (−1) to a light touch, and returns where the knob is."""
        hand = self._hand
        along, settled, began = way * self._lever.forward(hand.xy), 0.0, hand.state.t
        while settled < 0.05 and hand.state.t < began + 1:
            load = -(hand.force / along).real
            settled = settled + hand.state.period if abs(load - _LIGHT_TOUCH) < 1.5 else 0.0
            yield self._pushing(along, _LIGHT_TOUCH, _CREEP_SPEED)
        return hand.xy - _PLAY * along

    def back_off(self, force: float, distance: float) -> Skill[None]:
        """Draws the lever back by `distance`, or as far as it goes under `force`."""
        hand, origin = self._hand, self._hand.xy
        stall = _Stall(hand, force)
        while abs(hand.xy - origin) < distance and not stall.reached():
            yield self._pushing(-self._lever.forward(hand.xy), force, _CREEP_SPEED)

    def _pushing(self, along: complex, force: float, top_speed: float) -> tuple[complex, float]:
        hand = self._hand
        felt = hand.force / along  # real: along the push; imaginary: across it
        speed = max(-2 * _CREEP_SPEED, min(top_speed, (force + felt.real) / hand.damping))
        up = _HEIGHT_GAIN * (self._height - hand.z) + hand.lift / hand.damping
        return along * complex(speed, felt.imag / hand.damping), up


class _Stall:
    """Tells when the socket has stood still for a while under nearly the full force."""

    def __init__(self, hand: Hand, force: float) -> None:
        self._hand, self._load = hand, 0.85 * force
        self._since, self._place = hand.state.t, hand.xy

    def reached(self) -> bool:
        hand = self._hand
        if abs(hand.force) < self._load or abs(hand.xy - self._place) > _STALL_DISTANCE:
            self._since, self._place = hand.state.t, hand.xy
        return hand.state.t - self._since >= _STALL_SECONDS
