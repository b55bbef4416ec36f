"""A signal over its baseline's band, and the difference between them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...assets.frames import Array
from ..report.figures import draw, legend, time_panels
from .differences import Gap
from .signals import STATISTICS

_MOST_FAILURES_DRAWN = 6
_DRAWN_ON_A_PASS = ("tracking_error", "tau", "wrench_true")
_LONGEST_TITLE = 40
_RED = "#b3261e"


def choose_for_plots(gaps: Sequence[Gap]) -> list[Gap]:
    """Chooses the worst signal of each failed channel; or, if none failed, the signals in `_DRAWN_ON_A_PASS`."""
    failed: dict[str, Gap] = {}
    for gap in gaps:
        if gap.outside.any():
            failed.setdefault(gap.signal.channel, gap)
    if failed:
        return list(failed.values())[:_MOST_FAILURES_DRAWN]
    largest = (
        max(found, key=lambda gap: np.abs(gap.band.centre).max())
        for channel in _DRAWN_ON_A_PASS
        if (found := [gap for gap in gaps if gap.signal.channel == channel])
    )
    return [gap for gap in largest if gap.band.centre.any()]


def overlay(scenario: str, t: Array, gap: Gap) -> Figure:
    """Draws the signal over its band, and below that the worst statistic's difference within its tolerance."""
    unit = f" ({gap.signal.unit})" if gap.signal.unit else ""
    name = "".join(filter(str.isprintable, scenario))
    name = name if len(name) <= _LONGEST_TITLE else f"{name[: _LONGEST_TITLE - 1]}…"
    verdict = "outside" if gap.outside.any() else "within"
    title = f"{name}: {gap.signal.channel}, {verdict} its band"
    figure, (upper, lower) = time_panels(title, [gap.name, f"run − baseline{unit}"])
    (_, lowest, highest), (_, below, above) = gap.band
    for column, label in enumerate(gap.signal.columns):
        low, high = lowest[column] - below[column], highest[column] + above[column]
        _fill(upper, gap.edges, low, high, f"C{column}", None)
        draw(upper, t, gap.signal.values[:, column], color=f"C{column}", label=label, linewidth=1)
    upper.fill_between([], [], color="grey", alpha=0.3, label="baseline's range")

    statistic, column, _ = gap.worst
    allowed, difference = gap.band.tolerance[statistic, column], gap.difference[statistic, column]
    _fill(lower, gap.edges, -allowed, allowed, "tab:green", f"tolerance,\nup to ±{allowed.max():.2g}")
    label = f"{gap.signal.columns[column]},\nwindow's {STATISTICS[statistic]}"
    lower.stairs(difference, gap.edges, baseline=None, color=f"C{column}", linewidth=1.3, label=label)
    if (outside := gap.used[statistic, column] > 1).any():
        middles = (gap.edges[:-1] + gap.edges[1:]) / 2
        lower.plot(middles[outside], difference[outside], "x", color=_RED, markersize=4, label="outside")
    for panel in (upper, lower):
        panel.ticklabel_format(axis="y", scilimits=(-3, 4), useOffset=False)
        legend(panel)
    return figure


def _fill(panel: Axes, edges: Array, low: Array, high: Array, colour: str, label: str | None) -> None:
    low, high = np.append(low, low[-1]), np.append(high, high[-1])
    panel.fill_between(edges, low, high, step="post", color=colour, alpha=0.25, linewidth=0.8, label=label)
