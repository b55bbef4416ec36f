"""Collects several runs, so that their metrics and settings can be compared."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..sim.diagnostics import Diagnostic, note, warning
from ..sim.errors import InputError
from ..sim.input.yaml_io import parse_yaml, read_yaml_text
from ..sim.trace import Trace, engine_of, load_trace
from .metric_text import unit_of, with_unit
from .run.experiment import Experiment
from .run.folder import load_metrics
from .run.metrics import METRIC_UNITS, TRACKING_ERRORS
from .run.result import Result
from .tasks.registry import TASKS

_NAME_IN_CODE = re.compile(r".*[\w.]:[^\W\d][\w.]*\s*", re.DOTALL)  # such as my_task.py:Polish


class Comparison(NamedTuple):
    """`runs` is by label. `units` holds each metric that any of them has a value for.

    `settings` holds each run's scenario by dotted keys; it is empty for a trace that has lost its scenario.
    `sources` holds the experiment of each run that was simulated, and the result of each that was read.
    """

    runs: dict[str, Result]
    units: dict[str, str]
    settings: list[dict[str, Any]]
    sources: Sequence[Result | Experiment] = ()

    def experiments(self) -> list[Experiment | None]:
        """Returns an experiment with each run's arm and scene, for drawing; None where there can be none."""
        return [each if isinstance(each, Experiment) else _stored_experiment(each) for each in self.sources]

    def differences(self) -> list[list[str]]:
        """A table, with its header, of the keys whose values differ."""
        known = [each for each in self.settings if each]
        keys = dict.fromkeys(key for each in known for key in each if key != "name")
        differing = [key for key in keys if any(each.get(key) != known[0].get(key) for each in known)]
        rows = (
            [key, *(_short(each.get(key)) if each else "?" for each in self.settings)] for key in differing
        )
        return [["setting", *self.runs], *rows]

    def table(self, text_of: Callable[[str, object, str], str] = with_unit) -> dict[str, list[str]]:
        """The engine and each metric's value in each run, as text. `text_of` takes a metric, its value and its unit."""
        return {"engine": [engine_of(run.trace) for run in self.runs.values()]} | {
            metric: [
                text_of(metric, run.metrics.get(metric), unit) if is_comparable(metric, run) else "own target"
                for run in self.runs.values()
            ]
            for metric, unit in self.units.items()
        }

    def diagnostics(self) -> list[Diagnostic]:
        """Says where the runs' errors are not measured from the same thing."""
        own = [label for label, run in self.runs.items() if run.trace.meta.get("own_target")]
        others = [run.trace for label, run in self.runs.items() if label not in own]
        found = []
        if own:
            message = (
                f"the controller sets its own target in {'; '.join(own)}. The joint and tip errors are measured from "
                "that, so they are left out. max_path_error is measured from the scenario's reference."
            )
            found.append(warning("own_target", message))
        references = [
            {key: value for key, value in each.items() if key.startswith("reference.")}
            for each in self.settings
            if each
        ]
        if any(each != references[0] for each in references) or not all(
            _same_targets(others[0], each) for each in others
        ):
            message = "These runs follow different references or targets, so their errors do not rank the controllers."
            found.append(note("different_references", message))
        return found


def is_comparable(metric: str, run: Result) -> bool:
    """Whether a run's metric may stand beside another's. An error against a controller's own target may not."""
    return not (metric in TRACKING_ERRORS and run.trace.meta.get("own_target"))


def _same_targets(one: Trace, other: Trace) -> bool:
    """Whether two runs have the same joint targets, to 1 mrad or mm, for as long as both last."""
    coarse, fine = sorted((one, other), key=lambda trace: -trace.meta["period"])
    t = coarse["t"][coarse["t"] <= fine["t"][-1]]
    targets = np.transpose([np.interp(t, fine["t"], joint) for joint in fine["q_ref"].T])
    return np.allclose(targets, coarse["q_ref"][: len(t)], rtol=0, atol=1e-3)


def gather(
    sources: Sequence[str],
    simulate: Callable[[Experiment], Result],
    overrides: Mapping[str, Any] | None = None,
) -> Comparison:
    """Each source is a run's folder, which is only read, or a scenario, which is run with `overrides`."""
    if len(sources) < 2:
        raise InputError("Give at least two runs to compare, as in: armrig compare runs/a runs/b")
    opened = [_open(source, overrides) for source in sources]
    if overrides and not any(isinstance(item, Experiment) for item in opened):
        raise InputError("--engine is for scenarios, and these are stored runs. Leave it out.")
    results = [simulate(item) if isinstance(item, Experiment) else item for item in opened]
    joints = results[0].trace.meta["joint_units"]
    for source, result in zip(sources, results):
        if not len(result.trace["t"]):
            raise InputError(f"{source}: the run failed before its first tick. Leave it out.")
        if result.trace.meta["joint_units"] != joints:
            message = f"{source}: its joints differ from those of {sources[0]}. Compare runs of one arm."
            raise InputError(message)

    names = [str(result.trace.meta.get("scenario", "run")) for result in results]
    runs = {
        f"{number}: {result.folder.resolve().name if result.folder and names.count(name) > 1 else name}": result
        for number, (name, result) in enumerate(zip(names, results), start=1)
    }
    if len({engine_of(result.trace) for result in results}) > 1:
        runs = {f"{label} on {engine_of(result.trace)}": result for label, result in runs.items()}
    known = METRIC_UNITS | {name: unit for task in TASKS.values() for name, unit in task.metric_units.items()}
    for each in results:
        known |= each.trace.meta.get("metric_units", {})
    given = [name for result in results for name, value in result.metrics.items() if value not in (None, "")]
    order = dict.fromkeys(name for result in results for name in result.metrics if name in given)
    settings = [dict(_flat(_scenario(item))) for item in opened]
    units = {name: unit_of(name, known.get(name, ""), joints) for name in order}
    return Comparison(runs, units, settings, opened)


def _stored_experiment(run: Result) -> Experiment | None:
    """Reads a stored run's scenario, unless that needs the user's code: comparing a folder must not run any."""
    stored = _scenario(run)
    if not (run.folder and stored and isinstance(stored, dict)):
        return None
    overrides = {
        "controller": {"type": "position"},
        "engine": "pybullet",
        "cannot_be_repeated": None,
        "expect": {},
    }
    settings = _flat(stored | overrides | {"name": None, "description": None})
    if any(isinstance(value, str) and _NAME_IN_CODE.fullmatch(value) for _, value in settings):
        return None
    try:
        experiment = Experiment(run.folder / "scenario.yaml", overrides, probe=False, inspect=False)
    except InputError:
        return None
    same_joints = list(experiment.robot.joint_names) == list(run.trace.meta["joint_names"])
    return experiment if same_joints and set(experiment.scene.channels()) <= set(run.trace) else None


def _scenario(item: Result | Experiment) -> Any:
    if isinstance(item, Experiment):
        return item.scenario.model_dump(mode="json")
    file = Path(item.folder or "", "scenario.yaml")
    if not file.is_file():
        return {}
    stored = parse_yaml(read_yaml_text(file), str(file))
    return {**stored, "engine": engine_of(item.trace)} if isinstance(stored, dict) else stored


def _flat(section: Any, *path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(section, list) and any(isinstance(entry, dict) for entry in section):
        section = dict(enumerate(section))
    if isinstance(section, dict):
        for key, value in section.items():
            yield from _flat(value, *path, str(key))
    elif section not in (None, []):
        yield ".".join(path), section


def _short(value: Any) -> str:
    if isinstance(value, list):
        text = ", ".join(map(_short, value))
        return f"[{text if len(text) < 60 else text[:56] + '…'}]"
    return "–" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _open(source: str, overrides: Mapping[str, Any] | None) -> Result | Experiment:
    path = Path(source)
    if not path.is_dir() and path.suffix != ".npz":
        return Experiment(source, overrides)
    trace, folder = load_trace(path), path if path.is_dir() else path.parent
    return Result(trace, load_metrics(folder), folder=folder)
