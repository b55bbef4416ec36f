"""Which trials a sweep holds."""

import hashlib
import json
import zlib
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.builder import tip_on_the_jaw
from ...sim.robots import section_of
from ..metric_text import NOTHING_JUDGED
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike, Source
from .axes import Range, read_axes
from .objects import restored, token_for
from .survey import Survey, survey
from .user_files import anchored, needed_files
from .worker import Job

FORMAT = 1
# The key for meshes, includes and the like. A definition that was stored without it still holds.
INDIRECT_FILES = "indirect_files"


class Trial(NamedTuple):
    """`values` are the varied keys' overrides, and `draws` the numbers drawn for them, by column name."""

    cell: int
    seed: int
    values: dict[str, Any]
    draws: dict[str, float]


class Plan:
    """A sweep that has passed every check. Making one raises InputError otherwise.

    cells    the grid's cells, each a set of overrides; one empty cell if there is no grid
    ranges   by column name: `key`, or `key[i]` for an element of a vector
    files    the user's files that the trials name, by absolute path
    notes    what the user should know before trusting the trials, such as a likely slip of a unit
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        vary: Mapping[str, Any] | None = None,
        trials: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
    ) -> None:
        source = Source(scenario)
        self._objects: dict[str, str] = {}
        plain = partial(_plain, objects=self._objects)
        self._scenario, self._data = scenario, plain({"name": source.name, **source.data})
        self._overrides, self._vary = plain(dict(overrides or {})), plain(dict(vary or {}))
        if both := sorted(self._vary.keys() & self._overrides.keys()):
            raise InputError(f"{both[0]} is both set and varied. Leave out one of the two.")
        self.grid, drawn = read_axes(self._vary)
        self.cells = [dict(zip(self.grid, values)) for values in product(*self.grid.values())]
        self.trials = self._count(trials, needed=bool(drawn) or not self.grid)

        first = self._experiment({**self._overrides, **self.cells[0]}, seed)
        self.name, self.seed = first.scenario.name, first.scenario.seed
        resolved = first.scenario.model_dump(mode="json")
        self._drawn = {key: _spread(value, key, resolved) for key, value in drawn.items()}
        self.ranges: dict[str, Range] = {}
        self._fill(self.ranges.setdefault)  # visits each range under its column's name
        self._tips: dict[int, dict[str, str]] = {}
        self.notes = self._check() + [NOTHING_JUDGED] * first.judges_nothing

        self._folder, self._anchored = source.folder, anchored(self._data, source.folder)
        self.files = needed_files([self._anchored, self._anchor([self._overrides, self.grid])])

    def trial(self, index: int) -> Trial:
        """Trials take the cells in turn. Each range has its own random stream, so their order does not matter."""
        draws = {}
        for name, span in self.ranges.items():
            stream = np.random.default_rng([self.seed, index, zlib.crc32(name.encode())])
            draws[name] = float(stream.uniform(span.low, span.high))
        cell = index % len(self.cells)
        seed = int(np.random.SeedSequence([self.seed, index]).generate_state(1)[0])
        return Trial(cell, seed, {**self.cells[cell], **self._fill(lambda name, _: draws[name])}, draws)

    def experiment(self, index: int, probe: bool = True) -> Experiment:
        if not 0 <= index < self.trials:
            raise InputError(f"there is no trial {index}; this sweep has trials 0 to {self.trials - 1}.")
        trial = self.trial(index)
        return self._experiment(self._overrides_of(trial), trial.seed, probe)

    def job(self, index: int) -> Job:
        """The same experiment as plain data, for another process."""
        trial = self.trial(index)
        overrides = self._anchor(self._overrides_of(trial))
        return Job(self._anchored, str(self._folder.resolve()), overrides, trial.seed, self._objects)

    def first_jobs(self) -> list[Job]:
        """One of each cell."""
        return [self.job(index) for index in range(len(self.cells))]

    @cached_property
    def survey(self) -> Survey:
        return survey(self.first_jobs(), list(self.files))

    def definition(self) -> dict[str, Any]:
        """All that the results depend on."""
        # A search for a package reads other packages' manifests too.
        reached = {Path(file).resolve() for file in self.survey.read if not file.endswith("package.xml")}
        indirect = {str(file): file.read_bytes() for file in reached if str(file) not in self.files}
        return {
            "format": FORMAT,
            "scenario": self._data,
            "set": self._overrides,
            "vary": self._vary,
            "grid": list(self.grid),
            "trials": self.trials,
            "seed": self.seed,
            "files": _checksums(self.files),
            INDIRECT_FILES: _checksums(indirect),
        }

    def count_jaws_as_joints(self) -> None:
        """For resuming a sweep without INDIRECT_FILES: its trials took a URDF's farthest link as the tip."""
        for cell in range(len(self.cells)):
            if tip := tip_on_the_jaw(self.experiment(cell, probe=False).scenario.robot):
                self._tips[cell] = {"robot.tip": tip}

    def _experiment(
        self, overrides: dict[str, Any], seed: int | None = None, probe: bool = False
    ) -> Experiment:
        return Experiment(self._scenario, restored(overrides, self._objects), seed, probe=probe)

    def _overrides_of(self, trial: Trial) -> dict[str, Any]:
        return {**self._overrides, **trial.values, **self._tips.get(trial.cell, {})}

    def _anchor(self, overrides: Any) -> Any:
        """An override's path starts where the user stands, or else at the scenario's folder."""
        return anchored(anchored(overrides, Path()), self._folder)

    def _count(self, trials: int | None, needed: bool) -> int:
        if trials is None and needed:
            raise InputError("say how many trials to run, as in --trials 100; only a plain grid needs none.")
        if trials is not None and trials < len(self.cells):
            raise InputError(f"--trials {trials}: give at least {len(self.cells)}, one for each cell.")
        return trials or len(self.cells)

    def _fill(self, choose: Callable[[str, Range], Any]) -> dict[str, Any]:
        """The drawn keys' values, with `choose(column, range)` in the place of each range."""
        return {
            key: choose(key, value)
            if isinstance(value, Range)
            else [
                choose(f"{key}[{place}]", item) if isinstance(item, Range) else item
                for place, item in enumerate(value)
            ]
            for key, value in self._drawn.items()
        }

    def _check(self) -> list[str]:
        """Loads both ends of every range, and every cell's first trial, and returns their notes.

        No controller is called here, where its crash would end the whole sweep.
        """
        notes = []
        if self.ranges:
            lows, highs = self._fill(lambda _, span: span.ends[0]), self._fill(lambda _, span: span.ends[1])
            for values in (self.cells[0] | lows, self.cells[-1] | highs):
                notes += self._experiment(self._overrides | values).notes
        for index in range(len(self.cells)):
            trial = self.experiment(index, probe=False)
            if not self.ranges:  # a drawn value has lost its unit, and could be taken for a slip
                notes += trial.notes
        return list(dict.fromkeys(notes))


def _checksums(files: Mapping[str, bytes]) -> list[list[str]]:
    return sorted([Path(path).name, hashlib.sha256(data).hexdigest()] for path, data in files.items())


def _spread(value: Range | list[Any], key: str, resolved: Any) -> Range | list[Any]:
    """One range for a key that holds a vector stands for each of its elements."""
    for part in key.split("."):
        resolved = resolved.get(part) if isinstance(resolved, dict) else None
    return [value] * len(resolved) if isinstance(value, Range) and isinstance(resolved, list) else value


def _plain(data: Any, objects: dict[str, str]) -> Any:
    """As JSON holds it, since the definition is stored and sent to other processes."""

    def convert(value: object) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, range):
            return list(value)
        if isinstance(value, PathLike):
            return str(value)
        if isinstance(value, Robot):
            return section_of(value)
        if callable(value):
            return token_for(value, objects)
        raise InputError(
            f"a sweep takes numbers, text, lists, mappings, robots, classes and functions; not {value!r}."
        )

    return json.loads(json.dumps(data, default=convert))
