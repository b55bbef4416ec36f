"""The plan of a sweep: its trials, and each trial's overrides and seed."""

import json
import os
import shlex
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple, get_args

import numpy as np

from ...sim.diagnostics import Diagnostic, note, warning
from ...sim.errors import InputError
from ...sim.input.spelling import normalized_name
from ...sim.input.yaml_io import parse_yaml
from ...sim.model.builder import tip_including_jaw
from ...sim.physics.engine import EngineName
from ..engines.installed import require_engine
from ..metric_text import NOTHING_JUDGED
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike
from .axes import Range, read_axes, read_quantity, takes_whole_periods, with_patterns_expanded
from .dependencies import TrialFiles
from .job import BAD_INPUT, HUNG, Job, restore_objects
from .loading import Loaded, LoadFailure, TrialLoader
from .portable import PortableScenario, checksums
from .user_files import needed_files, relocate
from .worker import require_valid_timeout

FORMAT = 1
# The key in sweep.json for files that other files refer to, such as meshes. Older sweeps lack it, and still resume.
INDIRECT_FILES = "indirect_files"
# The keys of `robot` that a real controller knows only roughly.
_DYNAMIC_KEYS = (
    *("payload", "mass_scale", "links", "rotor_inertia", "joint_stiffness", "joint_damping"),
    *("viscous_friction", "coulomb_friction", "friction_exponent", "torque_offset"),
)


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
    unloadable    why a cell's first trial does not load, by the cell's index
    metric_units  the unit of each metric; `bounds` has (above, below) for those in `expect`
    diagnostics   the notes and warnings from loading the trials, such as a likely wrong unit
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        vary: Mapping[str, Any] | None = None,
        trials: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        *,
        paired: bool = False,
        timeout: float | None = None,
    ) -> None:
        require_valid_timeout(timeout)
        self.scenario, self.paired, self.timeout = scenario, paired, timeout
        self._portable = portable = PortableScenario(scenario, overrides)
        self._overrides = portable.overrides
        self._vary = with_patterns_expanded(portable.as_json(dict(vary or {})), portable.folder)
        if both := sorted(self._vary.keys() & self._overrides.keys()):
            raise InputError(f"{both[0]} is both set and varied. Leave out one of the two.")
        self.grid, drawn = read_axes(self._vary)
        self.cells = [dict(zip(self.grid, values)) for values in product(*self.grid.values())]
        self.trials = self._trial_count(trials, needed=bool(drawn) or not self.grid)
        self.unloadable: dict[int, LoadFailure] = {}
        self._tips: dict[int, dict[str, str]] = {}

        with TrialLoader(scenario, timeout) as loader:
            cell, first = self._first_loadable(loader, seed)
            self._resolved = resolved = first.scenario
            self.name, self.seed = resolved["name"], resolved["seed"]
            self._drawn = {key: _broadcast(value, key, resolved) for key, value in drawn.items()}
            self.ranges: dict[str, Range] = {}
            self._drawn_values(self.ranges.setdefault)  # only to collect each range under its column's name
            self._whole_numbers: set[str] = set()
            self._find_whole_numbers(loader, cell)
            loaded = self._load_cells(loader)
            self.diagnostics = self._check(loader, loaded)
        self.engines = [loaded.get(cell, first).scenario["engine"] for cell in range(len(self.cells))]
        for cell in self.unloadable:
            self.engines[cell] = str(self.cells[cell].get("engine", self.engines[cell]))
        for engine in get_args(EngineName):
            if engine in self.engines:
                require_engine(engine)
        self.metric_units = {
            name: unit for each in loaded.values() for name, unit in each.metric_units.items()
        }
        self.bounds = first.bounds
        if first.judges_nothing:
            self.diagnostics.append(note("nothing_judged", NOTHING_JUDGED))

        named = needed_files([portable.absolute_data, portable.absolute([self._overrides, self.grid])])
        self.files = TrialFiles([self.job(cell) for cell in loaded], named, timeout)

    @property
    def engine(self) -> str:
        """The engine's name; or both names, if the engine is an axis of the grid."""
        return " and ".join(dict.fromkeys(self.engines))

    def trial(self, index: int) -> Trial:
        """Returns trial `index`. Trials take the cells in turn, and each range has a random stream of its own."""
        repeat, cell = divmod(index, len(self.cells))
        draw = repeat if self.paired else index
        draws = {}
        for name, span in self.ranges.items():
            stream = np.random.default_rng([self.seed, draw, zlib.crc32(name.encode())])
            draws[name] = float(stream.uniform(span.low, span.high))
        draws |= self._on_multiples(draws, cell)
        seed = int(np.random.SeedSequence([self.seed, draw]).generate_state(1)[0])
        drawn = self._drawn_values(lambda name, _: draws[name])
        return Trial(cell, seed, self.cells[cell] | drawn, draws)

    def command(self, index: int) -> str | None:
        """Returns the command that repeats trial `index`; None if the sweep holds objects that only Python can give."""
        job = self.job(index)
        if isinstance(self.scenario, Mapping) or job.objects:
            return None
        overrides = relocate(job.overrides, {path: os.path.relpath(path) for path in self.files.named})
        settings = [
            word for key, value in overrides.items() for word in ("--set", f"{key}={_as_yaml(value)}")
        ]
        return shlex.join(["armrig", "run", str(self.scenario), *settings, "--seed", str(job.seed)])

    def experiment(self, index: int, probe: bool = True) -> Experiment:
        if not 0 <= index < self.trials:
            raise InputError(f"there is no trial {index}; this sweep has trials 0 to {self.trials - 1}.")
        trial = self.trial(index)
        overrides = restore_objects(
            self._portable.absolute(self._overrides_of(trial)), self._portable.objects
        )
        return Experiment(self.scenario, overrides, trial.seed, probe=probe)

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
            "paired": self.paired,
            "files": checksums(self.files.named),
            INDIRECT_FILES: checksums(self.files.indirect),
        }

    def count_jaws_as_joints(self) -> None:
        """Makes a URDF's farthest link the tip, even a gripper's jaw, as a sweep without INDIRECT_FILES did."""
        for cell in set(range(len(self.cells))) - self.unloadable.keys():
            if tip := tip_including_jaw(self.experiment(cell, probe=False).scenario.robot):
                self._tips[cell] = {"robot.tip": tip}

    def _overrides_of(self, trial: Trial) -> dict[str, Any]:
        return {**self._overrides, **trial.values, **self._tips.get(trial.cell, {})}

    def _trial_count(self, trials: int | None, needed: bool) -> int:
        if trials is None and needed:
            raise InputError("say how many trials to run, as in --trials 100; only a plain grid needs none.")
        if trials is not None and trials < len(self.cells):
            raise InputError(f"--trials {trials}: give at least {len(self.cells)}, one for each cell.")
        if self.paired and len(self.cells) < 2:
            raise InputError(
                "--paired compares cells, so give a list to --vary, as in controller.kp=[10, 20]."
            )
        if self.paired and trials and (spare := trials % len(self.cells)):
            raise InputError(
                f"--paired needs as many trials in each of the {len(self.cells)} cells. "
                f"Give --trials {trials - spare + len(self.cells)}."
            )
        return trials or len(self.cells)

    def _drawn_values(self, choose: Callable[[str, Range], Any]) -> dict[str, Any]:
        """Returns the randomly drawn keys' values, with each range replaced by `choose(column name, range)`."""

        def filled(name: str, value: Any) -> Any:
            if isinstance(value, list):
                return [filled(f"{name}[{index}]", item) for index, item in enumerate(value)]
            return choose(name, value) if isinstance(value, Range) else value

        return {key: filled(key, value) for key, value in self._drawn.items()}

    def _on_multiples(self, draws: Mapping[str, float], cell: int) -> dict[str, float]:
        """Returns new draws for the keys that take only whole numbers, or whole periods."""
        values = {"period": self._resolved["period"], **self.cells[cell], **draws}
        period = read_quantity(values["period"])
        steps: dict[str, float] = dict.fromkeys(self._whole_numbers, 1)
        if period and period[0] > 0:
            steps |= {name: period[0] for name in draws if takes_whole_periods(name)}
        rounded = {}
        for name, step in steps.items():
            try:
                rounded[name] = self.ranges[name].on_multiples(draws[name], step)
            except ValueError as error:
                raise InputError(f"--vary {name}: {error}") from None
        return rounded

    def _load(self, loader: TrialLoader, values: Mapping[str, Any], seed: int | None) -> Loaded | LoadFailure:
        return loader.load(self._portable.job(values, seed))

    def _first_loadable(self, loader: TrialLoader, seed: int | None) -> tuple[int, Loaded]:
        """Returns the first cell that loads without the drawn values, and what it loads as."""
        failures = []
        for cell, values in enumerate(self.cells):
            if isinstance(found := self._load(loader, values, seed), Loaded):
                return cell, found
            failures.append(found)
            if found.outcome == HUNG:  # so that it is not waited for again
                self.unloadable[cell] = found
        raise _refusal(failures[0])

    def _find_whole_numbers(self, loader: TrialLoader, cell: int) -> None:
        """Finds the ranges with whole ends whose key refuses a fraction. Users' own parameters are found so too."""
        if not (candidates := [name for name, span in self.ranges.items() if span.has_whole_ends]):
            return

        def loads(fractional: list[str]) -> bool:
            values = self._at_end(cell, 0, {name: self.ranges[name].low + 0.5 for name in fractional})
            return isinstance(self._load(loader, values, self.seed), Loaded)

        if not loads(candidates) and loads([]):
            in_periods = [name for name in candidates if takes_whole_periods(name)]
            self._whole_numbers = {
                name for name in candidates if name not in in_periods and not loads([name])
            }

    def _at_end(self, cell: int, end: int, changes: Mapping[str, float] | None = None) -> dict[str, Any]:
        """Returns a cell's values with every range at its lower (0) or upper (1) end, but for the `changes`."""
        chosen = {name: span.ends[end] for name, span in self.ranges.items()}
        in_si = {name: (span.low, span.high)[end] for name, span in self.ranges.items()}
        for name, value in self._on_multiples(in_si, cell).items():
            dimension = self.ranges[name].dimension
            if dimension in ("number", "time"):  # any other unit stays, for the scenario to refuse
                chosen[name] = f"{value} s" if dimension == "time" else value
        chosen |= changes or {}
        return self.cells[cell] | self._drawn_values(lambda name, _: chosen[name])

    def _load_cells(self, loader: TrialLoader) -> dict[int, Loaded]:
        """Loads each cell's first trial. Raises InputError only if none loads."""
        loaded = {}
        for cell in range(len(self.cells)):
            found = self.unloadable.get(cell) or loader.load(self.job(cell))
            if isinstance(found, Loaded):
                loaded[cell] = found
            else:
                self.unloadable[cell] = found
        if not loaded:
            raise _refusal(self.unloadable[0])
        return loaded

    def _check(self, loader: TrialLoader, loaded: Mapping[int, Loaded]) -> list[Diagnostic]:
        """Loads both ends of every range, and returns the sweep's diagnostics."""
        diagnostics = []
        if self.ranges:  # a drawn value has lost its unit, and could set off a unit check
            for end, cell in enumerate((min(loaded), max(loaded))):
                if isinstance(found := self._load(loader, self._at_end(cell, end), self.seed), LoadFailure):
                    raise _refusal(found)
                diagnostics += found.diagnostics
        else:
            diagnostics += [each for found in loaded.values() for each in found.diagnostics]
        for cell, failure in sorted(self.unloadable.items()):
            message = f"{cell_label(self.cells[cell])} does not load; the other cells run. {failure.message}"
            diagnostics.append(warning("cell_not_loaded", message))
        for key in self._vary:
            section, part, *_ = *map(normalized_name, key.replace("[", ".").split(".")), ""
            in_model = all(part in found.scenario["model"] for found in loaded.values())
            if section == "robot" and part in _DYNAMIC_KEYS and not in_model:
                example = 0 if part == "payload" else "VALUE"
                message = (
                    f"The controller's model gets each trial's true robot.{part}, so this sweep does not test an error "
                    f"in it. To hide it, give the model a fixed value: --set model.{part}={example}"
                )
                diagnostics.append(note("model_knows", message))
        return list(dict.fromkeys(diagnostics))


def as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def cell_label(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={as_text(value)}" for key, value in values.items())


def _as_yaml(value: object) -> str:
    """Returns the text that `--set` reads as `value`."""
    with suppress(InputError):
        if isinstance(value, str) and parse_yaml(value, "--set") == value:
            return value
    return json.dumps(value, ensure_ascii=False)


def _refusal(failure: LoadFailure) -> InputError:
    if failure.outcome == BAD_INPUT:
        return InputError(failure.message)
    return InputError(f"the scenario does not load: {failure.message}. Try it with 'armrig check'.")


def _without_engine(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out the key `engine`, so that a sweep resumes however its engine was chosen."""
    return {key: value for key, value in keys.items() if key != "engine"}


def _broadcast(value: Range | list[Any], key: str, resolved: Any) -> Range | list[Any]:
    """Repeats a single range for each element, if `key` holds a vector in the `resolved` scenario."""
    for part in key.split("."):
        resolved = resolved.get(part) if isinstance(resolved, dict) else None
    return [value] * len(resolved) if isinstance(value, Range) and isinstance(resolved, list) else value
