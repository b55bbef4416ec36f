"""Finds the knob by touch, seats the socket on it, and draws it off again. The socket goes on along its z axis."""

from math import pi, sqrt

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.tools import SOCKET_BORE, SOCKET_DEPTH, SOCKET_FACE_RADIUS
from ...assets.tables.twistlock import KNOB_RADIUS
from ..skills import Hand, Skill, move_to
from ..skills.hand import along, norm

# It presses with this, N, or with this share of the force limit if that is less.
_PRESS_FORCE, _PRESS_SHARE = 18.0, 0.45
_CONTACT_SHARE, _BEARING_SHARE = 0.2, 0.7  # of that force: what counts as contact, and as bearing the push
# A contact this far from the socket's axis, m, is on the flat face; nearer or farther, it is on an edge.
_FLAT_FROM, _FLAT_TO = 1.3 * SOCKET_BORE, 0.95 * SOCKET_FACE_RADIUS
_REST_SECONDS, _REST_DISTANCE = 0.12, 3e-4  # the socket rests if in this time, s, it moves less than this, m
_HOP_HEIGHT, _MAX_HOPS = 0.003, 4  # a hop lifts the socket this far above the knob, m, and moves it over
# Spaced so that the faces of neighbouring probes overlap.
_RING_RADIUS = 1.4 * SOCKET_FACE_RADIUS
_LIFT_SPEED, _LIFT_ACCELERATION, _LIFT_SECONDS = 0.25, 1.0, 2.0  # m/s, m/s², and the time allowed, s


def probes(estimate: Array) -> list[Array]:
    """The poses to try: the estimated one, (4, 4), then a ring round it."""
    angles = np.arange(6) * pi / 3
    ring = _RING_RADIUS * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return [estimate, *(estimate @ transform(offset) for offset in ring)]


def seat(hand: Hand, depth: float, speed: float) -> Skill[bool]:
    """Moves in by up to `depth`, m, and hops towards what the face touches. True once the knob is in the bore."""
    inward = hand.pose[:3, 2]
    for _ in range(_MAX_HOPS):
        if (wrench := (yield from _probe(hand, depth, speed))) is None:
            return False
        # A ball's force passes through its centre, but for friction.
        force, torque = wrench[:3], wrench[3:]
        torque_at_bore = torque - np.cross((KNOB_RADIUS - SOCKET_DEPTH) * inward, force)
        if norm(torque_at_bore) < SOCKET_BORE / 2 * norm(force):
            return True
        ball = _contact_point(wrench, inward)
        on_an_edge = not _FLAT_FROM < norm(ball) < _FLAT_TO
        ball += KNOB_RADIUS * (-force / norm(force) if on_an_edge else inward)
        sideways = ball - (height := ball.dot(inward)) * inward
        above = hand.goal.copy()
        above[:3, 3] = hand.position + sideways + (height - KNOB_RADIUS - _HOP_HEIGHT) * inward
        yield from lift(hand, KNOB_RADIUS + _HOP_HEIGHT - height)
        yield from move_to(hand, above)
        depth = SOCKET_DEPTH + 3 * _HOP_HEIGHT
    return False


def lift(hand: Hand, distance: float) -> Skill[None]:
    """Draws the socket back by `distance`, m, compliantly. It pauses while a force holds it, up to a time limit."""
    outward, start, speed = along(-hand.pose[:3, 2]), hand.position, 0.0
    deadline = hand.state.t + _LIFT_SECONDS
    while (left := distance - (hand.goal[:3, 3] - start).dot(outward[:3])) > 0 and hand.state.t < deadline:
        braking = sqrt(_LIFT_ACCELERATION * left)
        speed = min(speed + _LIFT_ACCELERATION * hand.state.period, _LIFT_SPEED, braking)
        speed *= hand.felt < _press_force(hand) / 2
        yield speed * outward + hand.give()


def _press_force(hand: Hand) -> float:
    return min(_PRESS_FORCE, _PRESS_SHARE * hand.force_limit)


def _probe(hand: Hand, depth: float, speed: float) -> Skill[Array | None]:
    """Goes in until it rests on something, and returns the sum of the wrenches then, (6,). None at `depth`."""
    inward, start, force = along(hand.pose[:3, 2]), hand.position, _press_force(hand)
    z, since, rest_depth, total = inward[:3], hand.state.t, 0.0, np.zeros(6)
    while (depth_now := (hand.position - start).dot(z)) < depth:
        free = hand.felt < _CONTACT_SHARE * force
        yield hand.give(inward * (speed * hand.damping if free else force))
        total = total + hand.wrench
        if free:
            since, rest_depth, total = hand.state.t, depth_now, np.zeros(6)
        elif hand.state.t > since + _REST_SECONDS:
            # A ball on the bore's rim bears the force for a while too, but the socket is then sliding on to it.
            resting = abs(depth_now - rest_depth) < _REST_DISTANCE and hand.felt > _BEARING_SHARE * force
            if resting or norm(_contact_point(total, z)) > SOCKET_FACE_RADIUS / 2:
                return total
            since, rest_depth, total = hand.state.t, depth_now, np.zeros(6)
    return None


def _contact_point(wrench: Array, z: Array) -> Array:
    """Where the face is touched, from the TCP. A force f at p gives the torque p × f, so p = z × torque / (z · f)."""
    point = np.cross(z, wrench[3:]) / min(z.dot(wrench[:3]), -0.1 * norm(wrench[:3]))
    return point / max(1, norm(point) / (1.1 * SOCKET_FACE_RADIUS))
