"""Shades the times in a plot at which disturbances act, and the controller's phases."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ...sim.trace import Trace

_MARGIN_FOR_NAMES = 0.35  # the share by which the top panel's y axis grows, to hold the phases' names
_LEAST_SPAN = 1e-6  # of a y axis; on a smaller one, rounding errors would look like a signal
_LEAST_NAMED = 0.02  # the share of the time axis that a phase needs for its name to fit


def shade(panels: Sequence[Axes], traces: Sequence[Trace]) -> None:
    """Fits the time axis to the traces, shades disturbances in amber, and a single trace's phases in grey and white."""
    end = max(max(trace["t"][-1], trace.meta["period"]) for trace in traces)
    panels[0].set_xlim(0, end)
    for panel in panels:
        low, high = panel.get_ylim()
        if (lacking := _LEAST_SPAN * max(1, abs(high)) - (high - low)) > 0:
            panel.set_ylim(low - lacking / 2, high + lacking / 2)
    windows = {
        (start, end if stop is None else min(stop, end))
        for trace in traces
        for start, stop in trace.meta.get("disturbances", ())
        if start < end
    }
    phases = phase_spans(traces[0]) if len(traces) == 1 else []
    _bands(panels, [(start, stop) for start, stop, _ in phases[1::2]], "#0000000f")
    _bands(panels, sorted(windows), "#f5a6232e")
    top = panels[0]
    if phases:
        low, high = top.get_ylim()
        top.set_ylim(low, high + _MARGIN_FOR_NAMES * (high - low))
    style = {"transform": top.get_xaxis_transform(), "size": 8, "parse_math": False}
    for start, stop, name in phases:
        if stop - start >= _LEAST_NAMED * end:
            middle = (start + stop) / 2
            top.text(middle, 0.98, name, rotation=90, ha="center", va="top", color="0.35", **style)
    if windows:
        top.text(min(windows)[0], 1.01, "disturbance", va="bottom", color="#a86400", **style)


def phase_spans(trace: Trace) -> list[tuple[float, float, str]]:
    """Returns the start and stop time, in s, and the name of each interval that the controller spent in one phase."""
    if "phase" not in trace:
        return []
    t, phase = trace["t"], trace["phase"]
    firsts = [0, *np.flatnonzero(np.diff(phase)) + 1]
    return [
        (float(t[row]), float(t[after]), trace.meta["phases"][phase[row]])
        for row, after in zip(firsts, [*firsts[1:], -1])
    ]


def _bands(panels: Sequence[Axes], spans: Sequence[tuple[float, float]], colour: str) -> None:
    corners = [[(start, 0), (start, 1), (stop, 1), (stop, 0)] for start, stop in spans]
    for panel in panels if spans else ():
        bands = PolyCollection(corners, facecolor=colour, zorder=0, transform=panel.get_xaxis_transform())
        panel.add_collection(bands, autolim=False)
