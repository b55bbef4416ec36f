"""A robot file: the keys of a scenario's `robot` section, in a file of their own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, Key, ParameterError, bad_value, require_format
from ..input.files import WHERE_PATHS_START, users_path
from ..input.notes import located, note, placing
from ..input.orientations import OTHER_FORMS
from ..input.parameters import Spec, parse
from ..input.spelling import folded, with_keys_respelt
from ..input.yaml_io import line_of, parse_yaml, read_yaml_text

FORMAT = 1


def is_robot_file(name: object) -> bool:
    return str(name).lower().endswith((".yaml", ".yml"))


def keys_in(text: str, path: Path) -> dict[str, Any]:
    """A robot file's keys in their plain spelling, with their values unchecked."""
    data = parse_yaml(text, str(path))
    if not isinstance(data, Mapping):
        raise InputError(f"{path}: a robot file is keys and values, such as 'name: ur5'.")
    return with_keys_respelt(data, set(map(folded, data)))


def read_robot_file(path: Path, spec: type[Spec]) -> dict[str, Any]:
    """The values that it gives, checked. Its paths start from its own folder.

    `armrig identify` adds two keys: its `doubts` about the fit, and the folder that the file was `written_in`.
    """
    text = read_yaml_text(path)

    def place(key: Key) -> str:
        return f"{path}:{line_of(text, key)}"

    try:
        with placing(place):
            require_format(data := keys_in(text, path), FORMAT)
            if "file" in data:
                raise bad_value("file", "a robot file cannot name another; copy that one's keys here")
            if "robot" in data:
                raise bad_value("robot", "this is a scenario; a robot file holds only the keys under 'robot'")
            _, doubts, origin = (data.pop(key, None) for key in ("format", "doubts", "written_in"))
            if doubts:
                note(f"this fit is doubtful. {doubts}", place=str(path))
            if origin and "urdf" in data:
                data["urdf"] = _left_behind(data["urdf"], path, Path(str(origin)))
            return _given(parse(spec, data, folder=path.parent))
    except ParameterError as error:
        start = "a relative path starts from the robot file's folder. If either has moved, correct this path"
        raise InputError(str(located(error, place)).replace(WHERE_PATHS_START, start)) from None


def _left_behind(urdf: Any, path: Path, origin: Path) -> Any:
    """The description that a robot file named from the folder `origin`, if the file has moved away from it."""
    here, there = (users_path(str(urdf), folder) for folder in (path.parent, origin))
    if here.is_file() or not there.is_file():
        return urdf
    note(f"has moved since it was written, so its 'urdf' is taken to be {there}.", place=str(path))
    return there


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
