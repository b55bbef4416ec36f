"""A sweep's page and plots: success against what was varied, and the distribution of the peak force."""

from collections.abc import Sequence
from math import ceil, degrees
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...assets.frames import Array
from ...sim.input.files import write_text
from ...sim.input.units import UNITS
from ..report.charts import plot_of
from ..report.figures import legend, new_figure
from ..report.html import render
from .plan import Plan
from .summary import Row, as_text, cell_label, counts_text, metric_values, wilson_interval

_MOST_BINS = 8
_TRIALS_PER_BIN = 10
_MOST_CURVES = 10  # the colours repeat beyond that


def write_page(folder: Path, plan: Plan, rows: Sequence[Row], summary: dict[str, Any]) -> None:
    plots = {"success": plot_of(_success_figure(plan, rows), folder / "plots/success.png")}
    if any(metric_values(rows, "peak_force")):
        plots["peak force"] = plot_of(_force_figure(plan, rows), folder / "plots/peak_force.png")
    groups = [("all", summary["overall"])]
    if plan.grid:
        groups += [(cell_label(cell["values"]), cell) for cell in summary["cells"]]
    table = [["trials", "succeeded", "outcomes"]]
    for label, group in groups:
        table.append([label, f"{group['successes']} of {group['trials']}", counts_text(group["outcomes"])])
    write_text(
        folder / "report.html",
        render("sweep.html", name=plan.name, engine=plan.engine, table=table, plots=plots),
    )


def _success_figure(plan: Plan, rows: Sequence[Row]) -> Figure:
    success = np.array([row["success"] for row in rows], bool)
    drawn = _drawn_values(plan)
    title = f"{plan.name}: success in {len(rows)} trials, with 95% intervals"
    figure, panels = _panels(title, len(drawn) + len(plan.grid) or 1)
    for panel, (label, values) in zip(panels, drawn.items()):
        edges = np.histogram_bin_edges(values, int(np.clip(len(rows) // _TRIALS_PER_BIN, 2, _MOST_BINS)))
        bins = np.digitize(values, edges[1:-1])
        _draw_rates(panel, ((edges[:-1] + edges[1:]) / 2)[bins], success, np.diff(edges)[0] / 2)
        for chosen, height, colour in ((success, 106, "C0"), (~success, -6, "C3")):
            panel.plot(values[chosen], np.full(chosen.sum(), height), "|", color=colour, alpha=0.6)
        panel.set_xlabel(label, parse_math=False)
    for panel, (key, choices) in zip(panels[len(drawn) :], plan.grid.items()):
        positions = [choices.index(cell[key]) for cell in plan.cells]
        _draw_rates(panel, np.resize(positions, len(rows)), success)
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


def _drawn_values(plan: Plan) -> dict[str, Array]:
    """Returns the random values of all trials by axis label, in mm and degrees. A vector of lengths adds its norm."""
    draws = [plan.trial(index).draws for index in range(plan.trials)]
    shown, vectors = {}, {}
    for name, span in plan.ranges.items():
        si_unit = next(iter(UNITS[span.dimension]), "")
        unit, factor = {"m": ("mm", 1e3), "rad": ("deg", degrees(1))}.get(si_unit, (si_unit, 1))
        values = shown[f"{name} ({unit})" if unit else name] = factor * np.array([row[name] for row in draws])
        if unit == "mm" and "[" in name:
            vectors.setdefault(name.rpartition("[")[0], []).append(values)
    norms = {f"|{key}| (mm)": np.linalg.norm(parts, axis=0) for key, parts in vectors.items() if parts[1:]}
    return norms | shown


def _draw_rates(panel: Axes, positions: Array, success: Array, half_width: float | None = None) -> None:
    """Draws the success rate, with its 95% interval, of the trials at each distinct x value in `positions`."""
    for place in np.unique(positions):
        here = success[positions == place]
        rate, (low, high) = here.mean(), wilson_interval(int(here.sum()), len(here))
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
