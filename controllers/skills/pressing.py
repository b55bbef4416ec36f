"""Skills that push in one direction, and give way in the others."""

from math import inf

from numpy.typing import ArrayLike

from ...assets.frames import Array
from .free_motion import until
from .hand import STILL, Hand, Skill, along

# It has stalled once it has kept under this share of its free speed for this long, s.
_STALL_SHARE, _STALL_TIME = 0.1, 0.25


class Stall:
    """Watches a push that would move a free tool at `speed`."""

    def __init__(self, hand: Hand, speed: float) -> None:
        self._hand, self._step = hand, _STALL_SHARE * speed * _STALL_TIME
        self._mark, self._since = -inf, hand.state.t

    def after(self, travelled: float) -> bool:
        """Whether it has stalled, now that it has come this far."""
        if travelled > self._mark + self._step:
            self._mark, self._since = travelled, self._hand.state.t
        return self._hand.state.t > self._since + _STALL_TIME


def push(hand: Hand, wrench: Array, turning: bool = False) -> Skill[None]:
    """Exerts a wrench, (6,), without end."""
    while True:
        yield hand.give(wrench, turning)


def touch(hand: Hand, direction: ArrayLike, distance: float, force: float | None = None) -> Skill[bool]:
    """Moves until it measures half of `force`, which is 40% of the limit if left out. False if `distance` is free.

    Its speed is force / damping, at which an impact on a stiff surface peaks near that force.
    """
    way, start, force = along(direction), hand.position, force or 0.4 * hand.force_limit
    while hand.felt < force / 2:
        if (hand.position - start).dot(way[:3]) > distance:
            return False
        yield way * (force / hand.damping)
    return True


def press(
    hand: Hand, direction: ArrayLike, distance: float, force: float | None = None, turning: bool = False
) -> Skill[bool]:
    """Pushes, sliding along whatever it meets, until it stalls. False if it goes `distance` without."""
    way, start, force = along(direction), hand.position, force or 0.4 * hand.force_limit
    stall, wrench = Stall(hand, force / hand.damping), force * way
    while not stall.after(travelled := (hand.position - start).dot(way[:3])):
        if travelled > distance:
            return False
        yield hand.give(wrench, turning)
    return True


def relax(hand: Hand) -> Skill[None]:
    """Gives way until the force is under 5% of the limit, for 1 s at most."""
    deadline = hand.state.t + 1
    yield from until(
        push(hand, STILL), lambda: hand.felt < 0.05 * hand.force_limit or hand.state.t > deadline
    )
