"""Plots of a trace's signals over time."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...assets.frames import Array
from ...sim.trace import Trace
from ..run.collisions import NEGLIGIBLE_FORCE
from .channel_plot import channel_plot
from .figures import REFERENCE_STYLE, FigureCache, draw, legend
from .time_marks import shade

_AXIS_COLOURS = {"x": "tab:red", "y": "tab:green", "z": "tab:blue"}
_MOST_LINES, _MOST_PANELS = 8, 4


class Limit(NamedTuple):
    """A bound on a metric. Those of peak_force, max_joint_error and peak_effort are drawn."""

    metric: str
    label: str
    value: float


# For each plot that shows limits: the metric, the panels to draw its limits in, and the signs to draw them with.
_LIMITED_PLOTS = {
    "wrench": ("peak_force", slice(1), (1,)),
    "lock": ("peak_force", slice(1, 2), (1,)),
    "error": ("max_joint_error", slice(None), (1, -1)),
    "torque": ("peak_effort", slice(None), (1, -1)),
}


def has_force(trace: Trace) -> bool:
    """Whether a contact or a disturbance ever pushes on the tool."""
    return bool(np.abs(trace["wrench_true"][:, :3]).max() > NEGLIGIBLE_FORCE)


def signal_plots(trace: Trace, limits: Sequence[Limit] = ()) -> Iterator[tuple[str, Figure]]:
    """Yields each plot's file stem and figure, the task's plots first. Save a figure before taking the next one."""
    for name, figure in _plots(FigureCache(), trace):
        metric, panels, signs = _LIMITED_PLOTS.get(name, ("", slice(0), ()))
        for limit in (limit for limit in limits if limit.metric == metric):
            for panel in figure.get_axes()[panels]:
                _draw_limit(panel, limit, signs, trace["t"][-1])
        shade(figure.axes, [trace])
        yield name, figure


def _draw_limit(panel: Axes, limit: Limit, signs: Sequence[int], end: float) -> None:
    """Draws a limit as a dotted line. The y axis does not grow for a distant limit, which would flatten the signal."""
    (low, high), heights = panel.get_ylim(), [sign * limit.value for sign in signs]
    label = f"{limit.label} {limit.value:.3g}"
    panel.plot([0, end, np.nan] * len(signs), np.repeat(heights, 3), ":", color="#b3261e", label=label)
    near = 1.08 * np.array(heights) if abs(limit.value) < 5 * max(abs(low), abs(high)) else []
    panel.set_ylim(min([low, *near]), max([high, *near]))
    legend(panel)


def _plots(figures: FigureCache, trace: Trace) -> Iterator[tuple[str, Figure]]:
    logged = trace.meta.get("logged", [])
    of_task = set(trace) - set(logged)
    if "lock_angle" in of_task:
        yield "lock", _lock(figures, trace)
    if "surface_sag" in of_task:
        yield "surface", _surface(figures, trace)
    if "casting_lift" in of_task:
        yield "pull_test", _pull_test(figures, trace)
    if any("." in channel for channel in trace):
        yield "scene", _scene(figures, trace)
    for first in range(0, len(logged), _MOST_PANELS):
        name = f"logged_{1 + first // _MOST_PANELS}" if first else "logged"
        channels = logged[first : first + _MOST_PANELS]
        yield name, channel_plot(trace, channels, "Logged by the controller", figures.time_panels)
    joints = partial(_joints, figures, trace)
    yield "position", joints("Joint position", trace["q"], "rad", "m", trace["q_ref"])
    yield "speed", joints("Joint speed", trace["dq"], "rad/s", "m/s", trace["dq_ref"])
    yield "acceleration", joints("Joint acceleration", trace["ddq"], "rad/s²", "m/s²")
    yield "torque", joints("Drive effort", trace["tau"], "N·m", "N")
    yield "error", joints("Tracking error, reference − actual", trace["q_ref"] - trace["q"], "rad", "m")
    if "voltage" in trace and "voltage" not in trace.meta.get("logged", ()):
        yield "voltage", joints("Motor voltage", trace["voltage"], "V", "V")
        yield "current", joints("Motor current", trace["current"], "A", "A")
    yield "tip_velocity", _tip_velocity(figures, trace)
    yield "wrench", _wrench(figures, trace)


def _joints(
    figures: FigureCache,
    trace: Trace,
    title: str,
    values: Array,
    revolute_unit: str,
    prismatic_unit: str,
    reference: Array | None = None,
) -> Figure:
    """Plots `values`, (N, n). Revolute and prismatic joints get a panel each, since their units differ."""
    units = [revolute_unit if unit == "rad" else prismatic_unit for unit in trace.meta["joint_units"]]
    labels = list(dict.fromkeys(units))
    figure, panels = figures.time_panels(title, labels)
    for joint, (name, unit) in enumerate(zip(trace.meta["joint_names"], units)):
        draw(panels[labels.index(unit)], trace["t"], values[:, joint], color=f"C{joint}", label=name)
    for joint, (unit, desired) in enumerate(zip(units, () if reference is None else reference.T)):
        label = "reference" if joint == units.index(unit) else None
        draw(panels[labels.index(unit)], trace["t"], desired, label=label, **REFERENCE_STYLE)
    for panel in panels:
        legend(panel)
    return figure


def _tip_velocity(figures: FigureCache, trace: Trace) -> Figure:
    figure, panels = figures.time_panels("Tip velocity, base axes", ["m/s", "rad/s"])
    for panel, half in zip(panels, np.split(trace["tcp_twist"], 2, axis=1)):
        for values, (axis, colour) in zip(half.T, _AXIS_COLOURS.items()):
            draw(panel, trace["t"], values, color=colour, label=axis)
        draw(panel, trace["t"], np.linalg.norm(half, axis=1), color="black", linewidth=0.8, label="magnitude")
        legend(panel)
    return figure


def _wrench(figures: FigureCache, trace: Trace) -> Figure:
    title = "Outside wrench on the tool, about the TCP, base axes"
    figure, panels = figures.time_panels(title, ["force (N)", "torque (N·m)"])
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


def _surface(figures: FigureCache, trace: Trace) -> Figure:
    labels = ["true vertical force (N)", "tip height (mm)", "surface sag (mm)"]
    figure, (force, height, sag) = figures.time_panels("Surface following", labels)
    draw(force, trace["t"], trace["wrench_true"][:, 2], color="tab:red")
    draw(height, trace["t"], 1000 * trace["tcp_pose"][:, 2])
    draw(sag, trace["t"], 1000 * trace["surface_sag"])
    return figure


def _lock(figures: FigureCache, trace: Trace) -> Figure:
    figure, (angle, force) = figures.time_panels("Twist-lock", ["shaft angle (°)", "true force (N)"])
    draw(angle, trace["t"], np.degrees(trace["lock_angle"]))
    low, high = angle.get_ylim()
    angle.set_ylim(min(low, -1), max(high, 1))  # so that a shaft that stays still looks still
    draw(force, trace["t"], np.linalg.norm(trace["wrench_true"][:, :3], axis=1), color="tab:red")
    return figure


def _pull_test(figures: FigureCache, trace: Trace) -> Figure:
    figure, panels = figures.time_panels("Pull test", ["casting lift (mm)", "sling force (N)"])
    for panel, both in zip(panels, (1000 * trace["casting_lift"], trace["sling_force"])):
        for values, label in zip(both.T, ("locked", "open")):
            draw(panel, trace["t"], values, label=label)
        legend(panel)
    return figure


def _scene(figures: FigureCache, trace: Trace) -> Figure:
    """Plots the forces on the scene's bodies, and their motion. Of many bodies, only those that vary most are drawn."""
    lines: dict[str, dict[str, Array]] = {"force by the robot (N)": {}}
    for channel in (name for name in trace if "." in name):
        (body, _, part), values = channel.partition("."), trace[channel]
        if part == "force":
            label, values = "force by the robot (N)", np.linalg.norm(values, axis=1)
        elif part == "pose":
            label, values = "moved (mm)", 1000 * np.linalg.norm(values[:, :3] - values[0, :3], axis=1)
        elif trace.meta["units"][channel] == "rad":
            body, label, values = channel, "angle (°)", np.degrees(values)
        else:
            body, label, values = channel, "slide (mm)", 1000 * values
        if np.ptp(values) > 1e-3 or part == "force":
            lines.setdefault(label, {})[body] = values
    figure, panels = figures.time_panels("The scene", list(lines))
    for panel, named in zip(panels, lines.values()):
        for name in sorted(named, key=lambda name: -np.ptp(named[name]))[:_MOST_LINES]:
            draw(panel, trace["t"], named[name], label=name)
        legend(panel)
    return figure
