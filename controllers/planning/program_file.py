"""A taught program on disk: YAML, format 1, or a CSV table of waypoints."""

from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...sim.errors import InputError, Key, ParameterError, require_format
from ...sim.input.files import write_text
from ...sim.input.notes import Report, located, placing, revising
from ...sim.input.parameters import Spec, parameter, parse
from ...sim.input.value_types import Seconds
from ...sim.input.yaml_io import line_of, parse_yaml, read_yaml_text, yaml_text
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from .inline_or_file import Loaded
from .moves import Move
from .sequence import last_point
from .waypoints import read_waypoints

FORMAT = 1


class ProgramFile(Spec):
    format: int = parameter(FORMAT)
    start: JointPositions | None = parameter(None, "where the arm stood when the teaching began")
    moves: list[Move] = parameter(min_length=1)
    times: list[Seconds | None] | None = parameter(None, "when each move ends")

    def save(self, path: Path) -> None:
        write_text(path, yaml_text(self.model_dump(mode="json", exclude_none=True)))


def load_program(path: Path, robot: Robot) -> Loaded:
    data: Any
    is_table = path.suffix.lower() in (".csv", ".tsv", ".txt")
    if is_table:
        lines, moves, times = zip(*read_waypoints(path, robot))
        data = {"moves": moves, "times": times if any(time is not None for time in times) else None}

        def place(key: Key) -> str:
            return f"{path}:{lines[int(key[1])]}" if key[1:] else str(path)
    else:
        text = read_yaml_text(path)
        data = parse_yaml(text, str(path))

        def place(key: Key) -> str:
            return f"{path}:{line_of(text, key)}"

    locate = partial(located, place_of=place)
    try:
        require_format(data, FORMAT)
        # A table's units were checked column by column, and its values are now SI: do not check them twice.
        with placing(place), revising(_without_message) if is_table else nullcontext():
            program = parse(ProgramFile, data, robot=robot)
    except ParameterError as error:
        raise locate(error) from None
    start = program.start
    if start is None and program.times and program.times[0] == 0:
        with suppress(InputError):  # it is raised again, with its line, when the program is planned
            start = last_point(program.moves[0].plan(robot, robot.home))
    return Loaded({"moves": program.moves, "times": program.times, "start": start}, locate)


def _without_message(report: Report) -> Report:
    """A table has already reported its doubtful values, by column."""
    return report._replace(diagnostic=report.diagnostic._replace(message=""))
