"""Finds the aperture by touch, and seats the lock in it."""

import numpy as np

from ...assets.frames import pin
from ...assets.tables.quay import COLLAR
from ...sim.model.rotations import in_axes
from ..admittance_law import steady_twist
from ..skills import Hand, Skill
from ..skills.hand import norm

# The collar's outline is a stadium: all points within this radius of a segment along x, of this half length. In m.
_RADIUS, _HALF_LENGTH = COLLAR[1] / 2, (COLLAR[0] - COLLAR[1]) / 2
_SLIDING_SHARE = 0.9  # the sideways push over the force along the shaft; it must overcome friction
# In m; a longer lever tilts less. Tilting would balance the collar on the rim, but a seated one must tilt to lie flat.
_LEVER_ON_RIM, _LEVER_SEATED = 0.25, 0.1
_X_WEIGHT = 0.3  # of x where the outline is straight: a collar that is off along x may rest on both its sides
_MIN_OFFSET = 0.005  # m; the sideways push fades for a contact nearer to the centre, whose direction is noisy
# A stall is less than this progress, m, within these times, s. Sliding on the rim takes longer.
_MIN_PROGRESS, _STALL_SEATED, _STALL_ON_RIM = 0.0003, 0.5, 3.0


def seat(hand: Hand, collar: float, seated_range: tuple[float, float], force: float) -> Skill[bool]:
    """Pushes the lock along the tool until it stalls. False unless that is within `seated_range`, m.

    The cone's taper guides it most of the way. But the collar has no chamfer, and lands on the casting's face. The
    contact point is then p = (−τy, τx) / fz in the plane of its top, which is `collar` above the TCP. So the hand
    pushes the collar inwards from that point, as a chamfer would.
    """
    start, unit, state = hand.position, hand.pose[:3, 2], hand.state
    (least, most), depth, since, seated = seated_range, 0.0, state.t, False
    to_collar = pin.SE3(np.eye(3), np.array([0, 0, -collar])).dualAction
    deadline = since + 3 * most * hand.damping / force
    while state.t < min(since + (_STALL_SEATED if seated else _STALL_ON_RIM), deadline) and depth < most:
        if (travelled := (hand.position - start).dot(unit)) > depth + _MIN_PROGRESS:
            depth, since, seated = travelled, state.t, travelled > least
        axes = hand.pose[:3, :3]
        wrench = to_collar.dot(in_axes(hand.wrench, axes))
        push, pressing = np.array([0, 0, force, 0, 0, 0.0]), -wrench[2]
        if pressing > max(force / 5, 1.25 * norm(wrench[:2])):
            x, y = wrench[4] / pressing, -wrench[3] / pressing
            outwards = np.array([x - (1 - _X_WEIGHT) * np.clip(x, -_HALF_LENGTH, _HALF_LENGTH), y])
            full_push_offset = 2 * _RADIUS if seated else _MIN_OFFSET
            push[:2] = -_SLIDING_SHARE * pressing * outwards / max(norm(outwards), full_push_offset)
        else:  # the cone is being guided by its taper, which should not tilt it
            wrench[3:5] = 0
        twist = steady_twist(push + wrench, hand.damping, _LEVER_SEATED if seated else _LEVER_ON_RIM)
        yield in_axes(twist.dot(to_collar), axes.T)
    return least < depth < most
