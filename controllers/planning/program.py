"""A program of moves, as a reference."""

from collections.abc import Sequence
from typing import Self

from pydantic import ValidationInfo, model_validator

from ...assets.frames import Array
from ...sim.errors import InputError, ParameterError, bad_value
from ...sim.model import Robot
from ...sim.parameters import parameter
from ...sim.value_types import File, JointPositions
from .moves import Move
from .program_file import Loaded, load_program
from .reference import Reference, Trajectory
from .sequence import Chained, last_point


def plan_moves(robot: Robot, start: Array, moves: Sequence[Reference]) -> Trajectory:
    """Raises a ParameterError that names the move which cannot be made."""
    parts = []
    for index, move in enumerate(moves):
        try:
            parts.append(move.plan(robot, start))
        except ParameterError as error:
            raise error.under("moves", index) from None
        except InputError as error:
            raise bad_value(("moves", index), str(error)) from None
        start = last_point(parts[-1])
    return Chained(parts)


class Program(Reference):
    """Joint, line and arc moves and waits, each from rest to rest."""

    moves: list[Move] = parameter([])
    start: JointPositions | None = parameter(None, "where the program begins, unless the scenario says")
    # A resolved scenario holds the moves themselves, so that it repeats without the file.
    file: File | None = parameter(None, "a taught program, or a CSV table of waypoints", exclude=True)
    _loaded: Loaded | None = None

    @model_validator(mode="after")
    def _read_the_file(self, info: ValidationInfo) -> Self:
        if self._loaded is None and bool(self.moves) == bool(self.file):
            raise ValueError("give either 'moves' or a 'file'")
        if self._loaded or not self.file:
            return self
        loaded = load_program(self.file, (info.context or {})["robot"])
        start = loaded.content.start if self.start is None else self.start
        program = self.model_copy(update={"moves": loaded.content.moves, "start": start})
        program._loaded = loaded
        return program

    def first_point(self) -> Array | None:
        return self.start

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        try:
            return plan_moves(robot, start, self.moves)
        except ParameterError as error:
            raise (self._loaded.locate(error) if self._loaded else error) from None
