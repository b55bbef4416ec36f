"""Finds the aperture by touch, and seats the lock in it."""

import numpy as np

from ...assets.frames import pin
from ...assets.tables.quay import COLLAR
from ..skills import Hand, Skill
from ..skills.hand import size

# The collar's outline is all that is this far from a line along x, which is twice this long.
_RADIUS, _SPINE = COLLAR[1] / 2, (COLLAR[0] - COLLAR[1]) / 2
_SLIDING = 0.9  # a share of the force along the shaft
# Short of home it hardly tilts, which would only balance the collar on the rim. At home it must, to lie flat.
_LEVER_SHORT, _LEVER_AT_HOME = 0.25, 0.1
# A collar that is off along x may rest on both its sides, so that x tells even where the outline is straight.
_ALONG, _FAINT = 0.3, 0.005
# It has stalled once it gains less than this, m, in this time, s. Short of home it is more patient.
_GAIN, _AT_HOME, _SHORT = 0.0003, 0.5, 3.0


def seat(hand: Hand, collar: float, home: tuple[float, float], force: float) -> Skill[bool]:
    """Pushes the lock along the tool until it stalls. False unless that is between the two distances `home`.

    The cone's taper steers it most of the way. But the collar has no chamfer, and lands on the casting's face. The
    wrench then says where: at p = (−τy, τx) / fz in the plane of its top, which is `collar` above the TCP. So the hand
    pushes the collar inwards from that point, as a chamfer would.
    """
    start, way, state = hand.position, hand.pose[:3, 2], hand.state
    (least, most), best, since = home, 0.0, state.t
    to_collar = pin.SE3(np.eye(3), np.array([0, 0, -collar])).dualAction
    deadline = since + 3 * most * hand.damping / force
    while state.t < min(since + (_AT_HOME if best > least else _SHORT), deadline) and best < most:
        if (travelled := (hand.position - start).dot(way)) > best + _GAIN:
            best, since = travelled, state.t
        axes = hand.pose[:3, :3]
        wrench = to_collar.dot(hand.wrench.reshape(2, 3).dot(axes).ravel())
        push, pressing = np.array([0, 0, force, 0, 0, 0.0]), -wrench[2]
        if pressing > max(force / 5, 1.25 * size(wrench[:2])):
            x, y = wrench[4] / pressing, -wrench[3] / pressing
            outwards = np.array([x - (1 - _ALONG) * np.clip(x, -_SPINE, _SPINE), y])
            push[:2] = (
                -_SLIDING * pressing * outwards / max(size(outwards), 2 * _RADIUS if best > least else _FAINT)
            )
        else:  # the cone is being steered, which should not tilt it
            wrench[3:5] = 0
        twist = (push + wrench) / hand.damping
        twist[3:] /= (_LEVER_AT_HOME if best > least else _LEVER_SHORT) ** 2
        yield twist.dot(to_collar).reshape(2, 3).dot(axes.T).ravel()
    return least < best < most
