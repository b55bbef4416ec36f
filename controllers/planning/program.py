"""A program of moves, as a reference. Moves may be made to end at given times, within the joints' limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import ClassVar

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError, ParameterError, bad_value
from ...sim.input.notes import under
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Seconds
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from ...sim.signals import Target
from .arm_move import ArmMove
from .cell import after_grip
from .inline_or_file import InlineOrFile
from .moves import GripMove, Move
from .paths import Arc, Line
from .piecewise import monotone_spline
from .program_file import load_program
from .reference import Reference, SeededReference, Trajectory
from .sequence import Chained, Still, last_point

# How far the start may be from a point that is due at once, in rad or m: what rounding a table's cells gives.
_ROUNDING = 0.01
_ADVICE = "Give it more time, or raise the robot's 'max_speed' or 'max_acceleration'"


class Program(InlineOrFile, SeededReference):
    """Joint, line and arc moves, grips and waits, each from rest to rest.

    With `times`, joint moves in a row pass through their points without stopping.
    Its `file` is a taught program, or a CSV table of waypoints.
    """

    steps_key: ClassVar[str] = "moves"

    moves: list[Move] = parameter([], "a list of [moves](#moves), made in order")
    times: list[Seconds | None] | None = parameter(
        None, "the time at which each move ends, s; null lets a move take its own time"
    )
    start: JointPositions | None = parameter(
        None, "the joint positions to begin at, rad or m; the scenario's `start` overrides it"
    )

    load = staticmethod(load_program)

    def first_point(self) -> Array | None:
        return self.start

    def plan_steps(self, robot: Robot, start: Array) -> Trajectory:
        times = self.times or [None] * len(self.moves)
        if len(times) != len(self.moves):
            raise bad_value("times", f"has {len(times)} values; give one for each of {len(self.moves)} moves")
        parts, diagnostics, now = [], [], 0.0
        move_ends, contacts, joint_moves = [], [], []
        needs_cell = any(move.type == "plan" or getattr(move, "frame", None) for move in self.moves)
        cell = self.cell if needs_cell else None
        in_spline = [time is not None and move.type == "joint" for time, move in zip(times, self.moves)]
        for is_spline, group in groupby(range(len(times)), lambda index: in_spline[index]):
            knots, points, indices = [now], [start], list(group)
            for index in indices:
                move, end_time = self.moves[index].with_brief({}, self._seed).in_cell(cell), times[index]
                with _at_move(index):
                    if end_time is not None and end_time <= now and not (index == 0 and end_time == 0):
                        late = f"is due at {end_time:g} s, but cannot begin until {now:.6g} s"
                        raise InputError(f"{late}. Times must rise")
                    if end_time is None or end_time == 0 or is_spline:
                        part = move.plan(robot, start)
                    else:
                        part = _with_duration(move, robot, start, end_time - now)
                    if end_time == 0 and (gap := np.abs(last_point(part) - start).max()) > _ROUNDING:
                        found = f"is due at 0 s, but the arm starts {gap:.3g} rad or m from there."
                        advice = "Leave the scenario's 'start' out, or give the arm time to get there"
                        raise InputError(f"{found} {advice}")
                diagnostics += part.diagnostics
                start = last_point(part)
                began, now = now, now + part.end if end_time is None else end_time
                move_ends.append(now)
                if isinstance(move, ArmMove):
                    contacts += [(began, now, body) for body in move.touch]
                if move.type in ("joint", "plan"):
                    joint_moves.append((began, now))
                if cell and isinstance(move, GripMove):
                    cell, _ = after_grip(cell, start, move.width)
                if end_time == 0:
                    points = [start]
                    parts.append(Still(start))
                elif is_spline:
                    knots.append(now)
                    points.append(start)
                else:
                    parts.append(part)
            if len(knots) > 1:
                first_move = indices[1 - len(knots)]
                parts.append(_spline_through(robot, np.array(knots) - knots[0], np.array(points), first_move))
        whole = Chained(parts)
        whole.diagnostics = list(dict.fromkeys(diagnostics))
        whole.move_ends, whole.intended_contacts, whole.joint_moves = move_ends, contacts, joint_moves
        return whole


@contextmanager
def _at_move(index: int) -> Iterator[None]:
    try:
        with under("moves", index):
            yield
    except ParameterError as error:
        raise error.under("moves", index) from None
    except InputError as error:
        raise bad_value(("moves", index), str(error)) from None


class _TimeScaled(Trajectory):
    """q(k t): the same path, scaled in time to take `seconds`."""

    def __init__(self, motion: Trajectory, seconds: float) -> None:
        self._motion, self._rate, self.end = motion, motion.end / seconds, seconds

    def __call__(self, t: Array, /) -> Target:
        target = self._motion(self._rate * t)
        return Target(target.q, self._rate * target.dq, self._rate**2 * target.ddq)


def _with_duration(move: Reference, robot: Robot, start: Array, seconds: float) -> Trajectory:
    """The move from rest to rest, slowed down or sped up to take exactly `seconds`."""
    motion = move.plan(robot, start)
    if isinstance(move, Line | Arc):
        # Speed up just enough. If a joint's limit holds it back, go on until only those limits count.
        for factor in motion.end / seconds * np.array([1.001, 2, 100]):
            if motion.end > seconds:
                faster = {"speed": factor * move.speed, "turn_speed": factor * move.turn_speed}
                faster["acceleration"] = factor**2 * move.acceleration
                motion = move.model_copy(update=faster).plan(robot, start)
    if motion.end > seconds:
        raise InputError(f"has {seconds:.4g} s, but takes {motion.end:.4g} s from rest to rest. {_ADVICE}")
    fitted = _TimeScaled(motion, seconds) if motion.end else Still(last_point(motion), seconds)
    fitted.diagnostics, fitted.grips = motion.diagnostics, motion.grips
    return fitted


def _spline_through(robot: Robot, times: Array, points: Array, first_move: int) -> Trajectory:
    """Through (m, n) joint values at (m,) times from 0, at rest only at the ends.

    The piece from the first point to the second is the program's move `first_move`.
    """
    spline = monotone_spline(times, points)
    # On a piece, q = c₀ + b T + c T² + d T³: q̈ peaks at an end, and q̇ there or where q̈ is 0.
    _, b, c, d = spline.coefficients.transpose(1, 0, 2)
    extremum = np.clip(np.divide(-c, 3 * d, out=np.zeros_like(c), where=d != 0), 0, 1)
    at, span = np.stack([0 * extremum, extremum, 0 * extremum + 1]), np.diff(times)[:, None]
    demands = (
        ("speed", "s", np.abs(b + 2 * c * at + 3 * d * at**2).max(axis=0) / span, robot.max_speed),
        ("acceleration", "s²", np.abs(2 * c + 6 * d * at).max(axis=0) / span**2, robot.max_acceleration),
    )
    for name, per, peaks, limits in demands:
        for piece, joint in np.argwhere(peaks > limits * (1 + 1e-9)):
            unit = f"{'m' if robot.prismatic[joint] else 'rad'}/{per}"
            demand = f"joint '{robot.joint_names[joint]}' needs {peaks[piece, joint]:.3g} {unit}"
            message = f"to be there on time, {demand}, over its top {name} of {limits[joint]:.3g}. {_ADVICE}"
            raise bad_value(("moves", first_move + int(piece)), message)
    return spline
