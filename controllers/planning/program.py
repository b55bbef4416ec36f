"""A program of moves, as a reference."""

from pathlib import Path
from typing import ClassVar

from ...assets.frames import Array
from ...sim.errors import InputError, ParameterError, bad_value
from ...sim.input.parameters import parameter
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from .inline_or_file import InlineOrFile, Loaded
from .moves import Move
from .program_file import load_program
from .reference import Trajectory
from .sequence import Chained, last_point


class Program(InlineOrFile):
    """Joint, line and arc moves and waits, each from rest to rest.

    Its `file` is a taught program, or a CSV table of waypoints.
    """

    steps_key: ClassVar[str] = "moves"

    moves: list[Move] = parameter([])
    start: JointPositions | None = parameter(None, "where the program begins, unless the scenario says")

    @staticmethod
    def load(path: Path, robot: Robot) -> Loaded:
        return load_program(path, robot)

    def first_point(self) -> Array | None:
        return self.start

    def plan_steps(self, robot: Robot, start: Array) -> Trajectory:
        parts = []
        for index, move in enumerate(self.moves):
            try:
                parts.append(move.plan(robot, start))
            except ParameterError as error:
                raise error.under("moves", index) from None
            except InputError as error:
                raise bad_value(("moves", index), str(error)) from None
            start = last_point(parts[-1])
        return Chained(parts)
