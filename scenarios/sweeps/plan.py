"""The plan of a sweep: its trials, and each trial's overrides and seed."""

import zlib
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError
from ...sim.model.builder import tip_including_jaw
from ..metric_text import NOTHING_JUDGED
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike
from .axes import Range, read_axes
from .dependencies import TrialFiles
from .job import Job, restore_objects
from .portable import PortableScenario, checksums
from .user_files import needed_files

FORMAT = 1
# The key in sweep.json for files that other files refer to, such as meshes. Older sweeps lack it, and still resume.
INDIRECT_FILES = "indirect_files"


class Trial(NamedTuple):
    """One trial. `cell` indexes the grid, `values` override the varied keys, and `draws` has the random numbers."""

    cell: int
    seed: int
    values: dict[str, Any]
    draws: dict[str, float]


class Plan:
    """A validated sweep. The arguments are those of `sweep`; bad ones raise InputError.

    cells         each combination of the grid's values, as overrides; one empty cell if there is no grid
    engines       the engine of each cell
    ranges        the random ranges, by their column in results.csv: `key`, or `key[i]` for an element of a vector
    files         the user's files that the trials need
    diagnostics   the notes and warnings from loading the trials, such as a likely wrong unit
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        vary: Mapping[str, Any] | None = None,
        trials: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
    ) -> None:
        self.scenario, self._portable = scenario, PortableScenario(scenario, overrides)
        self._overrides, self._vary = self._portable.overrides, self._portable.as_json(dict(vary or {}))
        if both := sorted(self._vary.keys() & self._overrides.keys()):
            raise InputError(f"{both[0]} is both set and varied. Leave out one of the two.")
        self.grid, drawn = read_axes(self._vary)
        self.cells = [dict(zip(self.grid, values)) for values in product(*self.grid.values())]
        self.trials = self._trial_count(trials, needed=bool(drawn) or not self.grid)

        first = self._experiment({**self._overrides, **self.cells[0]}, seed)
        self.name, self.seed = first.scenario.name, first.scenario.seed
        resolved = first.scenario.model_dump(mode="json")
        self._drawn = {key: _broadcast(value, key, resolved) for key, value in drawn.items()}
        self.ranges: dict[str, Range] = {}
        self._drawn_values(self.ranges.setdefault)  # only to collect each range under its column's name
        self._tips: dict[int, dict[str, str]] = {}
        self.engines: list[str] = []
        self.diagnostics = self._check()
        if first.judges_nothing:
            self.diagnostics.append(note("nothing_judged", NOTHING_JUDGED))

        named = needed_files(
            [self._portable.absolute_data, self._portable.absolute([self._overrides, self.grid])]
        )
        self.files = TrialFiles([self.job(index) for index in range(len(self.cells))], named)

    @property
    def engine(self) -> str:
        """The engine's name; or both names, if the engine is an axis of the grid."""
        return " and ".join(dict.fromkeys(self.engines))

    def trial(self, index: int) -> Trial:
        """Returns trial `index`. Trials take the cells in turn, and each range has a random stream of its own."""
        draws = {}
        for name, span in self.ranges.items():
            stream = np.random.default_rng([self.seed, index, zlib.crc32(name.encode())])
            draws[name] = float(stream.uniform(span.low, span.high))
        cell = index % len(self.cells)
        seed = int(np.random.SeedSequence([self.seed, index]).generate_state(1)[0])
        drawn = self._drawn_values(lambda name, _: draws[name])
        return Trial(cell, seed, self.cells[cell] | drawn, draws)

    def experiment(self, index: int, probe: bool = True) -> Experiment:
        if not 0 <= index < self.trials:
            raise InputError(f"there is no trial {index}; this sweep has trials 0 to {self.trials - 1}.")
        trial = self.trial(index)
        return self._experiment(self._overrides_of(trial), trial.seed, probe)

    def job(self, index: int) -> Job:
        """Returns trial `index` as plain data, for another process."""
        trial = self.trial(index)
        return self._portable.job(self._overrides_of(trial), trial.seed)

    def definition(self) -> dict[str, Any]:
        """Returns the content of sweep.json: everything that the results depend on."""
        return {
            "format": FORMAT,
            "engine": self.engine,
            "scenario": _without_engine(self._portable.data),
            "set": _without_engine(self._overrides),
            "vary": self._vary,
            "grid": list(self.grid),
            "trials": self.trials,
            "seed": self.seed,
            "files": checksums(self.files.named),
            INDIRECT_FILES: checksums(self.files.indirect),
        }

    def count_jaws_as_joints(self) -> None:
        """Makes a URDF's farthest link the tip, even a gripper's jaw, as a sweep without INDIRECT_FILES did."""
        for cell in range(len(self.cells)):
            if tip := tip_including_jaw(self.experiment(cell, probe=False).scenario.robot):
                self._tips[cell] = {"robot.tip": tip}

    def _experiment(
        self, overrides: dict[str, Any], seed: int | None = None, probe: bool = False
    ) -> Experiment:
        return Experiment(
            self.scenario, restore_objects(overrides, self._portable.objects), seed, probe=probe
        )

    def _overrides_of(self, trial: Trial) -> dict[str, Any]:
        return {**self._overrides, **trial.values, **self._tips.get(trial.cell, {})}

    def _trial_count(self, trials: int | None, needed: bool) -> int:
        if trials is None and needed:
            raise InputError("say how many trials to run, as in --trials 100; only a plain grid needs none.")
        if trials is not None and trials < len(self.cells):
            raise InputError(f"--trials {trials}: give at least {len(self.cells)}, one for each cell.")
        return trials or len(self.cells)

    def _drawn_values(self, choose: Callable[[str, Range], Any]) -> dict[str, Any]:
        """Returns the randomly drawn keys' values, with each range replaced by `choose(column name, range)`."""

        def filled(name: str, value: Any) -> Any:
            if isinstance(value, list):
                return [filled(f"{name}[{index}]", item) for index, item in enumerate(value)]
            return choose(name, value) if isinstance(value, Range) else value

        return {key: filled(key, value) for key, value in self._drawn.items()}

    def _check(self) -> list[Diagnostic]:
        """Loads both ends of every range, and every cell's first trial, and returns their diagnostics.

        No controller is called here, where its crash would end the whole sweep.
        """
        diagnostics = []
        if self.ranges:
            lows = self._drawn_values(lambda _, span: span.ends[0])
            highs = self._drawn_values(lambda _, span: span.ends[1])
            for values in (self.cells[0] | lows, self.cells[-1] | highs):
                diagnostics += self._experiment(self._overrides | values).diagnostics
        for index in range(len(self.cells)):
            trial = self.experiment(index, probe=False)
            self.engines.append(trial.scenario.engine)
            if not self.ranges:  # a drawn value has lost its unit, and could set off a unit check
                diagnostics += trial.diagnostics
        return list(dict.fromkeys(diagnostics))


def _without_engine(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out the key `engine`, so that a sweep resumes however its engine was chosen."""
    return {key: value for key, value in keys.items() if key != "engine"}


def _broadcast(value: Range | list[Any], key: str, resolved: Any) -> Range | list[Any]:
    """Repeats a single range for each element, if `key` holds a vector in the `resolved` scenario."""
    for part in key.split("."):
        resolved = resolved.get(part) if isinstance(resolved, dict) else None
    return [value] * len(resolved) if isinstance(value, Range) and isinstance(resolved, list) else value
