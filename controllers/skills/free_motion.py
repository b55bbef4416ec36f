"""Skills that push on nothing: waiting, taring, moving and gripping."""

from collections.abc import Callable
from math import ceil, sqrt

import numpy as np

from ...assets.frames import Array
from ...sim.model.rotations import pose_error
from .hand import LAG, STILL, Hand, Result, Skill, size

_ACCELERATION = 1.0
_TURN_RADIUS = 0.2  # a turn is as far as a point at this distance goes, m
_JOINTS_SHARE = 0.6  # of the joints' top speeds and accelerations
_ARRIVED = 2e-4
_LOST = 0.02  # of the arm behind its goal, m
_SQUEEZED = 0.003  # the fingers are on a part once they are this far behind, m
_FINGERS_STILL, _FINGERS_WATCHED = 2e-4, 0.15


def wait(hand: Hand, seconds: float) -> Skill[None]:
    """Stands still."""
    for _ in range(round(seconds / hand.state.period)):
        yield STILL


def until(skill: Skill[Result], condition: Callable[[], object]) -> Skill[Result | None]:
    """Runs a skill, but cuts it short, with the result None, once the condition holds."""
    try:
        while not condition():
            yield next(skill)
    except StopIteration as finished:
        return finished.value
    return None


def tare(hand: Hand) -> Skill[None]:
    """Stands still, and zeroes the sensor. The tool must be free."""
    yield from wait(hand, 0.2)
    hand.state.tare()
    yield from wait(hand, 0.05)
    hand.peak_force = 0.0


def move_to(hand: Hand, pose: Array, speed: float = 0.25) -> Skill[bool]:
    """Moves through free space in a straight line, to a (4, 4) pose.

    False if the force changes by a third of the limit, or if the arm cannot get there.
    """
    now, period, load = 0.0, hand.state.period, hand.wrench[:3]
    deadline = hand.state.t + 2 + 2 * _distance(pose_error(pose, hand.goal)) / speed
    while (distance := _distance(error := pose_error(pose, hand.goal))) > _ARRIVED:
        if size(hand.wrench[:3] - load) > hand.force_limit / 3 or hand.state.t > deadline:
            return False
        braking = min(sqrt(_ACCELERATION * distance), distance / (4 * LAG + 2 * period))
        now = min(now + _ACCELERATION * period, speed, braking)
        yield error * (now / distance)
    return _distance(pose_error(pose, hand.pose)) < _LOST


def move_joints(hand: Hand, q: Array) -> Skill[bool]:
    """Moves through free space in a straight line of the joints, to q, (n,). False at a bump, as for `move_to`."""
    robot, start, load = hand.robot, hand.state.q, hand.wrench[:3]
    # A quintic's speed and acceleration peak at 1.875 and 5.77 times those of its distance and time.
    way = np.abs(q - start) / _JOINTS_SHARE
    seconds = max((1.875 * way / robot.max_speed).max(), sqrt((5.77 * way / robot.max_acceleration).max()))
    for s in np.linspace(0, 1, ceil(seconds / hand.state.period) + 1):
        if size(hand.wrench[:3] - load) > hand.force_limit / 3:
            return False
        hand.joints = start + (q - start) * s**3 * (10 - 15 * s + 6 * s**2)
        yield STILL
    return True


def grip(hand: Hand, width: float, force: float | None = None) -> Skill[float]:
    """Moves the fingers until they stop, and returns their width. `force` is each finger's; left out, the greatest.

    They close no faster than the hand gives way, so that it centres on a fixed part under a sixth of the limit.
    """
    state, gentle = hand.state, hand.force_limit / 6
    asked, load = state.grip_width, hand.wrench[:3]
    while width < asked > state.grip_width - _SQUEEZED:
        spare = max(gentle - size(hand.wrench[:3] - load) / 2, gentle / 4)
        asked -= 2 * spare / hand.damping * state.period
        state.grip(max(asked, width), force)
        yield hand.give(turning=True)
    state.grip(width, force)
    before, since = state.grip_width, state.t
    while state.t < since + _FINGERS_WATCHED:
        yield hand.give(turning=True)
        if abs(state.grip_width - before) > _FINGERS_STILL:
            before, since = state.grip_width, state.t
    return state.grip_width


def _distance(error: Array) -> float:
    return size(error[:3]) + _TURN_RADIUS * size(error[3:])
