"""Several runs on the same axes, and the page that holds them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ...assets.frames import Array
from ...sim.input.csv_writer import write_csv
from ...sim.input.files import write_text
from ...sim.trace import Trace
from ..columns import columns_of
from ..comparison import Comparison, is_comparable
from ..metric_text import readable, verdict_of
from ..tasks.lifecycle import CLAIM_UNITS
from .charts import plot_of, render_with_plots
from .figures import draw, legend, save, time_panels
from .metric_tables import grouped, label_of
from .replay import replay_of
from .signals import has_force
from .time_marks import shade

_DASHES = ("-", "--", "-.", ":")
_LEGEND_LETTERS = 16
_MOST_CHANNELS = 12


def write_comparison(folder: Path, comparison: Comparison, extra_format: str | None = None) -> Path:
    """Writes the plots, compare.csv and the page, and returns the page's path. No file has the name of a run's.

    The plots are PNG files. `extra_format`, such as "svg", writes them in that format too.
    """
    runs, plots = comparison.runs, {}
    for name, figure in overlay_plots({label: run.trace for label, run in runs.items()}):
        plots[name] = plot_of(figure, folder / "plots" / f"compare_{name}.png")
        if extra_format:
            save(figure, folder / "plots" / f"compare_{name}.{extra_format}")
    units = comparison.units.items()
    rows = (
        [name, unit, *(run.metrics.get(name) if is_comparable(name, run) else None for run in runs.values())]
        for name, unit in units
    )
    write_csv(folder / "compare.csv", ["metric", "unit", *runs], rows)
    page = folder / "compare.html"
    values = comparison.table(lambda _, value, unit: readable(value, unit))
    traces = [run.trace for run in runs.values()]
    groups = grouped(values)
    of_task = [metric for metric, _ in groups.get("Task", ()) if metric not in CLAIM_UNITS]
    headline = (of_task[:2] or ["max_path_error"]) + ["peak_force"] * any(map(has_force, traces))
    html = render_with_plots(
        "compare.html",
        runs=runs,
        colours=[to_hex(f"C{index}") for index in range(len(runs))],
        verdict_of=verdict_of,
        headline=[(metric, label_of(metric)) for metric in headline if metric in values],
        values=values,
        groups=groups,
        settings=comparison.differences(),
        plots=plots,
        replay=replay_of(list(zip(comparison.experiments(), traces))),
        diagnostics=comparison.diagnostics(),
    )
    write_text(page, html)
    return page


def overlay_plots(traces: Mapping[str, Trace]) -> Iterator[tuple[str, Figure]]:
    """Yields the file stem and the figure of each plot. `traces` are by the label that the legend shows."""
    meta = next(iter(traces.values())).meta
    joints = list(zip(meta["joint_names"], meta["joint_units"]))
    positions = [f"{name} ({unit})" for name, unit in joints]
    efforts = [f"{name} ({'N·m' if unit == 'rad' else 'N'})" for name, unit in joints]
    coordinates = [f"{axis} (mm)" for axis in "xyz"]
    basis = (
        "each run's own target"
        if any(each.meta.get("own_target") for each in traces.values())
        else "reference"
    )
    plots = {
        "error": (f"Tracking error, {basis} − actual", positions, lambda t: t["q_ref"] - t["q"]),
        "tip": ("Tip position, base frame", coordinates, lambda t: 1000 * t["tcp_pose"][:, :3]),
        "position": ("Joint position", positions, lambda t: t["q"]),
        "torque": ("Drive effort", efforts, lambda t: t["tau"]),
        "force": ("True force on the tool", ["N"], lambda t: np.linalg.norm(t["wrench_true"][:, :3], axis=1)),
    }
    if all("lock_angle" in set(trace) - set(trace.meta.get("logged", ())) for trace in traces.values()):
        plots["lock"] = ("Twist-lock", ["shaft angle (°)"], lambda t: np.degrees(t["lock_angle"]))
    first = ["force"] if any(map(has_force, traces.values())) else []
    for name in dict.fromkeys([*first, *plots]):
        yield name, _overlay(traces, *plots[name])
    extra = []  # the channels that a controller logged, and those of the scene's bodies
    for trace in traces.values():
        extra += [name for name in trace if name in trace.meta.get("logged", ()) or "." in name]
    for channel in list(dict.fromkeys(extra))[:_MOST_CHANNELS]:
        with_channel = {label: trace for label, trace in traces.items() if channel in trace}
        columns = max((columns_of(trace, channel) for trace in with_channel.values()), key=len)
        labels = [f"{name} ({unit})".strip() if unit else name for name, unit in columns[:_MOST_CHANNELS]]
        yield f"channel_{channel}", _overlay(with_channel, channel, labels, itemgetter(channel))


def _overlay(
    traces: Mapping[str, Trace], title: str, labels: Sequence[str], signal: Callable[[Trace], Array]
) -> Figure:
    figure, panels = time_panels(title, labels, panel_height=1.6)
    for index, (label, trace) in enumerate(traces.items()):
        short = fill(label, _LEGEND_LETTERS, max_lines=3, placeholder="…")
        style = {"color": f"C{index}", "linestyle": _DASHES[index % len(_DASHES)], "label": short}
        for panel, values in zip(panels, signal(trace).reshape(len(trace["t"]), -1).T):
            draw(panel, trace["t"], values, **style)
    shade(panels, list(traces.values()))
    legend(panels[0])
    return figure
