"""A robot file: the keys of a scenario's `robot` section, in a file of their own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, ParameterError, bad_value
from ..input.files import WHERE_PATHS_START
from ..input.notes import note, placing
from ..input.orientations import OTHER_FORMS
from ..input.parameters import Spec, parse, require_format
from ..input.spelling import folded, with_keys_respelt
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
        start = "a relative path starts from the robot file's folder, so correct it if that has moved"
        raise InputError("\n".join(lines).replace(WHERE_PATHS_START, start)) from None
    return _given(given)


def overlaid(file: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A section that is given in part, as by `payload.mass`, keeps the rest of the file's."""
    if "tool" in given and "payload" not in given and "payload" in file and file["payload"].mass:
        note(
            f"the robot file's payload of {file['payload'].mass:.3g} kg stays, and moves with the TCP. "
            "If it stands for this tool, add 'payload: 0'.",
            "tool",
        )
    return {**file, **{key: _over(file.get(key), value) for key, value in given.items()}}


def _over(below: Any, above: Any) -> Any:
    if isinstance(below, Mapping) and isinstance(above, Mapping) and above:
        return {**below, **above}
    parts = _given(above) if isinstance(above, Spec) else above
    if not (isinstance(below, Spec) and isinstance(parts, Mapping) and parts):
        return above
    parts = with_keys_respelt(parts, below.known_keys())
    if parts.keys() & {"name", "urdf"}:  # another tool
        return above
    turned = parts.keys() & OTHER_FORMS
    return {key: value for key, value in _given(below).items() if not (turned and key == "rpy")} | parts


def _given(section: Spec) -> dict[str, Any]:
    return {key: getattr(section, key) for key in section.model_fields_set}
