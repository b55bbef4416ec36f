"""Plots of a trace's signals over time."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...assets.frames import Array
from ...sim.trace import Trace
from .channel_plot import channel_plot
from .figures import Sheets, draw, legend
from .time_marks import shade

_AXIS_COLOURS = {"x": "tab:red", "y": "tab:green", "z": "tab:blue"}
_MOST_LINES, _MOST_PANELS = 8, 4


class Limit(NamedTuple):
    """A bound on a metric. Those of peak_force, max_joint_error and peak_effort are drawn."""

    metric: str
    label: str
    value: float


# The metric that a plot shows, in which of its panels, and with which signs.
_BOUNDED = {
    "wrench": ("peak_force", slice(1), (1,)),
    "lock": ("peak_force", slice(1, 2), (1,)),
    "error": ("max_joint_error", slice(None), (1, -1)),
    "torque": ("peak_effort", slice(None), (1, -1)),
}


def signal_plots(trace: Trace, limits: Sequence[Limit] = ()) -> Iterator[tuple[str, Figure]]:
    """Each plot, with the stem of its file; the task's own first. A figure lasts only until the next is drawn."""
    for name, figure in _plots(Sheets(), trace):
        metric, panels, signs = _BOUNDED.get(name, ("", slice(0), ()))
        for limit in (limit for limit in limits if limit.metric == metric):
            for panel in figure.get_axes()[panels]:
                _draw_limit(panel, limit, signs, trace["t"][-1])
        shade(figure.axes, [trace])
        yield name, figure


def _draw_limit(panel: Axes, limit: Limit, signs: Sequence[int], end: float) -> None:
    """One far beyond the signal would flatten it, so that one shows only in the legend until the user zooms out."""
    (low, high), heights = panel.get_ylim(), [sign * limit.value for sign in signs]
    label = f"{limit.label} {limit.value:.3g}"
    panel.plot([0, end, np.nan] * len(signs), np.repeat(heights, 3), ":", color="#b3261e", label=label)
    near = 1.08 * np.array(heights) if abs(limit.value) < 5 * max(abs(low), abs(high)) else []
    panel.set_ylim(min([low, *near]), max([high, *near]))
    legend(panel)


def _plots(sheets: Sheets, trace: Trace) -> Iterator[tuple[str, Figure]]:
    if "lock_angle" in trace:
        yield "lock", _lock(sheets, trace)
    if "surface_sag" in trace:
        yield "surface", _surface(sheets, trace)
    if "casting_lift" in trace:
        yield "pull_test", _pull_test(sheets, trace)
    if any("." in channel for channel in trace):
        yield "scene", _scene(sheets, trace)
    logged = trace.meta.get("logged", [])
    for first in range(0, len(logged), _MOST_PANELS):
        name, some = (
            f"logged_{1 + first // _MOST_PANELS}" if first else "logged",
            logged[first : first + _MOST_PANELS],
        )
        yield name, channel_plot(trace, some, "Logged by the controller", sheets.blank)
    joints = partial(_joints, sheets, trace)
    yield "position", joints("Joint position", trace["q"], "rad", "m", trace["q_ref"])
    yield "speed", joints("Joint speed", trace["dq"], "rad/s", "m/s", trace["dq_ref"])
    yield "acceleration", joints("Joint acceleration", trace["ddq"], "rad/s²", "m/s²")
    yield "torque", joints("Drive effort", trace["tau"], "N·m", "N")
    yield "error", joints("Tracking error, reference − actual", trace["q_ref"] - trace["q"], "rad", "m")
    if "voltage" in trace:
        yield "voltage", joints("Motor voltage", trace["voltage"], "V", "V")
        yield "current", joints("Motor current", trace["current"], "A", "A")
    yield "tip_velocity", _tip_velocity(sheets, trace)
    yield "wrench", _wrench(sheets, trace)


def _joints(
    sheets: Sheets,
    trace: Trace,
    title: str,
    values: Array,
    turning: str,
    sliding: str,
    reference: Array | None = None,
) -> Figure:
    """Revolute and prismatic joints have a panel each, since their units differ."""
    units = [turning if unit == "rad" else sliding for unit in trace.meta["joint_units"]]
    labels = list(dict.fromkeys(units))
    figure, panels = sheets.blank(title, labels)
    for joint, (name, unit) in enumerate(zip(trace.meta["joint_names"], units)):
        draw(panels[labels.index(unit)], trace["t"], values[:, joint], color=f"C{joint}", label=name)
    for joint, (unit, wanted) in enumerate(zip(units, () if reference is None else reference.T)):
        label = "reference" if joint == units.index(unit) else None
        style = {"color": "black", "linestyle": (0, (4, 4)), "linewidth": 0.7, "label": label}
        draw(panels[labels.index(unit)], trace["t"], wanted, **style)
    for panel in panels:
        legend(panel)
    return figure


def _tip_velocity(sheets: Sheets, trace: Trace) -> Figure:
    figure, panels = sheets.blank("Tip velocity, base axes", ["m/s", "rad/s"])
    for panel, half in zip(panels, np.split(trace["tcp_twist"], 2, axis=1)):
        for values, (axis, colour) in zip(half.T, _AXIS_COLOURS.items()):
            draw(panel, trace["t"], values, color=colour, label=axis)
        draw(panel, trace["t"], np.linalg.norm(half, axis=1), color="black", linewidth=0.8, label="magnitude")
        legend(panel)
    return figure


def _wrench(sheets: Sheets, trace: Trace) -> Figure:
    figure, panels = sheets.blank(
        "Outside wrench on the tool, about the TCP, base axes", ["force (N)", "torque (N·m)"]
    )
    for channel, word, style in (("wrench", "measured", {"alpha": 0.35}), ("wrench_true", "true", {})):
        for panel, half in zip(panels, np.split(trace[channel], 2, axis=1)):
            for values, (axis, colour) in zip(half.T, _AXIS_COLOURS.items()):
                draw(panel, trace["t"], values, color=colour, label=f"{axis} {word}", **style)
    size = np.linalg.norm(trace["wrench_true"][:, :3], axis=1)
    draw(panels[0], trace["t"], size, color="black", linewidth=0.8, label="magnitude, true")
    for panel, least in zip(panels, (1.0, 0.1)):
        # With no load, rounding errors would fill the panel and look like a signal.
        low, high = panel.get_ylim()
        panel.set_ylim(min(low, -least), max(high, least))
        legend(panel)
    return figure


def _surface(sheets: Sheets, trace: Trace) -> Figure:
    labels = ["true vertical force (N)", "tip height (mm)", "surface sag (mm)"]
    figure, (force, height, sag) = sheets.blank("Surface following", labels)
    draw(force, trace["t"], trace["wrench_true"][:, 2], color="tab:red")
    draw(height, trace["t"], 1000 * trace["tcp_pose"][:, 2])
    draw(sag, trace["t"], 1000 * trace["surface_sag"])
    return figure


def _lock(sheets: Sheets, trace: Trace) -> Figure:
    figure, (angle, force) = sheets.blank("Twist-lock", ["shaft angle (°)", "true force (N)"])
    draw(angle, trace["t"], np.degrees(trace["lock_angle"]))
    draw(force, trace["t"], np.linalg.norm(trace["wrench_true"][:, :3], axis=1), color="tab:red")
    return figure


def _pull_test(sheets: Sheets, trace: Trace) -> Figure:
    figure, panels = sheets.blank("Pull test", ["casting lift (mm)", "sling force (N)"])
    for panel, both in zip(panels, (1000 * trace["casting_lift"], trace["sling_force"])):
        for values, label in zip(both.T, ("locked", "open")):
            draw(panel, trace["t"], values, label=label)
        legend(panel)
    return figure


def _scene(sheets: Sheets, trace: Trace) -> Figure:
    """The bodies that are touched or that move; of very many, those that do so most."""
    lines: dict[str, dict[str, Array]] = {"force by the robot (N)": {}}
    for channel in (name for name in trace if "." in name):
        (body, _, part), values = channel.partition("."), trace[channel]
        if part == "force":
            label, values = "force by the robot (N)", np.linalg.norm(values, axis=1)
        elif part == "pose":
            label, values = "moved (mm)", 1000 * np.linalg.norm(values[:, :3] - values[0, :3], axis=1)
        else:
            turns = trace.meta["units"][channel] == "rad"
            body, (label, values) = (
                channel,
                ("angle (°)", np.degrees(values)) if turns else ("slide (mm)", 1000 * values),
            )
        if np.ptp(values) > 1e-3 or part == "force":
            lines.setdefault(label, {})[body] = values
    figure, panels = sheets.blank("The scene", list(lines))
    for panel, named in zip(panels, lines.values()):
        for name in sorted(named, key=lambda name: -np.ptp(named[name]))[:_MOST_LINES]:
            draw(panel, trace["t"], named[name], label=name)
        legend(panel)
    return figure
