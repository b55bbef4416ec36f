"""A robot file: the keys of a scenario's `robot` section, in a file of their own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..diagnostics import note
from ..errors import InputError, Key, ParameterError, bad_value, require_format
from ..input.files import WHERE_PATHS_START, users_path
from ..input.notes import located, placing, report
from ..input.orientations import OTHER_FORMS
from ..input.parameters import Spec, parse
from ..input.spelling import normalized_name, with_matched_keys
from ..input.yaml_io import line_of, parse_yaml, read_yaml_text

FORMAT = 1


def is_robot_file(name: object) -> bool:
    return str(name).lower().endswith((".yaml", ".yml"))


def keys_in(text: str, path: Path) -> dict[str, Any]:
    """Parses a robot file into a mapping with normalised keys. The values are not checked."""
    data = parse_yaml(text, str(path))
    if not isinstance(data, Mapping):
        raise InputError(f"{path}: a robot file is keys and values, such as 'name: ur5'.")
    return with_matched_keys(data, set(map(normalized_name, data)))


def read_robot_file(path: Path, spec: type[Spec]) -> dict[str, Any]:
    """Returns the validated values that a robot file gives. Relative paths start from the file's folder.

    `armrig identify` adds two keys: `doubts`, its warnings on the fit, and `written_in`, the original folder.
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
                report(note("unreliable_fit", f"this fit is doubtful. {doubts}"), place=str(path))
            for key in data.keys() & {"urdf", "mjcf"} if origin else ():
                data[key] = _path_after_move(key, data[key], path, Path(str(origin)))
            return _explicit_values(parse(spec, data, folder=path.parent))
    except ParameterError as error:
        start = "a relative path starts from the robot file's folder. If either has moved, correct this path"
        raise InputError(str(located(error, place)).replace(WHERE_PATHS_START, start)) from None


def _path_after_move(key: str, given: Any, path: Path, origin: Path) -> Any:
    """Returns the path at `key`, looked up from the folder `origin` if the robot file has moved away from there."""
    here, there = (users_path(str(given), folder) for folder in (path.parent, origin))
    if here.is_file() or not there.is_file():
        return given
    message = f"has moved since it was written, so its '{key}' is taken to be {there}."
    report(note("file_moved", message), place=str(path))
    return there


def with_overrides(file: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Merges `given` over a robot file's values. A partial section, as from `payload.mass`, keeps the rest."""
    if "tool" in given and "payload" not in given and "payload" in file and file["payload"].mass:
        kept = f"the robot file's payload of {file['payload'].mass:.3g} kg stays, and moves with the TCP."
        report(note("payload_kept", f"{kept} If it stands for this tool, add 'payload: 0'."), "tool")
    return {**file, **{key: _merged(file.get(key), value) for key, value in given.items()}}


def _merged(original: Any, override: Any) -> Any:
    if isinstance(original, Mapping) and isinstance(override, Mapping) and override:
        return {**original, **override}
    parts = _explicit_values(override) if isinstance(override, Spec) else override
    if not (isinstance(original, Spec) and isinstance(parts, Mapping) and parts):
        return override
    parts = with_matched_keys(parts, original.known_keys())
    if parts.keys() & {"name", "urdf"}:  # another tool
        return override
    new_orientation = parts.keys() & OTHER_FORMS
    kept = _explicit_values(original)
    return {key: value for key, value in kept.items() if not (new_orientation and key == "rpy")} | parts


def _explicit_values(section: Spec) -> dict[str, Any]:
    return {key: getattr(section, key) for key in section.model_fields_set}
