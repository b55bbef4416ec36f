"""A sweep's plots: success against what was varied, and the distribution of the peak force."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...assets.frames import Array
from ..report.charts import Plot, plot_of
from ..report.figures import legend, new_figure
from .findings import drawn_values
from .plan import Plan, as_text
from .summary import Row, metric_values, wilson_interval

_MOST_BINS = 12
_TRIALS_PER_BIN = 6
_MOST_CURVES = 10  # the colours repeat beyond that


def write_plots(folder: Path, plan: Plan, rows: Sequence[Row], summary: dict[str, Any]) -> dict[str, Plot]:
    figure = _success_figure(plan, rows, summary["failure_regions"])
    plots = {"success": plot_of(figure, folder / "plots/success.png")}
    if any(metric_values(rows, "peak_force")):
        plots["peak force"] = plot_of(_force_figure(plan, rows), folder / "plots/peak_force.png")
    return plots


def _success_figure(plan: Plan, rows: Sequence[Row], regions: Sequence[dict[str, Any]]) -> Figure:
    success = np.array([row["success"] for row in rows], bool)
    warned = success & np.array([bool(row.get("warning_codes")) for row in rows])
    drawn, per_draw = drawn_values(plan), len(plan.cells) if plan.paired else 1
    title = f"{plan.name}: success in {len(rows)} trials, with 95% intervals"
    if warned.any():
        title += f" ({warned.sum()} with warnings)"
    figure, panels = _panels(title, len(drawn) + len(plan.grid) or 1)
    for panel, (name, (values, unit, factor)) in zip(panels, drawn.items()):
        values = factor * values
        ends = [region[end] for region in regions if region["key"] == name for end in ("low", "high")]
        limits = [factor * end for end in ends if end is not None]
        edges = _bin_edges(values[::per_draw], limits)
        bins = np.digitize(values, edges[1:-1])
        _draw_rates(panel, ((edges[:-1] + edges[1:]) / 2)[bins], success, per_draw, np.diff(edges)[bins] / 2)
        for limit in limits:
            panel.plot([limit, limit], [-12, 112], "--", color="C3", linewidth=1)
        for chosen, height, colour in (
            (success & ~warned, 106, "C0"),
            (warned, 106, "C1"),
            (~success, -6, "C3"),
        ):
            panel.plot(values[chosen], np.full(chosen.sum(), height), "|", color=colour, alpha=0.6)
        panel.set_xlabel(f"{name} ({unit})" if unit else name, parse_math=False)
    for panel, (key, choices) in zip(panels[len(drawn) :], plan.grid.items()):
        positions = [choices.index(cell[key]) for cell in plan.cells]
        _draw_rates(panel, np.resize(positions, len(rows)), success, max(per_draw // len(choices), 1))
        _name_ticks(panel, [as_text(choice) for choice in choices])
        panel.set_xlabel(key, parse_math=False)
    if not drawn and not plan.grid:
        _draw_rates(panels[0], np.zeros(len(rows)), success)
        _name_ticks(panels[0], ["all trials"])
    for panel in panels:
        panel.set(ylabel="success (%)", ylim=(-12, 112), yticks=range(0, 101, 25))
    return figure


def _force_figure(plan: Plan, rows: Sequence[Row]) -> Figure:
    figure, (panel,) = _panels(f"{plan.name}: true peak force", 1)
    cells: list[dict[str, Any]] = plan.cells if len(plan.cells) <= _MOST_CURVES else [{}]
    for place, cell in enumerate(cells):
        if forces := sorted(metric_values(rows[place :: len(cells)], "peak_force")):
            label = fill(", ".join(map(as_text, cell.values())), 30)
            panel.step([forces[0], *forces], np.linspace(0, 100, len(forces) + 1), where="post", label=label)
    panel.set(xlabel="peak force (N)", ylabel="trials at or below it (%)")
    if len(cells) > 1:
        legend(panel)
    return figure


def _bin_edges(values: Array, limits: Sequence[float]) -> Array:
    """Returns the edges of bins of about equal width. No bin lies across one of the `limits` of a failure region."""
    count = int(np.clip(len(values) // _TRIALS_PER_BIN, 2, _MOST_BINS))
    even = np.histogram_bin_edges(values, count)
    fixed, width = [even[0], *limits, even[-1]], even[1] - even[0]
    parts = [np.linspace(low, high, max(round((high - low) / width), 1) + 1) for low, high in pairwise(fixed)]
    return np.unique(np.concatenate(parts))


def _draw_rates(
    panel: Axes, positions: Array, success: Array, per_draw: int = 1, half_widths: Array | None = None
) -> None:
    """Draws the success rate, with its 95% interval, of the trials at each distinct x value in `positions`.

    There, `per_draw` trials share each draw, and the interval counts them as one.
    """
    for place in np.unique(positions):
        here = success[positions == place]
        half_width = None if half_widths is None else half_widths[positions == place][0]
        rate, (low, high) = here.mean(), wilson_interval(here.sum() / per_draw, len(here) / per_draw)
        error = [[100 * (rate - low)], [100 * (high - rate)]]
        panel.errorbar(place, 100 * rate, error, half_width, fmt="o", color="C0", linewidth=1, markersize=4)


def _name_ticks(panel: Axes, names: Sequence[str]) -> None:
    slant: dict[str, Any] = {"rotation": 25, "ha": "right"} if len("".join(names)) > 30 else {}
    panel.set_xticks(range(len(names)), [fill(name, 24) for name in names], parse_math=False, **slant)
    panel.set_xlim(-0.5, len(names) - 0.5)


def _panels(title: str, count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2)
    lines = ceil(count / columns)
    figure = new_figure(title, 8, max(4, 0.4 + 2.5 * lines))
    panels = [figure.add_subplot(lines, columns, place + 1) for place in range(count)]
    for panel in panels:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels
