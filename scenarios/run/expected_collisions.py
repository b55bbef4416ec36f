"""Finds, before a run, where the reference would take the arm, its tool or a held part into a body."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import ceil

import numpy as np

from ...assets.frames import Array
from ...controllers.base import Controller
from ...controllers.cascade import Cascade
from ...controllers.inverse_dynamics import InverseDynamics
from ...controllers.pd import PD
from ...controllers.pid import PID
from ...controllers.planning.cell import after_grip, distances_from
from ...controllers.planning.reference import Trajectory
from ...controllers.position import PositionLoop
from ...sim.diagnostics import warning
from ...sim.errors import Key, bad_value, unknown
from ...sim.input.notes import report
from ...sim.model.collision import Collision, CollisionModel
from ...sim.physics.scene.description import BodyDescription
from ..schema.scenario import Scenario
from .cell import Brief

# Before the run, only these laws are known to ignore force. After it, collisions.py knows that of any law.
_IGNORE_FORCE = (PositionLoop, PD, PID, InverseDynamics, Cascade)
_OVERLAP = 0.0003  # m; a smaller overlap is taken as the rounding of a typed point
_SET_DOWN = 0.003  # m; a part may be set down this far below or above its support
_SAMPLE_TIME, _MAX_SAMPLES = 0.01, 20_000  # s; and the most for one move
_CHORD_ERROR = 1e-4  # rad or m, between the reference and the straight pieces that are checked


def report_collisions(
    scenario: Scenario, brief: Brief, reference: Trajectory, seconds: float, law: type[Controller]
) -> None:
    """Reports a warning for each body that would be hit. Raises a ParameterError if `touch` names no body."""
    for start, stop, name in reference.intended_contacts:
        if name not in brief.all_names:
            key = (*_move_at(reference, (start + stop) / 2), "touch")
            raise bad_value(key, unknown("body", name, brief.all_names))
    has_own_target = law.update is not Controller.update
    moves = reference.endless or reference.end > 0
    if has_own_target or not moves or not (brief.has_cell or scenario.self_collision):
        return
    cell = brief.cell()
    for key, message in _collisions(cell, brief.bodies, reference, seconds, law, scenario.self_collision):
        scenario.reference.report_at(key, warning("collision", message))
        for assumption in cell.diagnostics:
            report(assumption)


def _move_at(reference: Trajectory, t: float) -> Key:
    return ("moves", bisect_left(reference.move_ends, t)) if reference.move_ends else ()


def _collisions(
    cell: CollisionModel,
    bodies: Mapping[str, BodyDescription],
    reference: Trajectory,
    seconds: float,
    law: type[Controller],
    self_collision: bool,
) -> Iterator[tuple[Key, str]]:
    """Yields the key of the move and a message, for the first unintended contact with each body within `seconds`.

    Under a law that may be meant to press, only the arm's links count. A body is left out once its place is unknown:
    if it has a prescribed motion, or was pushed, dropped, or carried on another part.
    """
    names = cell.names_by_label
    unplaced = {name for name, body in bodies.items() if body.spec.motion}
    touched: set[str] = set()
    grips = sorted(reference.grips, key=lambda grip: grip.t)
    end = seconds if reference.endless else min(seconds, reference.end)
    events = [*reference.move_ends, *(grip.t for grip in grips)]
    times = sorted({0.0, end, *(round(t, 9) for t in events if t < end)})
    for begin, finish in pairwise(times):
        samples = np.linspace(begin, finish, min(ceil((finish - begin) / _SAMPLE_TIME), _MAX_SAMPLES) + 1)
        path, middle = reference(samples).q, (begin + finish) / 2
        while grips and grips[0].t < middle:
            cell, lost = _grip_and_lost_bodies(cell, path[0], grips.pop(0).width)
            unplaced |= lost
        # A move that begins in a declared contact must be able to leave it.
        touched = {name for name in touched if _touches(cell, name, path[0])}
        touched |= reference.intended_at(middle) & bodies.keys()
        unplaced |= {name for name in touched if bodies[name].is_dynamic and name not in cell.held}
        checked, corners = cell.ignoring(*(unplaced | touched).difference(cell.held)), _corners(path)
        while hit := checked.first_collision(path[corners], -_OVERLAP):
            body = names.get(hit.other)
            may_press = hit.thing in cell.carried_labels and not issubclass(law, _IGNORE_FORCE)
            passes_through = body is None and hit.thing not in names and not self_collision
            checked = checked.allowing(hit.thing, hit.other)
            if may_press or passes_through:
                continue
            if hit.thing in names and _is_set_down(cell, hit, path[-1]):
                touched |= {body} if body else set()
                continue
            rows = slice(corners[hit.row], corners[min(hit.row + 1, len(corners) - 1)] + 1)
            time = samples[rows][np.linalg.norm(path[rows] - hit.q, axis=1).argmin()]
            thing = f"the held part {hit.thing}" if hit.thing in names else hit.thing
            advice = "Change the path, or use a `plan` move."
            if body and hit.thing in cell.carried_labels:
                advice += f" If the contact is meant, give the move `touch: [{body}]`."
            if body:
                unplaced.add(body)
                checked = checked.ignoring(body)
            else:
                cell = cell.allowing(hit.thing, hit.other)
            yield _move_at(reference, middle), f"{thing} would hit {hit.other} at {time:.2f} s. {advice}"


def _grip_and_lost_bodies(cell: CollisionModel, q: Array, width: float) -> tuple[CollisionModel, set[str]]:
    """The cell after a grip, and the bodies whose place is unknown from then on."""
    after, gripped = after_grip(cell, q, width)
    lost = {gripped} if gripped and cell.obstacles[gripped].joints else set()
    for name in {*cell.held}.difference(after.held):
        if min(distances_from(cell, cell.obstacles[name].label, q).values(), default=np.inf) > _SET_DOWN:
            lost.add(name)
    for name in {*after.held}.difference(cell.held):
        for other, distance in distances_from(after, after.obstacles[name].label, q).items():
            part, body = after.obstacles[name], after.obstacles[other]
            if distance < _SET_DOWN and body.free and body.pose[2, 3] > part.pose[2, 3] + _OVERLAP:
                lost.add(other)
    return after, lost


def _touches(cell: CollisionModel, name: str, q: Array) -> bool:
    others = [other for other in cell.obstacles if other != name and other not in cell.held]
    return not cell.ignoring(*others).is_clear(q)


def _is_set_down(cell: CollisionModel, hit: Collision, last: Array) -> bool:
    """Whether the move ends just after a held part meets a body."""
    remaining = cell.robot.fk(last)[:3, 3] - cell.robot.fk(hit.q)[:3, 3]
    return bool(np.linalg.norm(remaining) < _SET_DOWN and np.abs(last - hit.q).max() <= 10 * _SET_DOWN)


def _corners(path: Array) -> list[int]:
    """The rows of a path, (N, n), between which it is straight (Douglas and Peucker, 1973)."""
    kept, pieces = [0], [(0, len(path) - 1)]
    while pieces:
        first, last = pieces.pop()
        offsets, chord = path[first : last + 1] - path[first], path[last] - path[first]
        along = np.clip(offsets @ chord / max(chord @ chord, 1e-30), 0, 1)
        errors = np.linalg.norm(offsets - np.outer(along, chord), axis=1)
        if errors.max() > _CHORD_ERROR:
            farthest = first + int(errors.argmax())
            pieces += [(farthest, last), (first, farthest)]
        else:
            kept.append(last)
    return kept
