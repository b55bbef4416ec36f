"""The study `accuracy`: what the tolerances of reducers and links do to the TCP's position."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...assets.frames import Array
from ...sim import Robot
from ...sim.diagnostics import note
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import Spec, parameter, parse
from ...sim.input.value_types import Length
from ...sim.model.joint_values import JointDistances
from ..report.figures import new_figure
from . import original_design
from .range_search import joint_ranges
from .study import RobotLike, Row, Study, as_robot

_SOURCES, _PARTS = ("reducers", "links", "both"), ("x", "y", "z", "total")
_BATCH = 5000


class _Options(Spec):
    joint_error: JointDistances = parameter(0, "± at each joint")
    link_error: list[Length] = parameter([], "± on each length, from the base on; one value serves for all")
    required: Length | None = parameter(None, "the largest error allowed", gt=0)
    samples: int = parameter(100_000, ge=100, le=5_000_000)
    seed: int = parameter(0, ge=0)

    @classmethod
    def _expand(cls, data: Any) -> Any:
        given = data.get("link_error", [])
        return data | {"link_error": [given]} if np.isscalar(given) else data


def accuracy(robot: RobotLike = "teaching-arm", **options: Any) -> Study:
    """Finds the TCP's position error by Monte Carlo, for uniform errors in joints and link lengths at uniform poses.

    `robot` is a Robot, or what `load_robot` takes. `options` include `joint_error`, rad or m, and `link_error`, m.
    """
    arm = as_robot(robot)
    settings = parse(_Options, original_design.defaults(arm, original_design.ACCURACY) | options, robot=arm)
    offsets = np.array([link[:3, 3] for link in arm.chain.links[1:]])
    # Each row is the joint and the axis of one offset that is not zero.
    lengths = np.argwhere(np.abs(offsets) > 1e-6)
    bounds = _link_bounds(arm, settings.link_error, len(lengths))
    if not (bounds.any() or settings.joint_error.any()):
        raise InputError(f"{arm.name} has no tolerances; set 'joint_error', 'link_error' or both")
    errors = 1e3 * _errors(arm, settings, lengths, bounds)
    required = settings.required and 1e3 * settings.required
    tables: dict[str, list[Row]] = {"errors": []}
    for source, parts in zip(_SOURCES, errors):
        tables["errors"] += [_row(source, part, values, required) for part, values in zip(_PARTS, parts)]
    if len(lengths):
        tables["lengths"] = [
            {
                "after joint": arm.joint_names[joint],
                "along": _PARTS[axis],
                "length (mm)": 1e3 * abs(float(offsets[joint, axis])),
                "tolerance (± mm)": 1e3 * float(bound),
            }
            for (joint, axis), bound in zip(lengths, bounds)
        ]
    legend = f"The size of the TCP's error, along base axes and in total, over {settings.samples:,} samples."
    notes = [note("legend", legend)]
    if required:
        worst = errors[-1, -1].max()
        verdict = "meets" if worst <= required else "misses"
        message = f"The largest error, {worst:.3g} mm, {verdict} the required {required:g} mm."
        notes.append(note("requirement", message))
    return Study(tables, {"errors": partial(_plot, arm.name, errors, required)}, diagnostics=notes)


def _link_bounds(robot: Robot, given: list[float], count: int) -> Array:
    if len(given) > max(count, 1):
        raise bad_value("link_error", f"has {len(given)} values, but {robot.name} has {count} lengths")
    if min(given, default=0) < 0:
        raise bad_value("link_error", "must not be negative")
    return np.full(count, given[0]) if len(given) == 1 else np.pad(np.array(given), (0, count - len(given)))


def _errors(robot: Robot, options: _Options, lengths: Array, bounds: Array) -> Array:
    """Returns the absolute errors in m, (sources, parts, samples). A length error shifts the TCP along that link."""
    rng, ranges = np.random.default_rng(options.seed), joint_ranges(robot)
    errors = np.empty((len(_SOURCES), len(_PARTS), options.samples))
    for start in range(0, options.samples, _BATCH):
        batch = errors[..., start : start + _BATCH]
        q = rng.uniform(*ranges, (batch.shape[-1], robot.dof))
        length_errors = bounds[:, None, None] * rng.uniform(-1, 1, (len(bounds), 1, len(q)))
        axes, origins = robot.chain.frames(q)
        joint_errors = options.joint_error * rng.uniform(-1, 1, q.shape)
        perturbed_axes, perturbed_origins = robot.chain.frames(q + joint_errors)
        reducers = perturbed_origins[-1] - origins[-1]
        links = (axes[tuple(lengths.T)] * length_errors).sum(axis=0)
        perturbed_links = (perturbed_axes[tuple(lengths.T)] * length_errors).sum(axis=0)
        batch[:, :3] = np.abs([reducers, links, reducers + perturbed_links])
        batch[:, 3] = np.linalg.norm(batch[:, :3], axis=1)
    return errors


def _row(source: str, part: str, errors: Array, required: float | None) -> Row:
    headings = "median (mm)", "95th percentile (mm)", "largest (mm)"
    row: Row = {"source": source, "axis": part}
    row |= zip(headings, np.percentile(errors, [50, 95, 100]).tolist())
    if required:
        row[f"within {required:g} mm (%)"] = 100 * float(np.mean(errors <= required))
    return row


def _plot(name: str, errors: Array, required: float | None) -> Figure:
    figure = new_figure(f"{name}: position error of the TCP", 11, 3.8)
    shares = np.linspace(0, 100, 401)
    for source, parts, panel in zip(_SOURCES, errors, figure.subplots(1, 3, sharex=True, sharey=True)):
        for part, values, color in zip(_PARTS, parts, ("C0", "C1", "C2", "black")):
            style = "--" if part == "y" else "-"  # y often lies on x
            panel.plot(np.percentile(values, shares), shares, style, color=color, label=part)
        if required:
            panel.axvline(required, color="C3", linestyle=":", label="required")
        panel.set(title=source, xlabel="error (mm)")
        panel.grid(alpha=0.3)
    figure.axes[0].set_ylabel("samples within it (%)")
    figure.legend(handles=figure.axes[0].lines, frameon=False, loc="outside right center")
    return figure
