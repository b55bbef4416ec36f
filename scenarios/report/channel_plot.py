"""Plots any of a trace's channels over time, and shows a result in a notebook."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...sim.errors import InputError, unknown
from ...sim.trace import Trace
from ..columns import columns_of
from ..metric_text import unit_of, verdict_of, with_unit
from .figures import REFERENCE_STYLE, draw, legend, time_panels
from .html import embedded, render
from .time_marks import shade

PanelMaker = Callable[[str, Sequence[str]], tuple[Figure, list[Axes]]]


def _png(figure: Figure) -> bytes:
    figure.savefig(data := BytesIO(), format="png")
    return data.getvalue()


class _NotebookFigure(Figure):
    """A figure that a notebook shows once as a cell's value, whether or not pyplot has been set up."""

    _repr_png_ = _png


def channel_plot(trace: Trace, channels: Sequence[str], title: str, make_panels: PanelMaker) -> Figure:
    """Draws a panel for each channel and unit, with the references of q and dq. `make_panels` is like `time_panels`."""
    panels: dict[str, list[tuple[str, int, str]]] = {}
    for channel in channels:
        for column, (name, unit) in enumerate(columns_of(trace, channel)):
            label = f"{channel} ({unit})" if unit not in ("", "1") else channel
            panels.setdefault(label, []).append((channel, column, name))
    figure, axes = make_panels(title, list(panels))
    for panel, lines in zip(axes, panels.values()):
        for channel, column, name in lines:
            values = trace[channel].reshape(len(trace["t"]), -1)
            draw(panel, trace["t"], values[:, column], label=name or channel)
        for place, (channel, column, _) in enumerate(lines):
            if channel in ("q", "dq"):
                label = None if place else "reference"
                draw(panel, trace["t"], trace[f"{channel}_ref"][:, column], label=label, **REFERENCE_STYLE)
        legend(panel)
    return figure


def result_plot(trace: Trace, channels: Sequence[str]) -> Figure:
    """Draws the figure of `Result.plot`. Outside a notebook pyplot makes it, so that `plt.show()` shows it."""
    for channel in channels:
        if not isinstance(channel, str) or channel not in trace:
            raise InputError(unknown("channel", channel, trace))
    if not len(trace["t"]):
        raise InputError("the run failed before its first tick, so there is nothing to plot")
    if "ipykernel" in sys.modules:
        make = _NotebookFigure
    else:
        from matplotlib.pyplot import figure as make

    title = str(trace.meta.get("scenario", ""))
    figure = channel_plot(trace, channels, title, partial(time_panels, make=make))
    shade(figure.axes, [trace])
    return figure


def summary_html(result: Any) -> str:
    """Renders a `Result`. That class imports this module, so it cannot be named in the annotation."""
    trace, units = result.trace, result.trace.meta.get("metric_units", {})
    values = {
        name: with_unit(name, value, unit_of(name, units.get(name, ""), trace.meta["joint_units"]))
        for name, value in result.metrics.items()
        if value not in (None, "") and name not in ("success", "outcome", "message")
    }
    plot = ""
    if len(trace["t"]):
        figure = channel_plot(trace, ["q", "tau"], "", partial(time_panels, panel_height=1.6))
        shade(figure.axes, [trace])
        plot = embedded(_png(figure))
    return render(
        "notebook.html",
        name=trace.meta.get("scenario", "run"),
        metrics=result.metrics,
        verdict=verdict_of(result.metrics),
        diagnostics=result.diagnostics,
        plot=plot,
        values=values,
    )
