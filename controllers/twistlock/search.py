"""Finds the knob by touch, seats the socket on it, and draws it off again. The socket goes on along its z axis."""

from collections.abc import Callable
from functools import partial
from math import inf, pi, sqrt
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.tools import SOCKET_BORE, SOCKET_DEPTH, SOCKET_FACE_RADIUS
from ..skills import Hand, Skill
from ..skills.hand import LAG, along, norm
from .impact import Arm

# It presses with this, N, or with this share of the force limit if that is less.
_PRESS_FORCE, _PRESS_SHARE = 24.0, 0.4
# Shares of that force: what counts as contact, and as bearing the push.
_CONTACT_SHARE, _BEARING_SHARE = 0.2, 0.65
# With less than this share of its force along the tool, the knob only grazes a wall or an edge.
_MIN_AXIAL_SHARE = 0.4
_SEATED_WITHIN = 0.75 * SOCKET_BORE  # the force of a seated knob passes this near its centre, m
# A contact this far from the socket's axis, m, is on the flat face; nearer or farther, it is on an edge.
_FLAT_FROM, _FLAT_TO = 1.3 * SOCKET_BORE, 0.9 * SOCKET_FACE_RADIUS
# A contact is averaged for at least this time, s, and until its place is known to this, m, or to a tenth of its offset.
_MIN_WINDOW, _PRECISION = 0.05, 0.0012
_HOP_HEIGHT, _MAX_HOPS = 0.002, 5  # a hop lifts the socket this far above the knob, m, and moves it over
_HEIGHT_TOLERANCE = 0.001  # of the knob's height, once it is touched, m
# Spaced so that the faces of neighbouring probes overlap.
_RING_RADIUS = 1.4 * SOCKET_FACE_RADIUS
_TOP_SPEED, _ACCELERATION, _SHIFT_SECONDS = 0.3, 2.5, 2.0  # m/s, m/s², and the time allowed for a shift, s
_PROBE_DECELERATION = 0.5  # m/s²; gentle, since the obstacle may be nearer than expected
# An impact may reach this share of the force limit. It is under half, as the knob may hit several parts of the face.
_IMPACT_SHARE, _FASTEST_PROBE = 0.48, 0.05
_STIFFNESS_MARGIN = 3.0  # a later contact may be this many times as stiff as the measured one


class _Touch(NamedTuple):
    """The mean wrench at a contact, (6,), and how far the socket moved in since the contact was first felt, m."""

    wrench: Array
    deflection: float


def probes(estimate: Array) -> list[Array]:
    """The poses to try: the estimated one, (4, 4), then a ring round it."""
    angles = np.arange(6) * pi / 3
    ring = _RING_RADIUS * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return [estimate, *(estimate @ transform(offset) for offset in ring)]


def seat(
    hand: Hand, arm: Arm, knob_radius: float, clear: float, depth: float, stiffness: float
) -> Skill[bool]:
    """Moves in by up to `depth`, m, and hops towards what the face touches. True once the knob is in the bore.

    The way is known to be free for the distance `clear`, m. Beyond it the speed allows for a contact of this
    `stiffness`, N/m, until a touch on the face has measured a lower one.
    """
    inward, bottom = hand.pose[:3, 2], inf
    speed_at = partial(_speed_before, clear, _safe_speed(hand, arm, stiffness))
    for _ in range(_MAX_HOPS):
        start = hand.position
        if (touch := (yield from _probe(hand, depth, speed_at, bottom))) is None:
            return False
        wrench, deflection = touch
        if (hand.position - start).dot(inward) > bottom or _is_seated(wrench, inward, knob_radius):
            return True
        if (hand.position - start).dot(inward) > depth - SOCKET_DEPTH / 2:
            return False  # too deep for the knob's top: this is the lever, and a hop could strike the knob's side
        point = _contact_point(wrench, inward)
        if _FLAT_FROM < norm(point) < _FLAT_TO:
            centre = point + knob_radius * inward
            if deflection > 0:
                stiffness = min(stiffness, _STIFFNESS_MARGIN * norm(wrench[:3]) / deflection)
        else:  # a ball's force passes through its centre, but for friction
            centre = point - knob_radius * wrench[:3] / norm(wrench[:3])
        over_the_knob = hand.position + centre - (knob_radius + _HOP_HEIGHT) * inward
        yield from shift(hand, (over_the_knob - hand.goal[:3, 3]).dot(inward) * inward)
        yield from shift(hand, over_the_knob - hand.goal[:3, 3])
        speed_at = partial(_speed_over_the_knob, knob_radius, _safe_speed(hand, arm, stiffness))
        bottom, depth = _HOP_HEIGHT + SOCKET_DEPTH - 3 * _HEIGHT_TOLERANCE, SOCKET_DEPTH + 5 * _HOP_HEIGHT
    return False


def shift(hand: Hand, offset: Array) -> Skill[None]:
    """Moves the socket by `offset`, (3,) in m, compliantly. It pauses while a force holds it, up to a time limit."""
    if not (distance := norm(offset)):
        return
    unit, start, speed = along(offset), hand.goal[:3, 3].copy(), 0.0
    deadline = hand.state.t + _SHIFT_SECONDS
    while hand.state.t < deadline:
        # The command lags, so it coasts on by speed · LAG.
        if (left := distance - (hand.goal[:3, 3] - start).dot(unit[:3]) - speed * LAG) <= 0:
            return
        speed = min(speed + _ACCELERATION * hand.state.period, _TOP_SPEED, sqrt(_ACCELERATION * left))
        if hand.feels(_press_force(hand) / 2):
            speed = 0.0
        yield speed * unit + hand.give()


def _press_force(hand: Hand) -> float:
    return min(_PRESS_FORCE, _PRESS_SHARE * hand.force_limit)


def _safe_speed(hand: Hand, arm: Arm, stiffness: float) -> float:
    return min(_IMPACT_SHARE * hand.force_limit / arm.impedance(stiffness), _FASTEST_PROBE)


def _speed_before(clear: float, safe_speed: float, depth: float) -> float:
    """The speed, m/s, at `depth`, from which it brakes to `safe_speed` by the depth `clear`, m."""
    return max(safe_speed, sqrt(2 * _PROBE_DECELERATION * max(clear - depth, 0)))


def _speed_over_the_knob(knob_radius: float, safe_speed: float, depth: float) -> float:
    """The speed, m/s, at `depth` after a hop. The deeper the ball is in the bore, the more the rim only grazes it."""
    normal_share = np.clip(1 - (depth - _HOP_HEIGHT) / knob_radius, 0.1, 1)
    bottom = _HOP_HEIGHT + SOCKET_DEPTH - _HEIGHT_TOLERANCE
    return min(safe_speed / normal_share, _speed_before(bottom, safe_speed, depth))


def _probe(
    hand: Hand, depth: float, speed_at: Callable[[float], float], bottom: float
) -> Skill[_Touch | None]:
    """Goes in until something bears the push. None if it gets to `depth`, m, first.

    It does not wait for that if the contact is far from the bore, or deeper than `bottom`, m.
    """
    inward, start, force = along(hand.pose[:3, 2]), hand.position, _press_force(hand)
    z, period, press_speed = inward[:3], hand.state.period, force / hand.damping
    speed, total, count, free_depth = 0.0, np.zeros(6), 0, 0.0
    while (depth_now := (hand.position - start).dot(z)) < depth:
        if not hand.feels(_CONTACT_SHARE * force):
            speed, total, count = min(speed + _ACCELERATION * period, speed_at(depth_now)), np.zeros(6), 0
            yield speed * inward + hand.give()
            free_depth = (hand.position - start).dot(z)
            continue
        if speed > press_speed:
            hand.halt()
            speed = press_speed
        if depth_now > bottom:
            return _Touch(hand.wrench, 0.0)
        yield hand.give(force * inward)
        total, count = total + hand.wrench, count + 1
        mean = total / count
        load, offset = -mean[:3].dot(z), norm(_contact_point(mean, z))
        precision = max(_PRECISION, offset / 10)
        if count * period >= max(_MIN_WINDOW, hand.averaging_time(torque=precision * norm(mean[:3]))):
            # Under a lower load, the bore's rim is sliding on to the ball, or the face's edge off it.
            far_out = offset > SOCKET_FACE_RADIUS / 2 and load > _MIN_AXIAL_SHARE * norm(mean[:3])
            if far_out or load > _BEARING_SHARE * force:
                return _Touch(mean, depth_now - free_depth)
            total, count = np.zeros(6), 0
    return None


def _is_seated(wrench: Array, z: Array, knob_radius: float) -> bool:
    """Whether the force passes near the place of the knob's centre at the bottom of the bore."""
    force, torque = wrench[:3], wrench[3:]
    return norm(torque - np.cross((knob_radius - SOCKET_DEPTH) * z, force)) < _SEATED_WITHIN * norm(force)


def _contact_point(wrench: Array, z: Array) -> Array:
    """Where the face is touched, from the TCP. A force f at p gives the torque p × f, so p = z × torque / (z · f)."""
    point = np.cross(z, wrench[3:]) / min(z.dot(wrench[:3]), -0.1 * norm(wrench[:3]))
    return point / max(1, norm(point) / (1.1 * SOCKET_FACE_RADIUS))
