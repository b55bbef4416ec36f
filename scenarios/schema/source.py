"""A scenario before it is validated: its data, and where each key came from."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from ...sim.errors import BadValue, InputError, Key, ParameterError, unknown
from ...sim.input.notes import located, placing, under
from ...sim.input.spelling import match_name, normalized_name, with_matched_keys
from ...sim.input.yaml_io import line_of, parse_yaml, read_yaml_text
from ...sim.model import Robot
from ...sim.model.spec import name_or_urdf
from ...sim.robots import section_of
from ..catalog import built_in_scenarios

ScenarioLike = str | PathLike[str] | Mapping[str, Any]


class Placed(dict[str, Any]):
    """A scenario's keys, whose paths start from `folder` as if they stood in a file there."""

    def __init__(self, data: Mapping[str, Any], folder: Path) -> None:
        super().__init__(data)
        self.folder = folder


class Source:
    """`scenario` is a built-in name, a file, a run's folder or a mapping. `overrides` has dotted keys."""

    def __init__(self, scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None) -> None:
        if isinstance(scenario, Mapping):
            self.name, self.label, self.text = "scenario", "scenario", ""
            self.folder = scenario.folder if isinstance(scenario, Placed) else Path()
            data = scenario
        else:
            path = find_scenario(scenario)
            self.name, self.folder, self.text = path.stem, path.parent, read_yaml_text(path)
            self.label = path.name if path in built_in_scenarios().values() else str(path)
            data = parse_yaml(self.text, self.label)
            if not isinstance(data, Mapping):
                raise InputError(f"{self.label}: a scenario is keys and values; see 'armrig show scara-pd'.")
        self.overridden: list[Key] = []
        with self.locating():
            # The top-level keys get their plain spelling now, since they are looked up before any validation.
            self.data: dict[str, Any] = with_matched_keys(_copied(data), set(map(normalized_name, data)))
        for dotted, value in (overrides or {}).items():
            self._override(dotted, _copied(value))

    def is_overridden(self, key: Key) -> bool:
        return any(_folded_key(key)[: len(changed)] == changed for changed in self.overridden)

    def folder_for(self, *key: str) -> Path:
        """Where a relative path at `key` starts: an override's starts where the user stands."""
        return Path() if self.is_overridden(key) else self.folder

    @contextmanager
    def locating(self, *section: str) -> Iterator[None]:
        """Turns an error or a note in `section` into one that names the file and the line."""
        try:
            with placing(self._place), under(*section):
                yield
        except InputError as error:
            failure = error if isinstance(error, ParameterError) else ParameterError(BadValue((), str(error)))
            raise located(failure.under(*section), self._place) from None

    def _place(self, key: Key) -> str:
        holds_an_override = any(changed[: len(key)] == _folded_key(key) for changed in self.overridden)
        if key and (self.is_overridden(key) or holds_an_override):
            return f"{self.label}, as overridden"
        return f"{self.label}:{line_of(self.text, key)}" if self.text else self.label

    def _override(self, dotted: str, value: Any) -> None:
        parts = dotted.strip().replace("[", ".").replace("]", "").split(".")
        if (
            normalized_name(parts[0]) == "expect" and len(parts) > 2
        ):  # the name of a body's metric has a dot in it
            bound = parts[-1:] if normalized_name(parts[-1]) in ("below", "above", "equals") else []
            parts = [parts[0], ".".join(parts[1 : len(parts) - len(bound)]), *bound]
        key = tuple(int(part) if part.isdecimal() else part for part in parts)
        section: Any = self.data
        for depth, part in enumerate(key):
            if isinstance(section, dict):
                part = match_name(part, section if depth else [normalized_name(part)])
            if isinstance(section, list) != isinstance(part, int) or (
                isinstance(part, int) and part >= len(section)
            ):
                holds = (
                    f"a list of {len(section)}, counted from 0" if isinstance(section, list) else "no list"
                )
                message = f"{self.label}: cannot set '{dotted}': '{'.'.join(parts[:depth])}' is {holds}."
                raise InputError(message)
            if depth == len(key) - 1:
                section[part] = value
            else:
                section = _enter(section, part)
        self.overridden.append(_folded_key(key))


def with_seed(overrides: Mapping[str, Any] | None, seed: int | None) -> dict[str, Any]:
    """A copy of the overrides that also sets `seed`, if one is given."""
    return {**(overrides or {}), **({} if seed is None else {"seed": seed})}


def find_scenario(scenario: str | PathLike[str]) -> Path:
    """A built-in name wins over a file of just that name; a looser spelling of it does not."""
    catalog, path = built_in_scenarios(), Path(scenario)
    if isinstance(scenario, str):
        name = scenario if path.exists() else match_name(scenario, catalog)
        if name in catalog:
            return catalog[name]
    if path.is_dir():
        if not (path / "scenario.yaml").exists():
            raise InputError(f"{path} is a folder, and no run's. Name its files, as in {path / '*.yaml'}")
        return path / "scenario.yaml"
    if not path.exists() and not path.suffix:
        if (file := Path(f"{path}.yaml")).is_file():
            raise InputError(f"no built-in scenario is called '{scenario}'. For your file, write {file}")
        raise InputError(unknown("scenario", scenario, catalog))
    return path


def _folded_key(key: Key) -> Key:
    return tuple(map(normalized_name, key))


def _copied(data: Any) -> Any:
    if isinstance(data, Robot):
        return section_of(data)
    if isinstance(data, Mapping):
        return {key: _copied(value) for key, value in data.items()}
    return [_copied(item) for item in data] if isinstance(data, list | tuple) else data


def _enter(section: Any, key: str | int) -> Any:
    section[key] = _as_section(key, section.get(key) if isinstance(section, dict) else section[key])
    return section[key]


def _as_section(key: str | int, value: Any) -> Any:
    """Spells out a short form, so that a key inside it can be set."""
    if isinstance(value, dict | list):
        return value
    if value is None:
        return {}
    return (
        name_or_urdf(value) if key in ("robot", "tool") else {"mass" if key == "payload" else "type": value}
    )
