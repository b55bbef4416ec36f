"""Turns a Matplotlib figure into one that Plotly draws in a page, so that each plot is defined once."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike

from .figures import TIME_AXIS, peak_rows, save
from .html import embedded, render

Json = dict[str, Any]

_MAX_PAGE_BYTES = 9_800_000  # under 10 MB, so that a page can be mailed
_PIXELS_AN_INCH = 100
# The margins of a plot over time, and the height of each of its panels, in pixels.
_MARGINS, _PANEL_PIXELS = {"l": 72, "r": 150, "t": 48, "b": 44}, 175
_DASHES = {"-": "solid", ":": "dot", "-.": "dashdot"}
_MARKERS = {"o": "circle", "x": "x-thin", "|": "line-ns"}


class Plot(NamedTuple):
    """A plot for a page: Plotly's `chart`, and the <img> source `picture`, which is shown where scripts do not run."""

    picture: str
    chart: Json


def plot_of(figure: Figure, path: Path) -> Plot:
    """Saves the figure as a PNG at `path`, and returns it as a plot for a page."""
    return Plot(embedded(save(figure, path).read_bytes()), chart_of(figure))


def render_with_plots(template: str, plots: Mapping[str, Plot], **values: Any) -> str:
    """Renders a page. One that would be too large loses its plots' pictures, and then points of their lines."""
    page = render(template, plots=plots, **values)
    for most_points in (4000, 2000, 1000, 500, 250, 100):
        if len(page.encode()) <= _MAX_PAGE_BYTES:
            break
        smaller = {
            name: Plot("", chart | {"data": [_thinned(trace, most_points) for trace in chart["data"]]})
            for name, (_, chart) in plots.items()
        }
        page = render(template, plots=smaller, **values)
    return page


def _thinned(trace: Json, most_points: int) -> Json:
    x, y = (np.frombuffer(b64decode(trace[axis]["bdata"]), "<f4") for axis in "xy")
    kept = peak_rows(y, most_points) if len(y) > most_points else slice(None)
    return trace | {"x": _typed_array(x[kept]), "y": _typed_array(y[kept])}


def _typed_array(values: ArrayLike) -> Json:
    """Encodes numbers as a Plotly typed array. Single precision is enough for drawing."""
    return {"dtype": "f4", "bdata": packed(values)}


def packed(values: ArrayLike, dtype: str = "<f4") -> str:
    """Returns the bytes of an array in base 64."""
    with np.errstate(over="ignore"):
        return b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def chart_of(figure: Figure) -> Json:
    """Converts a figure to Plotly's JSON. Call this after the figure has been drawn, when its layout is final."""
    over_time = figure.axes[-1].get_xlabel() == "time (s)"
    title = figure.get_suptitle() or "".join(text.get_text() for text in figure.texts)
    heading = f"<b>{_text(title)}</b>"
    left, top = figure.axes[0].get_position().x0, 1 - 0.1 / figure.get_figheight()
    layout: Json = {
        "title": {"text": heading, "x": left, "y": top, "yanchor": "top", "font": {"size": 15}},
        "height": figure.get_figheight() * _PIXELS_AN_INCH,
        "margin": dict.fromkeys("lrtb", 0) | {"autoexpand": False},
        "hovermode": "x unified" if over_time else "closest",
        "font": {"family": "system-ui, sans-serif", "color": "#1d2329"},
        "shapes": [],
        "annotations": [],
    }
    data = []
    for index, panel in enumerate(figure.axes):
        number = str(index + 1) if index else ""
        place = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
        layout |= _axes(panel, number, over_time)
        layout["shapes"] += _shaded_spans(panel, number)
        layout["annotations"] += [_annotation(text, panel, number) for text in panel.texts]
        # A panel without a legend shares the first one's, whose entries hide its lines too.
        legend = f"legend{number if panel.get_legend() else ''}"
        for trace in _traces(panel):
            named = not trace["name"].startswith("_")
            listed = named and bool(panel.get_legend()) and trace.get("showlegend", True)
            trace |= {"showlegend": listed, "legend": legend, **place}
            data.append(trace | ({"legendgroup": legend + trace["name"]} if named else {"name": ""}))
    if all(np.allclose(panel.get_position().intervalx, TIME_AXIS) for panel in figure.axes):
        _fix_margins(layout, len(figure.axes))
    return {"data": data, "layout": layout, "overTime": over_time}


def _fix_margins(layout: Json, panels: int) -> None:
    """Gives a column of panels margins in pixels, so that their labels and legends fit at any width."""
    layout["margin"] |= _MARGINS
    layout["height"] = _MARGINS["t"] + _MARGINS["b"] + _PANEL_PIXELS * max(panels, 1.1)
    layout["title"] |= {"x": 0, "xref": "paper", "y": 1 - 10 / layout["height"], "font": {"size": 14}}
    gap = 0.1  # between two panels, in panel heights
    for index in range(panels):
        number = str(index + 1) if index else ""
        bottom, top = ((panels - 1 - index + share) / (panels - gap) for share in (0, 1 - gap))
        layout[f"xaxis{number}"]["domain"] = [0, 1]
        layout[f"yaxis{number}"]["domain"] = [bottom, min(top, 1)]
        layout[f"legend{number}"] |= {"x": 1.01, "y": top}


def _text(label: object) -> str:
    """Escapes a label, since Plotly interprets some HTML."""
    return escape(str(label), quote=False).replace("\n", "<br>")


def _colour(colour: Any, alpha: float | None = None) -> str:
    *rgb, alpha = to_rgba(colour, alpha)
    return f"rgba({','.join(str(round(255 * part)) for part in rgb)},{alpha:.3g})"


def _axes(panel: Axes, number: str, over_time: bool) -> Json:
    """Returns the layout of a panel's axes and legend. `number` is Plotly's suffix for the panel: "", "2", "3"..."""
    box = panel.get_position()
    common = {
        "gridcolor": "#e8e8e8",
        "zeroline": False,
        "showline": True,
        "linecolor": "#555",
        "ticks": "outside",
        "exponentformat": "e",
    }
    x = {"domain": [box.x0, box.x1], "range": list(panel.get_xlim()), "anchor": f"y{number}", **common}
    y = {"domain": [box.y0, box.y1], "range": list(panel.get_ylim()), "anchor": f"x{number}", **common}
    x["title"] = {"text": _text(panel.get_xlabel()), "standoff": 4}
    y["title"] = {"text": _text(panel.get_ylabel()), "standoff": 4}
    y["hoverformat"] = ".5~g"
    if over_time:
        x |= {"showticklabels": bool(panel.get_xlabel()), "hoverformat": ".3f"}
        x |= {"matches": "x"} if number else {}
    elif isinstance(panel.xaxis.get_major_locator(), FixedLocator):
        x["tickvals"] = panel.get_xticks().tolist()
        x["ticktext"] = [_text(label.get_text()) for label in panel.get_xticklabels()]
    legend = {"x": box.x1 + 0.01, "y": box.y1, "xanchor": "left", "yanchor": "top", "tracegroupgap": 0}
    return {f"xaxis{number}": x, f"yaxis{number}": y, f"legend{number}": legend | {"font": {"size": 11}}}


def _traces(panel: Axes) -> list[Json]:
    """Converts a panel's filled areas, steps and lines. (Plotly calls each data series a trace.)"""
    traces = []
    for group in panel.collections:
        if group.get_transform() == panel.get_xaxis_transform():
            continue
        parts = [np.vstack([path.vertices, [np.nan, np.nan]]) for path in group.get_paths()]  # pyright: ignore
        x, y = np.vstack([*parts, [np.nan, np.nan]]).T
        if isinstance(group, LineCollection):
            style = {"line": {"color": _colour(group.get_edgecolor()[0]), "width": 1}}
        else:
            style = {"line": {"width": 0}, "fill": "toself", "fillcolor": _colour(group.get_facecolor()[0])}
        traces.append(_trace(x, y, group.get_label(), mode="lines", hoverinfo="skip", **style))
    for stairs in (patch for patch in panel.patches if isinstance(patch, StepPatch)):
        values, edges, _ = stairs.get_data()
        line = {"color": _colour(stairs.get_edgecolor()), "shape": "hv", "width": 1.5}
        heights = np.append(values, values[-1])
        traces.append(_trace(edges, heights, stairs.get_label(), mode="lines", line=line))
    # An unlabelled line (Matplotlib starts its label with "_") takes the name of the first line of the same style.
    names: dict[str, str] = {}
    for trace in map(_line, panel.lines):
        name = names.setdefault(str(trace.get("line") or trace["marker"]), trace["name"])
        traces.append(trace | {"name": name, "showlegend": False} if trace["name"].startswith("_") else trace)
    return traces


def _line(line: Line2D) -> Json:
    colour, points = _colour(line.get_color(), line.get_alpha()), np.asarray(line.get_xydata()).T
    if symbol := _MARKERS.get(str(line.get_marker())):
        marker = {"symbol": symbol, "color": colour, "line": {"color": colour, "width": 1}}
        return _trace(points[0], points[1], line.get_label(), mode="markers", marker=marker)
    dash = _DASHES.get(str(line.get_linestyle()), "4px,4px")
    style = {"color": colour, "width": 1.3 * line.get_linewidth(), "dash": dash}
    style["shape"] = "hv" if line.get_drawstyle() == "steps-post" else "linear"
    return _trace(points[0], points[1], line.get_label(), mode="lines", line=style)


def _trace(x: ArrayLike, y: ArrayLike, label: object, **style: Any) -> Json:
    return {"x": _typed_array(x), "y": _typed_array(y), "name": _text(label), **style}


def _shaded_spans(panel: Axes, number: str) -> list[Json]:
    style = {"type": "rect", "layer": "below", "line": {"width": 0}}
    style |= {"xref": f"x{number}", "yref": f"y{number} domain", "y0": 0, "y1": 1}
    return [
        {"x0": box.x0, "x1": box.x1, "fillcolor": _colour(group.get_facecolor()[0]), **style}
        for group in panel.collections
        if group.get_transform() == panel.get_xaxis_transform()
        for box in (path.get_extents() for path in group.get_paths())
    ]


def _annotation(text: Text, panel: Axes, number: str) -> Json:
    in_panel_heights = text.get_transform() == panel.get_xaxis_transform()
    return {
        "text": _text(text.get_text()),
        **dict(zip("xy", map(float, text.get_position()))),
        "xref": f"x{number}",
        "yref": f"y{number} domain" if in_panel_heights else f"y{number}",
        "xanchor": text.get_horizontalalignment(),
        "yanchor": "top" if text.get_verticalalignment() == "top" else "bottom",
        "textangle": -text.get_rotation(),
        "font": {"size": 11, "color": _colour(text.get_color())},
        "showarrow": False,
    }
