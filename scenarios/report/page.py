"""A run's plots, and the page that holds them."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from ...sim.input.files import write_text
from ...sim.input.yaml_io import yaml_text
from ...sim.trace import Trace
from ..metric_text import unit_of, wanted, with_unit
from ..run.experiment import Experiment
from ..run.result import Result
from ..tasks.weld import Weld
from .figures import TIME_AXIS, save
from .html import embedded, render
from .pictures import caption, jpeg, pictures, telling_rows
from .signals import signal_plots
from .tip_path import tip_path_plot
from .video import FRAME_MILLISECONDS, Frame
from .weld import deviation_plot, scene_plot

_PICTURE_SIZE = (288, 240)
_IN_THE_VERDICT = ("success", "outcome", "message")


def write_report(folder: Path, experiment: Experiment, result: Result, frames: Sequence[Frame] = ()) -> None:
    """With `frames`, the page has a replay."""
    scenario, metrics, trace = experiment.scenario, result.metrics, result.trace
    units = {
        name: unit_of(name, unit, trace.meta["joint_units"]) for name, unit in experiment.metric_units.items()
    }
    values = {name: with_unit(name, value, units[name]) for name, value in metrics.items()}
    page = render(
        "run.html",
        scenario=scenario,
        result=result,
        metrics={name: value for name, value in values.items() if name not in _IN_THE_VERDICT},
        expectations=[
            (name, wanted(name, bound, units[name]), values[name], bound.met_by(metrics[name]))
            for name, bound in scenario.expect.items()
        ],
        drawn=_drawings(folder / "plots", experiment, trace) if len(trace["t"]) else None,
        frames=[(frame.t, embedded(jpeg(frame.image), "jpeg")) for frame in frames],
        frame_milliseconds=FRAME_MILLISECONDS,
        time_axis=TIME_AXIS,
        source=yaml_text(scenario.model_dump(mode="json")),
    )
    write_text(folder / "report.html", page)


def _drawings(folder: Path, experiment: Experiment, trace: Trace) -> dict[str, Any]:
    rows, task = telling_rows(trace), experiment.scenario.task
    plots = signal_plots(trace)
    if isinstance(task, Weld):
        plots = chain([("weld", deviation_plot(task, trace))], plots)
    path = scene_plot(task, trace) if isinstance(task, Weld) else tip_path_plot(trace)
    return {
        "plots": {
            name: embedded(save(figure, folder / f"{name}.png").read_bytes()) for name, figure in plots
        },
        "tip_path": embedded(save(path, folder / "tip_path.png").read_bytes()),
        "moments": [
            (caption(trace, row), [embedded(jpeg(shot), "jpeg") for shot in shots])
            for row, shots in zip(rows, pictures(experiment, trace, rows, _PICTURE_SIZE), strict=True)
        ],
    }
