"""Plots the quantities in which two engines differ."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..report.figures import draw, legend, time_panels
from ..run.result import Result
from .check import Check

_MOST_PANELS = 5
_DASHES = ("-", "--")


def comparison_plot(results: Mapping[str, Result], checks: Sequence[Check]) -> Figure:
    """Draws the first few checks, and marks when each fails. The last panel has the force on the tool."""
    traces = {engine: result.trace for engine, result in results.items()}
    checks = checks[: _MOST_PANELS - 1]
    forces = [np.linalg.norm(trace["wrench_true"][:, :3], axis=1) for trace in traces.values()]
    plotted = [(check.name.removeprefix("final "), check.unit, check.curves, check.time) for check in checks]
    if not checks or any(force.any() for force in forces):
        plotted.append(("force on the tool, at each tick", "N", (forces[0], forces[1]), None))
    title = f"{next(iter(traces.values())).meta['scenario'][:40]} on both engines"
    labels = [unit if unit in ("N", "s") else f"change ({unit})" for _, unit, _, _ in plotted]
    figure, panels = time_panels(title, labels, panel_height=1.9)
    figure.subplots_adjust(hspace=0.3, top=1 - 0.7 / figure.get_figheight())
    for panel, (name, unit, curves, time) in zip(panels, plotted):
        panel.set_title(name, loc="left", size=10, parse_math=False)
        for (engine, trace), curve, dashes in zip(traces.items(), curves, _DASHES):
            start = curve[0] if unit in ("m", "rad") else 0
            draw(panel, trace["t"], curve - start, label=engine, linestyle=dashes)
        if time is not None:
            panel.axvline(time, color="tab:red", linewidth=0.8, label=f"apart from\n{time:.4g} s")
        legend(panel)
    return figure
