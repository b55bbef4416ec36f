"""Matplotlib helpers for all plots: panels over a time axis, 3D axes, lines, legends and saving."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory
from PIL import Image

from ...assets.frames import Array
from ...sim.input.files import atomic_write

# Where the time axis starts and ends, as shares of a plot's width.
TIME_AXIS = (0.12, 0.78)
_WIDTH, _DPI = 8.0, 110
_MOST_POINTS = 3000
REFERENCE_STYLE: dict[str, Any] = {"color": "black", "linestyle": (0, (4, 4)), "linewidth": 0.7}


def time_panels(
    title: str, labels: Sequence[str], panel_height: float = 2.3, make: Callable[..., Figure] = Figure
) -> tuple[Figure, list[Axes]]:
    """Returns a figure with a panel for each y label, over one time axis. `panel_height` is in inches."""
    height = 0.9 + panel_height * max(len(labels), 1.3)
    figure = make(figsize=(_WIDTH, height))
    # Fixed margins: an automatic layout would double the time that a plot takes.
    figure.subplots_adjust(TIME_AXIS[0], 0.55 / height, TIME_AXIS[1], 1 - 0.52 / height, hspace=0.14)
    panels = list(figure.subplots(len(labels), 1, sharex=True, squeeze=False)[:, 0])
    for panel, label in zip(panels, labels):
        panel.set_ylabel(label, parse_math=False)
        # Labels at fixed places, and few ticks: measuring tick labels is most of the time that drawing takes.
        beside_panel = blended_transform_factory(figure.transFigure, panel.transAxes)
        panel.yaxis.set_label_coords(0.032, 0.5, beside_panel)
        panel.xaxis.set_label_coords(sum(TIME_AXIS) / 2, 0.24 / height, figure.transFigure)
        panel.set_title("", y=1)
        panel.locator_params(nbins=6)
        panel.grid(alpha=0.3)
        panel.margins(x=0)
        panel.spines[["top", "right"]].set_visible(False)
    figure.text(TIME_AXIS[0], 1 - 0.25 / height, title, size=12, weight="bold", parse_math=False)
    panels[-1].set_xlabel("time (s)")
    return figure, panels


def new_figure(title: str, width: float, height: float) -> Figure:
    """Returns an empty figure with a title and an automatic layout. Its size is in inches."""
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title, parse_math=False, weight="bold")
    return figure


def axes_3d(title: str) -> tuple[Figure, Any]:
    figure = Figure(figsize=(_WIDTH, 6))
    figure.subplots_adjust(0, 0.06, 0.95, 0.98)
    figure.text(0.12, 0.95, title, size=12, weight="bold")
    return figure, figure.add_subplot(projection="3d")


class FigureCache:
    """Reuses the figures of `time_panels` for a series of plots. Save each figure before asking for the next.

    Making axes and their ticks takes a quarter of a plot's time, which this saves.
    """

    def __init__(self) -> None:
        self._by_panels: dict[int, tuple[Figure, list[Axes]]] = {}

    def time_panels(self, title: str, labels: Sequence[str]) -> tuple[Figure, list[Axes]]:
        if len(labels) not in self._by_panels:
            self._by_panels[len(labels)] = time_panels(title, labels)
        figure, panels = self._by_panels[len(labels)]
        figure.texts[0].set_text(title)
        for panel, label in zip(panels, labels):
            for artist in filter(None, [*panel.lines, *panel.collections, *panel.texts, panel.get_legend()]):
                artist.remove()
            panel.yaxis.label.set_text(label)
            panel.set_prop_cycle(None)
            panel.relim()
            panel.set_autoscaley_on(True)
        return figure, panels


def draw(panel: Axes, t: Array, values: Array, **style: Any) -> None:
    """Plots one signal. A long one is reduced to the minimum and maximum of short blocks, so that no peak is lost."""
    kept = peak_rows(values, _MOST_POINTS) if len(t) > _MOST_POINTS else slice(None)
    panel.plot(t[kept], values[kept], **{"linewidth": 1.3, **style})


def peak_rows(values: Array, most: int) -> Array:
    """Returns about `most` rows of a signal: the first, the last, and each short block's minimum and maximum."""
    width = -(-2 * len(values) // most)
    blocks = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
    starts = np.arange(0, len(values), width)
    lowest, highest = starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], lowest, highest]))


def legend(panel: Axes) -> None:
    box = panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    for text in box.get_texts():
        text.set_parse_math(False)  # joint and scenario names are the user's text


def save(figure: Figure, path: Path) -> Path:
    with atomic_write(path) as scratch, warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the page has it as text.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if path.suffix != ".png":
            figure.savefig(scratch)
            return path
        figure.set_dpi(_DPI)
        canvas = figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
        canvas.draw()
        # `savefig` would pack an alpha channel too, and a user's matplotlibrc could make it crop the time axis.
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        image.save(scratch, "png", compress_level=2, dpi=(_DPI, _DPI))
    return path
