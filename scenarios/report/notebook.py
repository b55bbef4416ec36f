"""A result as a notebook shows it."""

from typing import Any

from ..metric_text import unit_of, with_unit
from .channel_plot import as_png
from .html import embedded, render


def summary_html(result: Any) -> str:
    """Renders a `Result`. That class imports this module, so it cannot be named in the annotation."""
    trace, units = result.trace, result.trace.meta.get("metric_units", {})
    values = {
        name: with_unit(name, value, unit_of(name, units.get(name, ""), trace.meta["joint_units"]))
        for name, value in result.metrics.items()
        if value is not None and name not in ("success", "outcome", "message")
    }
    return render(
        "notebook.html",
        name=trace.meta.get("scenario", "run"),
        metrics=result.metrics,
        diagnostics=result.diagnostics,
        plot=embedded(as_png(trace, ["q", "tau"])) if len(trace["t"]) else "",
        values=values,
    )
