"""A taught program on disk: YAML, format 1, or a CSV table of waypoints."""

from pathlib import Path
from typing import Any

from ...sim.errors import InputError, Key, ParameterError
from ...sim.input.files import write_text
from ...sim.input.parameters import Spec, parameter, parse, require_format
from ...sim.input.yaml_io import line_of, parse_yaml, read_yaml_text, yaml_text
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from .inline_or_file import Loaded
from .moves import Move
from .waypoints import read_waypoints

FORMAT = 1


class ProgramFile(Spec):
    format: int = parameter(FORMAT)
    start: JointPositions | None = parameter(None, "where the arm stood when the teaching began")
    moves: list[Move] = parameter(min_length=1)

    def save(self, path: Path) -> None:
        write_text(path, yaml_text(self.model_dump(mode="json", exclude_none=True)))


def load_program(path: Path, robot: Robot) -> Loaded:
    data: Any
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        lines, moves = zip(*read_waypoints(path, robot))
        data = {"moves": moves}

        def line(key: Key) -> int:
            return lines[int(key[1])]
    else:
        text = read_yaml_text(path)
        data = parse_yaml(text, str(path))

        def line(key: Key) -> int:
            return line_of(text, key)

    def locate(error: ParameterError) -> InputError:
        return InputError("\n".join(f"{path}:{line(problem.key)}: {problem}" for problem in error.problems))

    try:
        require_format(data, FORMAT)
        program = parse(ProgramFile, data, robot=robot)
    except ParameterError as error:
        raise locate(error) from None
    return Loaded({"moves": program.moves, "start": program.start}, locate)
