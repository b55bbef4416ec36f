"""Skills that push in one direction, and are compliant in the others."""

from math import inf

from numpy.typing import ArrayLike

from .hand import Hand, Skill, along

_PUSH_SHARE, _RELAXED_SHARE = 0.4, 0.05  # of the force limit: the default push, and what counts as no load
_STALL_SHARE, _STALL_TIME = 0.1, 0.25  # a stall is less than this share of the free speed for this time, s


class StallDetector:
    """Detects the stall of a push that would move a free tool at `speed`, m/s."""

    def __init__(self, hand: Hand, speed: float) -> None:
        self._hand, self._min_progress = hand, _STALL_SHARE * speed * _STALL_TIME
        self._last_distance, self._since = -inf, hand.state.t

    def has_stalled(self, travelled: float) -> bool:
        """Call it once a tick, with the distance `travelled` so far, m."""
        if travelled > self._last_distance + self._min_progress:
            self._last_distance, self._since = travelled, self._hand.state.t
        return self._hand.state.t > self._since + _STALL_TIME


def touch(hand: Hand, direction: ArrayLike, distance: float, force: float | None = None) -> Skill[bool]:
    """Moves along `direction`, (3,), until it measures half of `force`, N. False if it goes `distance`, m, first.

    `force` defaults to 40% of the limit. The speed is force / damping, so an impact peaks near that force.
    """
    unit, start, force = along(direction), hand.position, force or _PUSH_SHARE * hand.force_limit
    while not hand.feels(force / 2):
        if (hand.position - start).dot(unit[:3]) > distance:
            return False
        yield unit * (force / hand.damping)
    return True


def press(
    hand: Hand, direction: ArrayLike, distance: float, force: float | None = None, turning: bool = False
) -> Skill[bool]:
    """Pushes along `direction`, (3,), with `force`, N, until it stalls. False if it goes `distance`, m, first.

    It slides along what it meets, and rotates with it if `turning`. `force` defaults to 40% of the limit.
    """
    unit, start, force = along(direction), hand.position, force or _PUSH_SHARE * hand.force_limit
    stall, wrench = StallDetector(hand, force / hand.damping), force * unit
    while not stall.has_stalled(travelled := (hand.position - start).dot(unit[:3])):
        if travelled > distance:
            return False
        yield hand.give(wrench, turning)
    return True


def relax(hand: Hand) -> Skill[None]:
    """Moves with the measured force until the force is under 5% of the limit, for 1 s at most."""
    deadline = hand.state.t + 1
    while hand.feels(_RELAXED_SHARE * hand.force_limit) and hand.state.t <= deadline:
        yield hand.give()
