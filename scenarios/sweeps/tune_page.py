"""The page of a tuning: its conclusion, the cost against each parameter, and the fresh pairs of trials."""

from collections.abc import Sequence
from math import ceil
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...sim.diagnostics import Diagnostic
from ...sim.input.files import write_text
from ..report.figures import new_figure, save
from ..report.html import embedded, render
from .minimization import Minimization, Score
from .space import Space


def write_page(
    folder: Path,
    name: str,
    lines: Sequence[str],
    failed: bool,
    warned: bool,
    diagnostics: Sequence[Diagnostic],
    figure: Figure,
) -> None:
    """Writes report.html. The last of the `lines` is the verdict."""
    picture = embedded(save(figure, folder / "plots/tuning.png").read_bytes())
    page = render(
        "tune.html",
        name=name,
        lines=lines,
        failed=failed,
        warned=warned,
        diagnostics=diagnostics,
        picture=picture,
    )
    write_text(folder / "report.html", page)


def tuning_figure(
    label: str,
    tuned: Space,
    search: Minimization,
    chosen: int,
    before: Sequence[Score],
    after: Sequence[Score],
) -> Figure:
    """Returns a panel for each parameter, and one for the fresh trials. `label` names the metric and its unit."""
    rows = ceil((len(tuned.axes) + 1) / 2)
    figure = new_figure("The values tried, and the test on fresh trials", 9, 0.8 + 3 * rows)
    ranks = [search.rank(index) for index in range(len(search.candidates))]
    costs = np.array([rank.cost for rank in ranks[1:]])
    failed = np.array([bool(rank.lost or rank.failures) for rank in ranks[1:]], bool)
    for index, axis in enumerate(tuned.axes):
        panel = figure.add_subplot(rows, 2, index + 1)
        values = np.array([axis.number(point[index]) for point in search.candidates[1:]])
        panel.plot(values[~failed], costs[~failed], ".", color="C0", label="all trials succeeded")
        panel.plot(values[failed], costs[failed], "x", color="C3", label="a trial failed")
        panel.axhline(ranks[0].cost, color="grey", linestyle="--", label="the scenario's own values")
        if chosen:
            panel.plot(values[chosen - 1], costs[chosen - 1], "*", color="C1", markersize=13, label="tuned")
        panel.set_xscale("log" if axis.logarithmic else "linear")
        panel.set_xlabel(f"{axis.name} ({axis.unit[0]})" if axis.unit[0] else axis.name, parse_math=False)
        _cost_axis(panel, f"mean {label}", [rank.cost for rank in ranks])
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )

    panel = figure.add_subplot(rows, 2, len(tuned.axes) + 1)
    for pair in zip(before, after):
        panel.plot([0, 1], [score.cost for score in pair], color="lightgrey", linewidth=0.8, zorder=1)
        for place, score in enumerate(pair):
            panel.plot(place, score.cost, "C0." if score.success else "C3x")
    panel.set_xticks([0, 1], ["before", "after"])
    panel.set(xlim=(-0.3, 1.3), xlabel="fresh pairs of trials")
    _cost_axis(panel, label, [score.cost for score in (*before, *after)])
    return figure


def _cost_axis(panel: Axes, label: str, costs: Sequence[float]) -> None:
    finite = [cost for cost in costs if np.isfinite(cost)]
    if finite and 0 < 20 * min(finite) < max(finite):
        panel.set_yscale("log")
    panel.set_ylabel(label, parse_math=False)
