"""Writes a scenario with some values changed, as an ordinary file that runs from its own folder."""

import json
import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.diagnostics import Diagnostic, note
from ...sim.input.files import write_text
from ...sim.input.yaml_io import yaml_text
from ...sim.model import Robot
from ...sim.robots import section_of
from ..schema.scenario import FORMAT
from ..schema.source import ScenarioLike, Source
from .user_files import possible_paths, relocate, with_absolute_paths

NOT_WRITTEN = note(
    "not_repeatable", "No scenario file was written, since a file cannot hold this scenario's Python objects."
)


def write_scenario(
    path: Path, scenario: ScenarioLike, overrides: Mapping[str, Any], comment: str
) -> Diagnostic | None:
    """Writes the file under a one-line `comment`. If a file cannot hold the scenario, returns a note instead."""
    try:
        source = Source(scenario, with_absolute_paths(_plain(dict(overrides)), Path()))
        data = with_absolute_paths(_plain(source.data), source.folder)
    except TypeError:
        return NOT_WRITTEN
    _anchor_packages(data, source.folder)
    # Relative paths keep working in another checkout of the user's project.
    files = [text for text in possible_paths(data) if Path(text).is_absolute() and os.path.exists(text)]  # noqa: PTH110
    data = relocate(
        data, {file: os.path.relpath(Path(file).resolve(), path.parent.resolve()) for file in files}
    )
    write_text(path, f"# {' '.join(comment.split())}\n{yaml_text({'format': FORMAT, **data})}")
    return None


def _anchor_packages(data: Any, folder: Path) -> None:
    """Makes the folders under each key `packages` absolute, in place."""
    for key, value in data.items() if isinstance(data, dict) else ():
        if key == "packages" and isinstance(value, dict):
            data[key] = {
                name: str((folder / Path(place).expanduser()).resolve()) for name, place in value.items()
            }
        else:
            _anchor_packages(value, folder)


def _plain(data: Any) -> Any:
    def convert(value: object) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, PathLike):
            return str(value)
        if isinstance(value, Robot):
            return section_of(value)
        raise TypeError

    return json.loads(json.dumps(data, default=convert))
