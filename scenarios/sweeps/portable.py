"""A scenario as plain data, from which the jobs for other processes are made."""

import hashlib
import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.robots import section_of
from ..schema.source import ScenarioLike, Source
from .job import Job, token_for
from .user_files import with_absolute_paths


class PortableScenario:
    """A scenario and the overrides that all its trials share, as JSON data. Making one runs no code of the user's."""

    def __init__(self, scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None) -> None:
        source = Source(scenario)
        self.objects: dict[str, str] = {}
        self.data = self.as_json({"name": source.name, **source.data})
        self.overrides = self.as_json(dict(overrides or {}))
        self.folder, self.absolute_data = source.folder, with_absolute_paths(self.data, source.folder)

    def job(self, overrides: Mapping[str, Any], seed: int | None) -> Job:
        """Returns the trial that has these overrides in addition to the shared ones. With no seed it keeps its own."""
        merged = self.absolute(self.overrides | self.as_json(dict(overrides)))
        return Job(self.absolute_data, str(self.folder.resolve()), merged, seed, self.objects)

    def absolute(self, overrides: Any) -> Any:
        """Makes the paths in overrides absolute: from the current folder, or else from the scenario's folder."""
        return with_absolute_paths(with_absolute_paths(overrides, Path()), self.folder)

    def as_json(self, data: Any) -> Any:
        """Converts `data` to what JSON can hold. A class or a function becomes a token for its pickle in `objects`."""

        def convert(value: object) -> Any:
            if isinstance(value, np.ndarray | np.generic | range):
                return np.asarray(value).tolist()
            if isinstance(value, PathLike):
                return str(value)
            if isinstance(value, Robot):
                return section_of(value)
            if callable(value):
                return token_for(value, self.objects)
            raise InputError(
                f"a sweep takes numbers, text, lists, mappings, robots, classes and functions; not {value!r}."
            )

        return json.loads(json.dumps(data, default=convert))


def checksums(files: Mapping[str, bytes]) -> list[list[str]]:
    """Returns each file's name and the SHA-256 of its content."""
    return sorted([Path(path).name, hashlib.sha256(data).hexdigest()] for path, data in files.items())
