"""A program of moves, as a reference."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import ClassVar

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError, ParameterError, bad_value
from ...sim.input.notes import under
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Seconds
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from .inline_or_file import InlineOrFile, Loaded
from .moves import Move
from .program_file import load_program
from .reference import Trajectory
from .sequence import Chained, Still, last_point
from .timetable import lasting, passing_through

# How far the start may be from a point that is due at once, in rad or m: what rounding a table's cells gives.
_ROUNDING = 0.01


class Program(InlineOrFile):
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

    @staticmethod
    def load(path: Path, robot: Robot) -> Loaded:
        return load_program(path, robot)

    def first_point(self) -> Array | None:
        return self.start

    def plan_steps(self, robot: Robot, start: Array) -> Trajectory:
        times = self.times or [None] * len(self.moves)
        if len(times) != len(self.moves):
            raise bad_value("times", f"has {len(times)} values; give one for each of {len(self.moves)} moves")
        parts, diagnostics, now = [], [], 0.0
        for flowing, run in groupby(
            range(len(times)), lambda index: times[index] is not None and self.moves[index].type == "joint"
        ):
            knots, points, indices = [now], [start], list(run)
            for index in indices:
                move, due = self.moves[index], times[index]
                with _at_move(index):
                    if due is not None and due <= now and not (index == 0 and due == 0):
                        raise InputError(
                            f"is due at {due:g} s, but cannot begin until {now:.6g} s. Times must rise"
                        )
                    if due is None or due == 0 or flowing:
                        part = move.plan(robot, start)
                    else:
                        part = lasting(move, robot, start, due - now)
                    if due == 0:
                        _require_there(start, last_point(part))
                diagnostics += part.diagnostics
                start, now = last_point(part), now + part.end if due is None else due
                if due == 0:
                    points = [start]
                    parts.append(Still(start))
                elif flowing:
                    knots.append(now)
                    points.append(start)
                else:
                    parts.append(part)
            if len(knots) > 1:
                first_move = indices[1 - len(knots)]
                parts.append(passing_through(robot, np.array(knots) - knots[0], np.array(points), first_move))
        whole = Chained(parts)
        whole.diagnostics = list(dict.fromkeys(diagnostics))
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


def _require_there(start: Array, goal: Array) -> None:
    if (gap := np.abs(goal - start).max()) > _ROUNDING:
        raise InputError(
            f"is due at 0 s, but the arm starts {gap:.3g} rad or m from there. "
            "Leave the scenario's 'start' out, or give the arm time to get there"
        )
