"""Plots of a weld run: the scene with the tip's path, and the deviation and clearance."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...assets.frames import z_along
from ...assets.tables.weld import CONE_CENTRE, CONE_HEIGHT, CONE_RADIUS, CONE_SLOPE
from ...controllers.planning.commands.obstacles import Box, Capsule, Obstacle
from ...sim.trace import Trace
from ..tasks.weld import LOOKOUT, Weld
from .figures import axes_3d, draw, time_panels

_ARM_POSES = 5  # how many poses of the arm are drawn along a path without targets


def deviation_plot(task: Weld, trace: Trace) -> Figure:
    plan, t, tips = task.plan, trace["t"], trace["tcp_pose"][:, :3]
    labels = [f"from the {'seam' if plan.seam else 'plan'} (mm)", f"clearance, up to {1000 * LOOKOUT:g} (mm)"]
    title = "The tip's deviation, and the arm's clearance"
    figure, (deviation, clearance) = time_panels(title, labels)
    if not plan.seam:
        planned = plan.lattice.robot.fk(trace["q_ref"])[:, :3, 3]
        draw(deviation, t, 1000 * np.linalg.norm(tips - planned, axis=1))
    elif (on_seam := t >= plan.seam.first * plan.seconds).any():
        draw(deviation, t[on_seam], 1000 * plan.seam.curve.distance(tips[on_seam]))
    draw(clearance, t, 1000 * trace["clearance"], color="tab:green")
    clearance.set_ylim(min(0, 1000 * trace["clearance"].min()), 1050 * LOOKOUT)
    return figure


def scene_plot(task: Weld, trace: Trace) -> Figure:
    """Draws the obstacles and the tip's path in 3D, in mm, with the arm at each target or at even times."""
    plan, t = task.plan, trace["t"]
    figure, axes = axes_3d("Tip path among the obstacles")
    for obstacle in task.obstacles:
        _draw_obstacle(axes, obstacle)
    times = [at * plan.seconds for at, _ in plan.stops]
    if len(times) < 2:
        times = np.linspace(0, plan.end, _ARM_POSES)
    robot = plan.lattice.robot
    for number, joints in enumerate(robot.chain.skeleton(trace["q"][np.searchsorted(t[:-1], times)])):
        arm = 1000 * np.vstack([robot.base_position(), joints]).T
        axes.plot(*arm, "o-", color="tab:orange", alpha=0.55, markersize=3, label=None if number else "arm")
    if plan.seam:
        axes.plot(*1000 * plan.seam.curve.points.T, color="tab:red", linewidth=4, alpha=0.4, label="seam")
    if plan.stops:
        targets = 1000 * np.transpose([point for _, point in plan.stops])
        axes.plot(*targets, "X", color="tab:red", label="target")
    tip_path = 1000 * trace["tcp_pose"][:: 1 + len(t) // 3000, :3].T
    axes.plot(*tip_path, color="black", linewidth=1.2, label="tip")
    axes.set(xlabel="x (mm)", ylabel="y (mm)", zlabel="z (mm)", aspect="equal")
    axes.view_init(25, -65)
    axes.locator_params(nbins=5)
    figure.legend(loc="upper right", frameon=False, fontsize=9)
    return figure


def _draw_obstacle(axes: Any, obstacle: Obstacle) -> None:
    if isinstance(obstacle, Box):
        corner = obstacle.centre - obstacle.size / 2
        axes.bar3d(*1000 * corner, *1000 * obstacle.size, color="tab:blue", alpha=0.25)
        return
    angle = np.linspace(0, 2 * np.pi, 37)
    if isinstance(obstacle, Capsule):
        span = np.zeros(3) if obstacle.end is None else obstacle.end - obstacle.start
        tilt, frame = np.linspace(-np.pi / 2, np.pi / 2, 12), z_along(span, obstacle.start)
        radius = obstacle.radius * np.cos(tilt)
        height = obstacle.radius * np.sin(tilt) + (tilt > 0) * np.linalg.norm(span)
    else:
        height, frame = np.linspace(0, CONE_HEIGHT, 4), z_along((0, 0, 1), (*CONE_CENTRE, 0))
        radius = CONE_RADIUS - CONE_SLOPE * height
    x, y = np.outer(radius, np.cos(angle)), np.outer(radius, np.sin(angle))
    local = [x, y, np.outer(height, np.ones_like(angle))]
    surface = np.einsum("ij,jkl->ikl", frame[:3, :3], local) + frame[:3, 3, None, None]
    axes.plot_surface(*1000 * surface, color="tab:blue", alpha=0.2, linewidth=0)
