"""Gathers runs to be laid side by side."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..sim.errors import InputError
from ..sim.trace import load_trace
from .metric_text import unit_of, with_unit
from .run.experiment import Experiment
from .run.folder import load_metrics
from .run.metrics import METRIC_UNITS
from .run.result import Result
from .tasks.registry import TASKS


class Comparison(NamedTuple):
    """`runs` is by label. `units` holds each metric that any of them has a value for."""

    runs: dict[str, Result]
    units: dict[str, str]

    def table(self) -> dict[str, list[str]]:
        """Each metric's value in each run, as people read it."""
        return {
            metric: [with_unit(metric, run.metrics.get(metric), unit) for run in self.runs.values()]
            for metric, unit in self.units.items()
        }


def gather(sources: Sequence[str], simulate: Callable[[Experiment], Result]) -> Comparison:
    """Each source is a run's folder, which is only read, or a scenario, which is run."""
    if len(sources) < 2:
        raise InputError("Give at least two runs to compare, as in: armrig compare runs/a runs/b")
    opened = [_open(source) for source in sources]
    results = [simulate(item) if isinstance(item, Experiment) else item for item in opened]
    joints = results[0].trace.meta["joint_units"]
    for source, result in zip(sources, results):
        if not len(result.trace["t"]):
            raise InputError(f"{source}: the run failed before its first tick. Leave it out.")
        if result.trace.meta["joint_units"] != joints:
            raise InputError(
                f"{source}: its joints differ from those of {sources[0]}. Compare runs of one arm."
            )

    names = [str(result.trace.meta.get("scenario", "run")) for result in results]
    runs = {
        f"{number}: {result.folder.resolve().name if result.folder and names.count(name) > 1 else name}": result
        for number, (name, result) in enumerate(zip(names, results), start=1)
    }
    known = METRIC_UNITS | {name: unit for task in TASKS.values() for name, unit in task.metric_units.items()}
    known |= {
        name: unit for each in results for name, unit in each.trace.meta.get("metric_units", {}).items()
    }
    given = [name for result in results for name, value in result.metrics.items() if value not in (None, "")]
    order = dict.fromkeys(name for result in results for name in result.metrics if name in given)
    return Comparison(runs, {name: unit_of(name, known.get(name, ""), joints) for name in order})


def _open(source: str) -> Result | Experiment:
    path = Path(source)
    if not path.is_dir() and path.suffix != ".npz":
        return Experiment(source)
    trace, folder = load_trace(path), path if path.is_dir() else path.parent
    return Result(trace, load_metrics(folder), folder=folder)
