"""A program of moves, as a reference."""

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
from .inline_or_file import InlineOrFile
from .moves import Move
from .program_file import load_program
from .reference import Trajectory
from .sequence import Chained, Still, last_point
from .timetable import spline_through, with_duration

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

    load = staticmethod(load_program)

    def first_point(self) -> Array | None:
        return self.start

    def plan_steps(self, robot: Robot, start: Array) -> Trajectory:
        times = self.times or [None] * len(self.moves)
        if len(times) != len(self.moves):
            raise bad_value("times", f"has {len(times)} values; give one for each of {len(self.moves)} moves")
        parts, diagnostics, now = [], [], 0.0
        in_spline = [time is not None and move.type == "joint" for time, move in zip(times, self.moves)]
        for is_spline, group in groupby(range(len(times)), lambda index: in_spline[index]):
            knots, points, indices = [now], [start], list(group)
            for index in indices:
                move, end_time = self.moves[index], times[index]
                with _at_move(index):
                    if end_time is not None and end_time <= now and not (index == 0 and end_time == 0):
                        late = f"is due at {end_time:g} s, but cannot begin until {now:.6g} s"
                        raise InputError(f"{late}. Times must rise")
                    if end_time is None or end_time == 0 or is_spline:
                        part = move.plan(robot, start)
                    else:
                        part = with_duration(move, robot, start, end_time - now)
                    if end_time == 0 and (gap := np.abs(last_point(part) - start).max()) > _ROUNDING:
                        found = f"is due at 0 s, but the arm starts {gap:.3g} rad or m from there."
                        advice = "Leave the scenario's 'start' out, or give the arm time to get there"
                        raise InputError(f"{found} {advice}")
                diagnostics += part.diagnostics
                start = last_point(part)
                now = now + part.end if end_time is None else end_time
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
                parts.append(spline_through(robot, np.array(knots) - knots[0], np.array(points), first_move))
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
