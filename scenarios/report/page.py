"""A run's plots, and the page that holds them."""

from itertools import chain
from pathlib import Path
from typing import Any

from ...sim.diagnostics import unexpected_warnings
from ...sim.input.files import write_text
from ...sim.input.yaml_io import yaml_text
from ...sim.trace import Trace
from ..metric_text import unit_of, wanted, with_unit
from ..run.experiment import Experiment
from ..run.result import Result
from ..tasks.weld import Weld
from .charts import plot_of
from .figures import save
from .html import embedded, render
from .replay import replay_of
from .signals import Limit, signal_plots
from .tip_path import tip_path_plot
from .weld import deviation_plot, scene_plot

_IN_THE_VERDICT = ("success", "outcome", "message", "warning_codes")


def write_report(folder: Path, experiment: Experiment, result: Result) -> None:
    """Writes report.html, and its plots as PNG files, into the run's folder."""
    scenario, metrics, trace = experiment.scenario, result.metrics, result.trace
    joint_units = trace.meta["joint_units"]
    units = {name: unit_of(name, unit, joint_units) for name, unit in experiment.metric_units.items()}
    values = {name: with_unit(name, value, units[name]) for name, value in metrics.items()}
    page = render(
        "run.html",
        scenario=scenario,
        result=result,
        warnings=unexpected_warnings(result.diagnostics, scenario.allow),
        metrics={name: value for name, value in values.items() if name not in _IN_THE_VERDICT},
        expectations=[
            (name, wanted(name, bound, units[name]), values[name], bound.met_by(metrics[name]))
            for name, bound in scenario.expect.items()
        ],
        drawn=_drawings(folder / "plots", experiment, trace) if len(trace["t"]) else None,
        source=yaml_text(scenario.model_dump(mode="json")),
    )
    write_text(folder / "report.html", page)


def _drawings(folder: Path, experiment: Experiment, trace: Trace) -> dict[str, Any]:
    task = experiment.scenario.task
    plots = signal_plots(trace, _limits(experiment))
    if isinstance(task, Weld):
        plots = chain([("weld", deviation_plot(task, trace))], plots)
    path = scene_plot(task, trace) if isinstance(task, Weld) else tip_path_plot(trace)
    return {
        "plots": {name: plot_of(figure, folder / f"{name}.png") for name, figure in plots},
        "tip_path": embedded(save(path, folder / "tip_path.png").read_bytes()),
        "replay": replay_of(experiment, trace),
    }


def _limits(experiment: Experiment) -> list[Limit]:
    task = experiment.scenario.task
    bounds = [
        ("peak_force", "limit", task.most_force() or getattr(task, "force_limit", None)),
        *((name, "expected below", bound.below) for name, bound in experiment.scenario.expect.items()),
        *((name, "expected above", bound.above) for name, bound in experiment.scenario.expect.items()),
    ]
    return [Limit(metric, label, value) for metric, label, value in bounds if isinstance(value, int | float)]
