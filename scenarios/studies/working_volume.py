"""The study `workspace`: where the TCP can go, in any orientation."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial import KDTree

from ...assets.frames import Array
from ...sim import Robot
from ...sim.input.parameters import Spec, parameter, parse
from .range_search import climb, joint_ranges
from .study import RobotLike, Study, as_robot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TRIES, _STEPS = 8, 25
# Shares of the workspace's size.
_TOLERANCE, _DAMPING, _NEAR_MISS = 1e-4, 1e-3, 0.03


class _Options(Spec):
    samples: int = parameter(30_000, "poses in the cloud", ge=1000, le=1_000_000)
    cells: int = parameter(32, "along each side of the box in which the volume is counted", ge=8, le=100)
    seed: int = parameter(0, ge=0)


def workspace(robot: RobotLike = "teaching-arm", **options: Any) -> Study:
    """The TCP's reach, extent and volume within the joint limits. Collisions are not considered."""
    arm, chosen = as_robot(robot), parse(_Options, options)
    random, (lower, upper) = np.random.default_rng(chosen.seed), joint_ranges(arm)
    q = random.uniform(lower, upper, (chosen.samples, arm.dof))
    cloud, base = arm.fk(q)[:, :3, 3], arm.chain.links[0][:3, 3]

    def most(measure: Callable[[Array], Any]) -> float:
        """The greatest value of a function of the TCP's position, (..., 3)."""
        return climb(lambda x: measure(arm.fk(x)[:3, 3]), q, measure(cloud), lower, upper)

    low = np.array([-most(lambda p, axis=axis: -p[..., axis]) for axis in range(3)])
    high = np.array([most(lambda p, axis=axis: p[..., axis]) for axis in range(3)])
    reachable = partial(_reachable, arm, q, KDTree(cloud), float(np.linalg.norm(high - low)))
    # Counting the cells that the cloud touches would add a skin and miss its thin parts.
    # One random point in each cell, tested by itself, has neither bias.
    cells = np.indices((chosen.cells,) * 3).reshape(3, -1).T
    share = reachable(low + (high - low) * (cells + random.random(cells.shape)) / chosen.cells).mean()
    row = {
        "reach (m)": most(lambda p: np.linalg.norm(p - base, axis=-1)),
        "horizontal reach (m)": most(lambda p: np.linalg.norm((p - base)[..., :2], axis=-1)),
        "volume (m³)": float(share * np.prod(high - low)),
    }
    extent = [
        {"axis": axis, "from (m)": round(float(start), 6), "to (m)": round(float(end), 6)}
        for axis, start, end in zip("xyz", low, high)
    ]
    plot = partial(_plot, arm, cloud, reachable, low, high)
    notes = [
        "For the TCP in any orientation, with reach from the first joint. Collisions are not considered."
    ]
    return Study({"workspace": [row], "extent": extent}, {"workspace": plot}, notes)


def _reachable(robot: Robot, q: Array, cloud: KDTree, size: float, points: Array) -> Array:
    """Whether the TCP can be brought to each of (N, 3) points, from one of the cloud's nearest poses."""
    nearest = np.asarray(cloud.query(points, _TRIES, eps=0.5)[1])
    gaps, left = np.full(len(points), np.inf), np.arange(len(points))
    for starts in nearest.T:
        gaps[left] = np.minimum(gaps[left], _gaps(robot, q[starts[left]], points[left], size))
        # A near miss may have met a joint limit that the other elbow would not.
        if not len(left := np.flatnonzero((gaps > _TOLERANCE * size) & (gaps < _NEAR_MISS * size))):
            break
    return gaps <= _TOLERANCE * size


def _gaps(robot: Robot, q: Array, targets: Array, size: float) -> Array:
    """How near damped least squares gets to each target, within the limits, before it arrives or stalls."""
    endless = ~np.array(robot.prismatic) & (robot.upper - robot.lower > 2 * np.pi - 1e-5)
    lower, upper = np.where(endless, -np.inf, robot.lower), np.where(endless, np.inf, robot.upper)
    slides = np.array(robot.prismatic)[:, None, None]
    gaps, left, before = np.empty(len(q)), np.arange(len(q)), np.full(len(q), np.inf)
    for _ in range(_STEPS):
        axes, origins = robot.chain.frames(q)
        error = targets[left] - origins[-1].T
        distance = np.linalg.norm(error, axis=1)
        gaps[left] = distance
        going = (distance > _TOLERANCE * size) & (distance < 0.98 * before)
        if not going.any():
            break
        z, levers = axes[:, 2][..., going], (origins[-1] - origins[:-1])[..., going]
        left, q, error, before = left[going], q[going], error[going, :, None], distance[going]
        jacobian = np.where(slides, size * z, np.cross(z, levers, axis=1)).T
        pull = (jacobian * error).sum(axis=1)
        jacobian *= ~((q <= lower) & (pull < 0) | (q >= upper) & (pull > 0))[:, None]
        damping = ((_DAMPING * size) ** 2 + 0.1 * size * before)[:, None, None] * np.eye(3)
        force = np.linalg.solve(jacobian @ jacobian.transpose(0, 2, 1) + damping, error)
        q = np.clip(q + (jacobian * force).sum(axis=1) * np.where(robot.prismatic, size, 1), lower, upper)
    return gaps


def _plot(
    robot: Robot, cloud: Array, reachable: Callable[[Array], Array], low: Array, high: Array
) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4.6), layout="constrained")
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
    figure.suptitle(f"{robot.name}: workspace of the TCP", parse_math=False, weight="bold")
    return figure
