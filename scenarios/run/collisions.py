"""Finds which of a run's contacts were collisions. Pressing, grasping, pushing and setting a part down are not.

All thresholds are assumed. docs/verdicts.md states them.
"""

from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...assets.frames import Array
from ...controllers.cartesian_impedance import CartesianImpedance
from ...controllers.impedance import Impedance
from ...controllers.planning.reference import Trajectory
from ...sim.diagnostics import Diagnostic, note, warning
from ...sim.loop import Loop
from ...sim.model.gripper import finger_name
from ...sim.model.urdf.document import TOOL_LINK
from ...sim.physics.checks import centre_of_mass
from ...sim.physics.contact_log import ROBOT, ContactInterval
from ...sim.trace import Trace

NEGLIGIBLE_FORCE = 0.1  # N, as of a link that lies flush with the floor
# Forces, N: the least that counts on a held part, which gives way in the fingers; a hard one; and a crushing one.
_LIGHT_FORCE, _HARD_FORCE, _CRUSHING_FORCE = 5.0, 50.0, 250.0
# A force that lasts this long, s, is a load. A shorter one between rigid bodies depends on the physics step.
_SUSTAINED_SECONDS = 0.02
# A target that goes further than this into a body, m, was not meant to stop at its surface.
_MAX_OVERTRAVEL = 0.01
# A compliant arm presses by aiming into a body, but a joint move that aims deeper than this, m, is blocked.
_MAX_PRESS_DEPTH = 0.05
# The TCP's speed, m/s, above which meeting a fixed body, or one that can move, is an impact.
_IMPACT_SPEED, _MOVABLE_IMPACT_SPEED = 0.25, 0.5
_SETTLING_SECONDS = 0.1
_MAX_LISTED = 5
# A loose part is knocked from its place if it moves by more than this, m, until so long after the contact, s.
_MAX_SHIFT, _FALLING_SECONDS = 0.005, 0.5
# A part or a finger is at rest if it moves by less than this, m, in so long, s.
_AT_REST, _REST_SECONDS = 0.001, 0.05


class _Motion(NamedTuple):
    """What the tool did during one contact.

    speed       the TCP's speed just before it, m/s
    overtravel  how far the target went on against the first contact force, m
    lag         how much further the TCP fell behind its target, m
    stops       whether the target came to rest
    load        the largest sustained change of the force on the tool, N
    saturates   whether a drive reached its limit
    """

    speed: float
    overtravel: float
    lag: float
    stops: bool
    load: float
    saturates: bool


def collision_warnings(loop: Loop, trace: Trace, reference: Trajectory) -> Iterator[Diagnostic]:
    """Warns once for each two things that collided, the earliest first."""
    controls_force = loop.sensor_was_read or isinstance(loop.controller, Impedance | CartesianImpedance)
    intervals = [each for each in loop.recording.contacts.intervals if each.peak > NEGLIGIBLE_FORCE]
    knock_of = partial(_knock, loop=loop, trace=trace, reference=reference, controls_force=controls_force)
    hits = [
        each
        for each in intervals
        if _is_on_a_link(each) or knock_of(each) or _is_hard(each, loop, trace, reference, controls_force)
    ]
    # The robot's force on a part that it drives into an obstacle is the same collision again.
    explained = {each.held for each in hits if each.held}
    by_pair: dict[tuple[str, str], list[ContactInterval]] = {}
    for hit in hits:
        if not (_is_intended(hit, reference) or (hit.pair[0] == ROBOT and hit.pair[1] in explained)):
            by_pair.setdefault(hit.pair, []).append(hit)
    for first, *later in list(by_pair.values())[:_MAX_LISTED]:
        one, other = map(_described, first.pair)
        force = max(each.peak for each in (first, *later))
        message = f"{one}{', which the tool holds or pushes,' if first.held else ''} hits {other} "
        message += f"at t = {first.start:.3g} s, with up to {force:.{3 if force < 999 else 6}g} N."
        if _is_on_a_link(first):
            message += " The wrist sensor cannot feel that an arm link was struck."
        elif knock := knock_of(first):
            mend = (
                f"give the move `touch: [{first.pair[1]}]`"
                if reference.move_ends
                else "add `allow: [collision]`"
            )
            message += f" {other} {knock}. If that is meant, {mend}."
        yield warning("collision", message, first.start)


def as_unconfirmed(diagnostic: Diagnostic) -> Diagnostic:
    """Turns a predicted collision into a note, for a run that had none. Any other diagnostic stays as it is."""
    if diagnostic.code != "collision":
        return diagnostic
    return note(
        "collision_unconfirmed", f"The run had no hard hit, though one was predicted: {diagnostic.message}"
    )


def sustained_force(forces: Array, period: float, seconds: float) -> float:
    """The largest size, N, that (N, 3) forces, one for each `period`, keep for so many `seconds`."""
    sizes, rows = np.linalg.norm(forces, axis=1), max(2, ceil(seconds / period))
    return float(sliding_window_view(sizes, rows).min(axis=1).max()) if len(sizes) >= rows else 0.0


def _is_on_a_link(contact: ContactInterval) -> bool:
    return contact.pair[0] != ROBOT and not contact.held


def _is_intended(contact: ContactInterval, reference: Trajectory) -> bool:
    """Whether the tool or a held part made the contact during a move that declares it. A link's is never meant."""
    declared = reference.intended_at(contact.start, _SETTLING_SECONDS)
    return contact.pair[1] in declared and not _is_on_a_link(contact)


def _is_in_joint_move(contact: ContactInterval, reference: Trajectory) -> bool:
    return any(start <= contact.start <= end for start, end in reference.joint_moves)


def _knock(
    contact: ContactInterval, loop: Loop, trace: Trace, reference: Trajectory, controls_force: bool
) -> str | None:
    """Says what became of a loose part that was knocked from its place, such as "is swept 40 mm aside"; or else None.

    A light part gives way with hardly any force, so its motion is judged. A `line` may be meant to push it along.
    """
    name, scene = contact.pair[1], loop.plant.scene.description
    in_joint_move = _is_in_joint_move(contact, reference)
    if (
        name not in scene.traced
        or not scene.bodies[name].spec.is_free
        or (controls_force and not in_joint_move)
    ):
        return None
    first, lead = min(int(contact.start / loop.period), loop.tick - 1), ceil(_REST_SECONDS / loop.period)
    before, last = first - lead, min(int((contact.end + _FALLING_SECONDS) / loop.period), loop.tick - 1)
    if before < 0:
        return None
    if loop.plant.robot.gripper:  # once the fingers move, the part is being grasped or released
        widths = trace["grip_width"][before : last + 1]
        last = before + int(np.logical_and.accumulate(np.abs(widths - widths[0]) < _AT_REST).sum()) - 1
    centres = centre_of_mass(scene.bodies[name], trace[f"{name}.pose"][before : last + 1])
    if last <= first or np.linalg.norm(centres[lead] - centres[0]) > _AT_REST:
        return None
    gravity = np.asarray(loop.plant.robot.spec.gravity)
    down, shifts = gravity / (np.linalg.norm(gravity) or 1.0), centres[lead:] - centres[lead]
    tcp = trace["tcp_pose"][first : last + 1, :3]
    # A part that sinks no further than the TCP is being pressed in.
    falls = shifts @ down - np.maximum.accumulate((tcp - tcp[0]) @ down)
    if falls.max() > _MAX_SHIFT:
        return "is knocked over, or off its support"
    shift = float(np.linalg.norm(shifts - np.outer(shifts @ down, down), axis=1).max())
    return f"is swept {1e3 * shift:.0f} mm aside" if in_joint_move and shift > _MAX_SHIFT else None


def _is_hard(
    contact: ContactInterval, loop: Loop, trace: Trace, reference: Trajectory, controls_force: bool
) -> bool:
    """Whether the tool, or a part that it holds, hit a body and did not merely press on it or push it along.

    A controller of force may press as hard as it likes, so only an impact or a blocked joint move counts.
    """
    if contact.peak < _LIGHT_FORCE or (
        controls_force and contact.pair[1] not in loop.plant.scene.description.traced
    ):
        return False
    bodies, gravity = loop.plant.scene.description.bodies, np.linalg.norm(loop.plant.robot.spec.gravity)
    movable = bodies[contact.pair[1]].is_dynamic
    # Carrying or pushing a body takes a force of about its weight.
    masses = [bodies[name].moving_mass for name in contact.pair if name in bodies and bodies[name].is_dynamic]
    weight, motion = float(gravity * sum(masses)), _motion_during(contact, loop, trace)
    is_hard = contact.peak > _HARD_FORCE + weight
    if is_hard and motion.speed > (_MOVABLE_IMPACT_SPEED if movable else _IMPACT_SPEED):
        return True
    if controls_force:
        is_blocked = (
            motion.load > _HARD_FORCE + weight and min(motion.overtravel, motion.lag) > _MAX_PRESS_DEPTH
        )
        return is_blocked and _is_in_joint_move(contact, reference)
    if min(contact.peak, motion.load) > _CRUSHING_FORCE + weight:
        return True
    is_loaded = min(contact.peak, motion.load) > _HARD_FORCE + 2 * weight or motion.saturates
    if is_loaded and motion.lag > _MAX_OVERTRAVEL:
        return True
    if movable or motion.overtravel < _MAX_OVERTRAVEL:
        return False
    return contact.peak > _LIGHT_FORCE + weight if contact.held else is_hard and not motion.stops


def _motion_during(contact: ContactInterval, loop: Loop, trace: Trace) -> _Motion:
    log, period = loop.recording, loop.period
    # The first row is the last one before the contact.
    first = min(int(contact.start / period + 1e-6), loop.tick - 1)
    rows = slice(first, min(int(contact.end / period) + 2, loop.tick))
    target = loop.plant.robot.chain.positions(trace["q_ref"][rows])
    error = np.linalg.norm(target - trace["tcp_pose"][rows, :3], axis=1)
    force = log.outside[rows, :3] - log.pushed[rows, :3]
    force -= force[0]
    impulse = force[: 1 + ceil(_SETTLING_SECONDS / period)].sum(axis=0)
    inwards = -impulse / (np.linalg.norm(impulse) or 1.0)
    speeds = np.linalg.norm(np.diff(target, axis=0), axis=1)
    return _Motion(
        speed=float(np.linalg.norm(trace["tcp_twist"][first, :3])),
        overtravel=float(((target - target[0]) @ inwards).max()),
        lag=float(error.max() - error[0]),
        stops=bool(len(speeds) and speeds.min() <= 0.1 * speeds.max()),
        load=sustained_force(force, period, _SUSTAINED_SECONDS),
        saturates=bool(log.clipped[rows].any()),
    )


def _described(thing: str) -> str:
    if thing == ROBOT or thing == f"/{TOOL_LINK}" or thing.startswith(f"/{finger_name('')}"):
        return "the tool"
    return f"link '{thing[1:]}'" if thing.startswith("/") else f"'{thing}'"
