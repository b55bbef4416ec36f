"""The study `workspace`: where the TCP can go, in any orientation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from ...assets.frames import Array
from ...sim import Robot
from ...sim.diagnostics import note
from ...sim.input.parameters import Spec, parameter, parse
from ..report.figures import new_figure
from .range_search import joint_ranges, maximize
from .study import RobotLike, Study, as_robot

_TRIES, _STEPS = 8, 25
# Lengths, as fractions of the workspace's diagonal.
_TOLERANCE, _DAMPING, _NEAR_MISS = 1e-4, 1e-3, 0.03


class _Options(Spec):
    samples: int = parameter(30_000, "poses in the cloud", ge=1000, le=1_000_000)
    cells: int = parameter(32, "along each side of the box in which the volume is counted", ge=8, le=100)
    seed: int = parameter(0, ge=0)


def workspace(robot: RobotLike = "teaching-arm", **options: Any) -> Study:
    """Finds the TCP's reach, extent and volume within the joint limits. Collisions are not considered.

    `robot` is a Robot, or what `load_robot` takes. `options` are the counts `samples` and `cells`, and the `seed`.
    """
    arm, settings = as_robot(robot), parse(_Options, options)
    rng, (lower, upper) = np.random.default_rng(settings.seed), joint_ranges(arm)
    q = rng.uniform(lower, upper, (settings.samples, arm.dof))
    cloud, base = arm.fk(q)[:, :3, 3], arm.chain.links[0][:3, 3]

    def largest(measure: Callable[[Array], Any]) -> float:
        """The greatest value of a function of the TCP's position, (..., 3)."""
        return maximize(lambda x: measure(arm.fk(x)[:3, 3]), q, measure(cloud), lower, upper)

    low = np.array([-largest(lambda p, axis=axis: -p[..., axis]) for axis in range(3)])
    high = np.array([largest(lambda p, axis=axis: p[..., axis]) for axis in range(3)])
    reachable = partial(_reachable, arm, q, KDTree(cloud), float(np.linalg.norm(high - low)))
    # Counting the cells that the cloud touches would overestimate the boundary and miss thin parts.
    # One random point in each cell, tested by itself, has neither bias.
    cells = np.indices((settings.cells,) * 3).reshape(3, -1).T
    share = reachable(low + (high - low) * (cells + rng.random(cells.shape)) / settings.cells).mean()
    row = {
        "reach (m)": largest(lambda p: np.linalg.norm(p - base, axis=-1)),
        "horizontal reach (m)": largest(lambda p: np.linalg.norm((p - base)[..., :2], axis=-1)),
        "volume (m³)": float(share * np.prod(high - low)),
    }
    extent = [
        {"axis": axis, "from (m)": round(float(start), 6), "to (m)": round(float(end), 6)}
        for axis, start, end in zip("xyz", low, high)
    ]
    plot = partial(_plot, arm, cloud, reachable, low, high)
    legend = "For the TCP in any orientation, with reach from the first joint. Collisions are not considered."
    tables = {"workspace": [row], "extent": extent}
    return Study(tables, {"workspace": plot}, diagnostics=[note("legend", legend)])


def _reachable(robot: Robot, q: Array, cloud: KDTree, size: float, points: Array) -> Array:
    """Whether the TCP can be brought to each of (N, 3) points, from one of the cloud's nearest poses."""
    nearest = np.asarray(cloud.query(points, _TRIES, eps=0.5)[1])
    residuals, pending = np.full(len(points), np.inf), np.arange(len(points))
    for starts in nearest.T:
        found = _ik_residuals(robot, q[starts[pending]], points[pending], size)
        residuals[pending] = np.minimum(residuals[pending], found)
        # A near miss may have met a joint limit that the other elbow would not.
        pending = np.flatnonzero((residuals > _TOLERANCE * size) & (residuals < _NEAR_MISS * size))
        if not len(pending):
            break
    return residuals <= _TOLERANCE * size


def _ik_residuals(robot: Robot, q: Array, targets: Array, size: float) -> Array:
    """Returns the distance, m, that damped least-squares IK from each row of `q` leaves to each (N, 3) target."""
    continuous = ~np.array(robot.prismatic) & (robot.upper - robot.lower > 2 * np.pi - 1e-5)
    lower, upper = np.where(continuous, -np.inf, robot.lower), np.where(continuous, np.inf, robot.upper)
    is_prismatic = np.array(robot.prismatic)[:, None, None]
    residuals, pending, previous = np.empty(len(q)), np.arange(len(q)), np.full(len(q), np.inf)
    for _ in range(_STEPS):
        axes, origins = robot.chain.frames(q)
        error = targets[pending] - origins[-1].T
        distance = np.linalg.norm(error, axis=1)
        residuals[pending] = distance
        improving = (distance > _TOLERANCE * size) & (distance < 0.98 * previous)
        if not improving.any():
            break
        z, levers = axes[:, 2][..., improving], (origins[-1] - origins[:-1])[..., improving]
        pending, q = pending[improving], q[improving]
        error, previous = error[improving, :, None], distance[improving]
        jacobian = np.where(is_prismatic, size * z, np.cross(z, levers, axis=1)).T
        gradient = (jacobian * error).sum(axis=1)
        jacobian *= ~((q <= lower) & (gradient < 0) | (q >= upper) & (gradient > 0))[:, None]
        damping = ((_DAMPING * size) ** 2 + 0.1 * size * previous)[:, None, None] * np.eye(3)
        multipliers = np.linalg.solve(jacobian @ jacobian.transpose(0, 2, 1) + damping, error)
        step = (jacobian * multipliers).sum(axis=1) * np.where(robot.prismatic, size, 1)
        q = np.clip(q + step, lower, upper)
    return residuals


def _plot(robot: Robot, cloud: Array, reachable: Callable[[Array], Array], low: Array, high: Array) -> Figure:
    figure = new_figure(f"{robot.name}: workspace of the TCP", 13, 4.6)
    section, top = figure.add_subplot(131), figure.add_subplot(132)
    space: Any = figure.add_subplot(133, projection="3d")
    arm = robot.chain.frames(robot.home[None])[1][..., 0]
    pad = 0.04 * (high - low).max()
    x, z = np.meshgrid(*(np.linspace(low[axis] - pad, high[axis] + pad, 180) for axis in (0, 2)))
    inside = reachable(np.column_stack([x.ravel(), np.full(x.size, arm[0, 1]), z.ravel()]))
    section.contourf(x, z, inside.reshape(x.shape).astype(float), [0.5, 1.5], colors="C0", alpha=0.45)
    top.plot(*cloud[:30_000, :2].T, ".", markersize=1, alpha=0.3)
    for panel, axis, title in ((section, 2, f"section at y = {arm[0, 1]:.3g} m"), (top, 1, "top view")):
        panel.plot(arm[:, 0], arm[:, axis], "o-", color="black", markersize=4, label="joints at home")
        panel.set(title=title, xlabel="x (m)", ylabel=f"{'xyz'[axis]} (m)", aspect="equal")
        panel.grid(alpha=0.3)
    figure.legend(handles=section.lines, frameon=False, loc="outside lower left")
    space.scatter(*cloud[:6000].T, c=cloud[:6000, 2], s=1)
    space.set(title="cloud", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
    space.set_box_aspect(high - low + pad, zoom=0.85)
    space.locator_params(nbins=4)
    return figure
