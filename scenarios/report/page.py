"""A run's plots, and the page that holds them."""

from itertools import chain, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.diagnostics import unexpected_warnings
from ...sim.input.files import write_text
from ...sim.input.yaml_io import yaml_text
from ..metric_text import NOTHING_JUDGED, readable
from ..run.experiment import Experiment
from ..run.result import Result
from ..tasks.weld import Weld
from .charts import plot_of, render_with_plots
from .figures import save
from .html import embedded
from .metric_tables import grouped, key_figures, units_of
from .replay import replay_of
from .signals import Limit, has_force, signal_plots
from .tip_path import tip_path_plot
from .weld import deviation_plot, scene_plot

_STILL = 1e-3  # m, rad or N: if no channel of the scene changes by more, its plot says little


def write_report(folder: Path, experiment: Experiment, result: Result) -> None:
    """Writes report.html, and its plots as PNG files, into the run's folder."""
    scenario, units = experiment.scenario, units_of(experiment, result)
    values = {
        name: readable(value, units[name])
        for name, value in result.metrics.items()
        if value not in (None, "")
    }
    page = render_with_plots(
        "run.html",
        scenario=scenario,
        result=result,
        warnings=unexpected_warnings(result.diagnostics, scenario.allow),
        nothing_judged=NOTHING_JUDGED if experiment.judges_nothing else "",
        figures=key_figures(experiment, result, _task_limits(experiment)),
        groups=grouped(values),
        values=values,
        source=yaml_text(scenario.model_dump(mode="json")),
        **(
            _drawings(folder / "plots", experiment, result)
            if len(result.trace["t"])
            else {"plots": {}, "replay": None}
        ),
    )
    write_text(folder / "report.html", page)


def _drawings(folder: Path, experiment: Experiment, result: Result) -> dict[str, Any]:
    task, trace = experiment.scenario.task, result.trace
    figures = signal_plots(trace, _limits(experiment))
    if isinstance(task, Weld):
        figures = chain([("weld", deviation_plot(task, trace))], figures)
    plots = {name: plot_of(figure, folder / f"{name}.png") for name, figure in figures}
    # The task's own plots are those before "position". The force or the tracking error follows them.
    of_task = takewhile(lambda name: name != "position", plots)
    if not any(np.ptp(trace[name], axis=0).max() > _STILL for name in trace if "." in name):
        of_task = [name for name in of_task if name != "scene"]
    first = [*of_task, *(["wrench"] if has_force(trace) else []), "error"]
    path = scene_plot(task, trace) if isinstance(task, Weld) else tip_path_plot(trace)
    moments = [each.t for each in result.diagnostics if each.t is not None]
    return {
        "plots": {name: plots[name] for name in [*first, *plots]},
        "tip_path": embedded(save(path, folder / "tip_path.png").read_bytes()),
        "replay": replay_of([(experiment, trace)], moments),
    }


def _task_limits(experiment: Experiment) -> dict[str, float]:
    task = experiment.scenario.task
    force = task.most_force() or getattr(task, "force_limit", None)
    return {"peak_force": force} if isinstance(force, int | float) else {}


def _limits(experiment: Experiment) -> list[Limit]:
    bounds = [
        *((name, "limit", value) for name, value in _task_limits(experiment).items()),
        *((name, "expected below", bound.below) for name, bound in experiment.scenario.expect.items()),
        *((name, "expected above", bound.above) for name, bound in experiment.scenario.expect.items()),
    ]
    return [Limit(metric, label, value) for metric, label, value in bounds if isinstance(value, int | float)]
