"""Two stages: a wavefront on a grid finds the tip's path, and a repulsive potential keeps the links clear."""

from itertools import product

import numpy as np

from ....assets.frames import Array
from .aiming import Aim
from .planning_problem import PlanningProblem
from .polyline import Polyline

_CELLS_ACROSS = 56
_GRID_MARGIN = 0.15  # round the start and the target, m
_MAX_COMMANDS = 600  # after which the tip counts as stuck
_MIN_LEAD, _MAX_LEAD = 0.002, 0.012  # of the aim over the tip, m; within the smaller, the tip has arrived
_TIP_SHARE = 0.7  # of a command, for following the path; the rest is left for the repulsion
_NEIGHBOURS = np.array([offset for offset in product((-1, 0, 1), repeat=3) if any(offset)])


def wavefront_path(problem: PlanningProblem, start: Array, target: Array) -> Polyline | None:
    """A path from one point to the other through cells that are clear of everything; None if the grid has none."""
    from scipy.ndimage import binary_dilation  # slow to import

    low, high = np.minimum(start, target) - _GRID_MARGIN, np.maximum(start, target) + _GRID_MARGIN
    cell = (high - low).max() / _CELLS_ACROSS
    ticks = [np.arange(a, b, cell) for a, b in zip(low, high)]
    centres = np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)
    free = problem.clearance.point_distances(centres) > 3 * cell
    free[[0, -1]] = free[:, [0, -1]] = free[:, :, [0, -1]] = False

    def entry_cell(point: Array) -> tuple[int, ...] | None:
        """The nearest free cell that the point can see."""
        cells = np.argwhere(free)
        distances = np.linalg.norm(centres[free] - point, axis=1).round(9)
        for near in cells[np.argsort(distances, kind="stable")[:200]]:
            if problem.clearance.point_distances(np.linspace(point, centres[tuple(near)], 100)[3:]).min() > 0:
                return tuple(near)
        return None

    first, last = entry_cell(start), entry_cell(target)
    if first is None or last is None:
        return None
    steps, front = np.full(free.shape, np.inf), np.zeros(free.shape, bool)
    front[last], count = True, 0
    while np.isinf(steps[first]):
        if not front.any():
            return None
        steps[front], count = count, count + 1
        front = binary_dilation(front) & free & np.isinf(steps)

    cells = [first]
    while steps[cells[-1]]:
        around = cells[-1] + _NEIGHBOURS
        cells.append(tuple(around[steps[tuple(around.T)].argmin()]))
    return Polyline(np.array([start, *(centres[each] for each in cells), target]))


def follow_repelled(problem: PlanningProblem, start: Array, tip_path: Polyline) -> Array | None:
    """The tip follows `tip_path`, while the joints that it leaves free take the links away from what they are near.

    Ends near the path's end; None if a command would collide, or the tip falls behind.
    """
    robot, lattice = problem.robot, problem.lattice
    max_step, path, s = lattice.stride * lattice.resolution, [start], 0.0
    for _ in range(_MAX_COMMANDS):
        problem.check_time_limit()
        q = lattice.joints(path[-1])
        lag = np.linalg.norm(Aim(tip_path.at(s)).error(robot, q))
        if s == tip_path.length and lag < _MIN_LEAD:
            return np.array(path)
        # Close to something, the tip slows down, which gives the links time to get clear.
        lead = np.clip(problem.clearances(q[None])[0], _MIN_LEAD, _MAX_LEAD)
        s = min(tip_path.length, s + max(0.0, float(lead - lag)))
        aim = Aim(tip_path.at(s))
        step, jacobian = aim.step(robot, q, problem.weights), aim.jacobian(robot, q)
        step = step / max(1.0, np.abs(step).max() / (_TIP_SHARE * max_step))
        null_projector = np.eye(len(q)) - np.linalg.pinv(jacobian) @ jacobian
        away = null_projector @ problem.clearance.repulsion_direction(q)
        step = step + max_step * away / max(10.0, np.abs(away).max())

        there = path[-1] + np.clip(lattice.nearest(q + step) - path[-1], -lattice.stride, lattice.stride)
        if (there == path[-1]).all() or not problem.is_free(np.array([path[-1], there])):
            return None
        path.append(there)
    return None
