"""A robot file: the keys of a scenario's `robot` section, in a file of their own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, ParameterError, bad_value
from ..input.notes import placing
from ..input.parameters import Spec, parse, require_format
from ..input.spelling import folded
from ..input.yaml_io import line_of, parse_yaml, read_yaml_text

FORMAT = 1


def is_robot_file(name: object) -> bool:
    return str(name).lower().endswith((".yaml", ".yml"))


def read_robot_file(path: Path, spec: type[Spec]) -> dict[str, Any]:
    """The values that it gives, checked. Its paths start from its own folder."""
    data = parse_yaml(text := read_yaml_text(path), str(path))
    if not isinstance(data, Mapping):
        raise InputError(f"{path}: a robot file is keys and values, such as 'name: ur5'.")
    keys = {folded(key): key for key in data}
    try:
        with placing(lambda key: f"{path}:{line_of(text, key)}"):
            require_format({"format": data.get(keys.get("format"), FORMAT)}, FORMAT)
            if "file" in keys:
                raise bad_value("file", "a robot file cannot name another; copy that one's keys here")
            if "robot" in keys:
                raise bad_value("robot", "this is a scenario; a robot file holds only the keys under 'robot'")
            given = parse(
                spec, {key: data[key] for key in data if folded(key) != "format"}, folder=path.parent
            )
    except ParameterError as error:
        lines = (f"{path}:{line_of(text, problem.key)}: {problem}" for problem in error.problems)
        raise InputError("\n".join(lines)) from None
    return {key: getattr(given, key) for key in given.model_fields_set}
