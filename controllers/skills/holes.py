"""Skills that find a hole, and put the tool into it. The tool goes in along its z axis."""

from math import hypot, pi, radians

import numpy as np

from ...assets.frames import Array, transform
from ...sim.model.rotations import pose_error
from .free_motion import move_to, tare
from .hand import Hand, Skill, along, norm
from .pressing import press, relax, touch

_TILT = radians(20)  # enough for the peg's low edge to dip into the hole
_STRAIGHTENING = 0.25  # rad/s
_HOVER_HEIGHT = 0.001  # m above the surface, for moves that must not touch it
_ROCKING_SHARE, _ROCKING_TIME = 0.5, 0.8  # the rocking torque over force × lever, and its period, s
_SEARCH_SHARE, _PUSH_SHARE = 0.3, 0.5  # of the force limit: to slide over a surface, and to push into a hole
_HOLDING_SHARE = 0.7  # of the push, kept while the peg rotates, which adds forces of its own
# The time constants, s, of following the spiral, and of coming upright.
_SLIDING_LAG, _STRAIGHTENING_LAG = 0.1, 0.05
_SIDEWAYS_SHARE = 0.7  # of the downward push, which slides the dipped edge to the rim
# Times the uncertainty: how far beside and above the hole it starts, so that the first touch is on the surface.
_BESIDE, _ABOVE = 1.6, 1.75
_FREED_DEPTH = 5e-4  # m; a wedged peg is free once it sinks this far


def search(hand: Hand, radius: float, pitch: float, drop: float) -> Skill[bool]:
    """Slides outwards on a spiral, pressing, until the tool sinks by `drop`. False if it passes `radius`.

    Start in contact. All are in m. `pitch`, between turns, must be under the width in which the tool drops.
    """
    start, (x, y, z) = hand.position, hand.pose[:3, :3].T
    force, angle, level = _SEARCH_SHARE * hand.force_limit, 0.0, 0.0
    # It must have the time to sink while it crosses the hole.
    speed = force / hand.damping * min(pitch / drop, 4) / 2
    while (depth := (hand.position - start).dot(z)) < level + drop:
        if (spiral_radius := pitch * angle / (2 * pi)) > radius:
            return False
        step = speed * hand.state.period
        angle += step / hypot(spiral_radius, pitch / (2 * pi))
        level += (depth - level) * step / (4 * pitch)  # so that a slope is no hole
        error = start + spiral_radius * (np.cos(angle) * x + np.sin(angle) * y) - hand.position
        sinking = (force + hand.wrench[:3].dot(z)) / hand.damping
        sliding = (error - error.dot(z) * z) / (_SLIDING_LAG + hand.state.period)
        if hand.feels(2 * force):  # against the hole's far wall
            sliding = (hand.wrench[:3] - hand.wrench[:3].dot(z) * z) / hand.damping
        yield np.concatenate([sliding + sinking * z, np.zeros(3)])
    return True


def tilt_in(hand: Hand, mouth: Array, radius: float, doubt: float) -> Skill[Array | None]:
    """Starts a round peg into a hole with no chamfer, however small the clearance.

    It tilts the peg, touches the surface beside the hole, dips its low edge in, slides to the rim, and straightens.
    `mouth`, (4, 4), is the TCP's estimated pose at the hole's mouth. `doubt`, m, is its uncertainty on each axis: at
    most half the peg's `radius`, m. Returns the point touched on the surface, (3,); None without a surface or a hole.
    """
    x, _, z = mouth[:3, :3].T
    edge = np.array([radius, 0, 0])  # the low one, once it is tilted

    def edge_at(sideways: float, depth: float) -> Array:
        return mouth @ transform((sideways, 0, depth), (0, -_TILT, 0)) @ transform(-edge)

    beside, reach = -radius - _BESIDE * doubt, _ABOVE * doubt + _HOVER_HEIGHT
    if not (yield from move_to(hand, edge_at(beside, -reach))):
        return None
    yield from tare(hand)
    if not (yield from touch(hand, z, 2 * reach)):
        return None
    surface = hand.position + hand.pose[:3, :3].dot(edge)
    yield from relax(hand)
    for sideways in (beside, -0.1 * radius):
        if not (yield from move_to(hand, edge_at(sideways, (surface - mouth[:3, 3]).dot(z) - _HOVER_HEIGHT))):
            return None
    force, slant = _PUSH_SHARE * hand.force_limit, z + _SIDEWAYS_SHARE * x
    if not (yield from touch(hand, z, 2 * _HOVER_HEIGHT + radius * _TILT * 2)):
        return None
    if not (yield from press(hand, slant, 1.5 * radius + doubt, force)):
        return None
    wrench, period = _HOLDING_SHARE * force * along(slant), hand.state.period
    while (angle := norm(turn := pose_error(mouth, hand.goal)[3:])) > radians(0.5):
        twist = hand.give(wrench)
        slowdown = np.clip(2 - norm(hand.mean_wrench[:3]) / force * 1.5, 0.1, 1)
        twist[3:] = turn * min(slowdown * _STRAIGHTENING / angle, 1 / (_STRAIGHTENING_LAG + 2 * period))
        yield twist
    return surface


def insert(hand: Hand, depth: float, force: float | None = None) -> Skill[float]:
    """Pushes along the tool, compliant on all other axes, until it stalls or has gone `depth`, m.

    At a stall it rocks the tool, which frees a wedged peg. Returns the distance moved, m.
    `force`, N, is half the limit if left out.
    """
    start, (x, y, z), force = hand.position, hand.pose[:3, :3].T, force or _PUSH_SHARE * hand.force_limit

    def travelled() -> float:
        return float((hand.position - start).dot(z))

    while (yield from press(hand, z, depth - travelled(), force, turning=True)):
        stall_depth = travelled()
        for angle in np.arange(0, 2 * pi, 2 * pi * hand.state.period / _ROCKING_TIME):
            torque = _ROCKING_SHARE * force * hand.lever * (np.cos(angle) * x + np.sin(angle) * y)
            yield hand.give(np.concatenate([_HOLDING_SHARE * force * z, torque]), turning=True)
            if travelled() > stall_depth + _FREED_DEPTH:
                break
        else:
            break
    return travelled()
