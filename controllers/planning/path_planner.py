"""Plans a short, smooth path in joint space that touches nothing, and times it."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from functools import reduce
from itertools import islice, pairwise, product
from math import ceil, inf

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.collision import CollisionModel
from ...sim.model.collision.model import Nearest
from ...sim.model.ik.numeric import ROUNDING_TOLERANCE, descend, seeds
from .free_space import FreeSpace, pairs_with_body, retreat, sampling_range
from .reference import Trajectory
from .rrt_connect import RrtConnect, shortened
from .sequence import Chained, Still
from .timing import TimedPath

DEFAULT_CLEARANCE = 0.01  # m
_CONTACT_DEPTH = 1e-3  # m; at a start or a goal, a smaller overlap counts as touching
_IK_STARTS, _OTHER_TURNS, _MAX_GOALS = 24, 16, 16
# The numbers of straight lines that a search may test: to the nearest goals, to all, and to all through narrow gaps.
_LINES_TO_NEAREST, _LINES_TO_ALL, _LINES_NARROW = 600, 4000, 4000
_NEARLY_AS_NEAR = 1.25  # times the distance to the nearest goal
_MIN_WEIGHT = 0.3
_CLEARLY_LESS = 0.75  # of the clearance
_END_REGION = 0.05  # m of the TCP's distance from the start or the goal, at most
_MIDDLE_SAMPLES = 30
_SPACING, _MAX_BEND = 0.01, 0.05  # between the rows of a path: rad or m, and the change of direction in rad
_BLEND_SHARES = (0.5, 0.3, 0.15, 0.07, 0.03, 0.01)  # of the shorter line at a corner
_MAX_DEVIATION = 1e-4  # rad or m, of a trajectory from its path


def ik_goals(robot: Robot, pose: Array, near: Array, any_branch: bool = True) -> Array:
    """Returns configurations, (k, n), that put the TCP at a (4, 4) pose, the nearest to `near` first; k = 0 if none.

    They are all solutions of a closed form, or several numerical ones, and some with a joint at another whole turn.
    An arm with too few joints meets the orientation as nearly as it can; see `InverseKinematics.nearest`.
    """
    chain = robot.chain
    exact = robot.ik(pose, near) if any_branch and not chain.freedom.turns else []
    solutions = list(exact if len(exact) else robot.inverse.nearest(pose, near, any_branch))
    size = 6 if len(exact) else chain.controlled_axes
    if solutions and (chain.freedom.spare or not robot.inverse.solver(size).form):
        reached = robot.fk(solutions[0])
        tried = (descend(chain, reached, size, seed) for seed in islice(seeds(chain, near), _IK_STARTS))
        solutions += [q for q, error in tried if error < ROUNDING_TOLERANCE]
    nearest: list[Array] = []
    for q in (robot.choose([solution], near) for solution in solutions):
        if all(np.abs(q - other).max() > 1e-3 for other in nearest):
            nearest.append(q)

    def travel(q: Array) -> float:
        return float(np.linalg.norm(q - near))

    turned = sorted((other for q in nearest for other in _other_turns(robot, q, near)), key=travel)
    return np.reshape(sorted(nearest + turned[:_OTHER_TURNS], key=travel), (-1, robot.dof))


def plan_path(
    model: CollisionModel,
    start: ArrayLike,
    goals: ArrayLike,
    clearance: float = DEFAULT_CLEARANCE,
    rng: np.random.Generator | None = None,
) -> Array:
    """Returns a path, (N, n), from `start` to one of `goals`, (k, n), on which all things stay `clearance` apart, m.

    The arm's own links need at most 4 mm between them.
    Things that are nearer at the start or the goal keep most of that distance while the tool moves away in a line.
    The same `rng` state gives the same path. Raises InputError, which says what is in the way, if no path is found.
    """
    robot, rng = model.robot, rng or np.random.default_rng(0)
    start, goals = _checked_ends(model, start, goals, clearance)
    # A joint that swings much of the arm counts for more than one that turns the tool.
    levers = model.shape_pairs.levers.max(axis=0, initial=1e-9)
    weights = np.maximum(levers / levers.max(), _MIN_WEIGHT)
    goals = goals[np.argsort(np.linalg.norm((goals - start) * weights, axis=1), kind="stable")][:_MAX_GOALS]
    if np.abs(goals[0] - start).max() < 1e-9:
        return np.array([start, goals[0]])

    full = FreeSpace.of(model, clearance, start)
    near_start, near_goal = full.relaxed_at(start), full.relaxed_at(goals[0])
    is_short = levers @ np.abs(goals[0] - start) < 4 * clearance
    if is_short and near_start.union(near_goal).is_clear(np.array([start, goals[0]])):
        return np.array([start, goals[0]])
    space, departure = full, retreat(robot, full, start)
    if departure is None:
        space, departure = near_start, start[None]
    arrivals = [path[::-1] for goal in goals if (path := retreat(robot, space, goal)) is not None]
    if not arrivals:
        space, arrivals = reduce(FreeSpace.union, map(space.relaxed_at, goals)), list(goals[:, None])

    entries = np.array([path[0] for path in arrivals])
    middle, space = _search(model, space, departure[-1], entries, weights, rng, clearance)
    middle = shortened(space, middle, weights, rng)
    arrival = arrivals[int(np.abs(entries - middle[-1]).sum(axis=1).argmin())]
    spaces = [
        *[space.union(near_start)] * (len(departure) - 1),
        *[space] * (len(middle) - 1),
        *[space.relaxed_at(arrival[-1])] * (len(arrival) - 1),
    ]
    return _with_round_corners(np.vstack([departure, middle[1:], arrival[1:]]), spaces)


def missed_clearance(model: CollisionModel, path: Array, clearance: float) -> Nearest | None:
    """Returns the nearest approach to a body in the middle third of a path, (N, n), if clearly under `clearance`, m.

    Points near the start or the goal do not count. Nor do things that are near in every configuration.
    """
    pairs = model.shape_pairs
    with_body = pairs.all[pairs_with_body(model)]
    path = _resampled(path)
    rows = np.unique((np.linspace(1 / 3, 2 / 3, _MIDDLE_SAMPLES) * (len(path) - 1)).round().astype(int))
    ends = np.array([model.robot.fk(q)[:3, 3] for q in path[[0, -1]]])
    radius = min(3 * clearance, _END_REGION)
    middle = [q for q in path[rows] if np.linalg.norm(model.robot.fk(q)[:3, 3] - ends, axis=1).min() > radius]
    if not middle or not len(with_body):
        return None
    least = np.min([pairs.distances(q, clearance, with_body) for q in middle], axis=0)
    if not (too_near := least < _CLEARLY_LESS * clearance).any():
        return None
    wanted = FreeSpace.of(model, clearance, path[0]).clearances[with_body]
    if not (too_near & (wanted >= clearance)).any():
        return None
    nearest = int(np.where(np.isfinite(wanted), least, inf).argmin())
    return Nearest(float(least[nearest]), *pairs.labels(int(with_body[nearest])))


def time_path(robot: Robot, path: Array, pace: float = 1.0) -> Trajectory:
    """Returns a trajectory along a path, (N, n), from rest to rest, at the share `pace` of the joints' rated speeds.

    It stays within 0.1 mrad, or 0.1 mm, of the straight lines between the rows. So it stops at a sharp corner.
    """
    slowed = copy(robot)
    slowed.max_speed, slowed.max_acceleration = pace * robot.max_speed, pace**2 * robot.max_acceleration
    path = _resampled(path)
    return Chained(_timed_parts(slowed, path)) if len(path) > 1 else Still(path[0])


def _other_turns(robot: Robot, q: Array, near: Array) -> list[Array]:
    """q with one or more joints turned the other way round from `near`, where their limits allow that."""
    other = q - 2 * np.pi * np.where(q > near, 1, -1)
    legal = (robot.lower <= other) & (other <= robot.upper) & ~np.array(robot.prismatic)
    values = [(one, two) if both else (one,) for one, two, both in zip(q, other, legal)]
    return [np.array(each) for each in product(*values)][1:]


def _checked_ends(
    model: CollisionModel, start: ArrayLike, goals: ArrayLike, clearance: float
) -> tuple[Array, Array]:
    """The start, and the goals at which nothing overlaps."""
    robot = model.robot
    if not 0 <= clearance < inf:
        raise InputError(f"a clearance is a distance of 0 or more, not {clearance}")
    if not np.size(goals):
        raise InputError("there is no goal to plan a path to: it is out of reach, within the joints' limits")
    start = robot.chain.finite_joints(start, "the start")
    rows = [robot.chain.finite_joints(goal, "a goal") for goal in np.atleast_2d(goals)]
    for goal in rows:
        robot.require_within_limits(goal)

    def overlap(q: Array) -> str:
        distance, thing, other = model.nearest(q)
        return f"{thing} is {-1e3 * distance:.1f} mm inside {other}"

    if not model.is_clear(start, -_CONTACT_DEPTH):
        raise InputError(f"there is no path: at the start, {overlap(start)}")
    if not (clear := [goal for goal in rows if model.is_clear(goal, -_CONTACT_DEPTH)]):
        best = max(rows, key=lambda goal: model.nearest(goal).distance)
        others = f", in the best of the {len(rows)} configurations that reach it" if len(rows) > 1 else ""
        raise InputError(f"there is no path: at the goal, {overlap(best)}{others}")
    return start, np.array(clear)


def _search(
    model: CollisionModel,
    space: FreeSpace,
    start: Array,
    goals: Array,
    weights: Array,
    rng: np.random.Generator,
    clearance: float,
) -> tuple[Array, FreeSpace]:
    """The corners of a path, and the space in which it was found. A short detour is preferred to a far goal."""
    distances = np.linalg.norm((goals - start) * weights, axis=1)
    nearest = goals[distances <= _NEARLY_AS_NEAR * distances.min()]
    for goal in nearest:
        if space.is_clear(line := np.array([start, goal])):
            return line, space

    def trees(ends: Array) -> RrtConnect:
        return RrtConnect(start, ends, sampling_range(model.robot, np.vstack([start, ends])), weights, rng)

    to_all = trees(goals)
    stages = (trees(nearest), space, _LINES_TO_NEAREST), (to_all, space, _LINES_TO_ALL)
    for search, searched, max_lines in (*stages, (to_all, space.finer(), _LINES_NARROW)):
        if (path := search.search(searched, max_lines)) is not None:
            return path, searched
    blocked = Counter(space.pairs.labels(pair) for pair in to_all.blocking_pairs().elements())
    in_the_way = "; ".join(f"{other} stops {thing}" for (thing, other), _ in blocked.most_common(3))
    raise InputError(
        f"no path with a clearance of {1e3 * clearance:g} mm was found: {in_the_way or 'the goal is too far'}. "
        "Move what is in the way, ask for less clearance, or give a point to pass through"
    )


def _with_round_corners(corners: Array, spaces: Sequence[FreeSpace]) -> Array:
    """Replaces each corner by the widest parabola that is clear. `spaces` holds the space of each straight line."""
    points = [corners[:1]]
    for before, corner, after, (space_in, space_out) in zip(
        corners, corners[1:], corners[2:], pairwise(spaces)
    ):
        space, legs = space_in.union(space_out).finer(), np.array([before, after]) - corner
        lengths = np.linalg.norm(legs, axis=1)
        sizes = lengths.min() * np.array(_BLEND_SHARES if lengths.min() > 1e-9 else [])
        blends = (_parabola(corner, size * legs / lengths[:, None]) for size in sizes)
        clear = (
            blend for blend in blends if space.contains(blend[len(blend) // 2]) and space.is_clear(blend)
        )
        points.append(next(clear, corner[None]))
    return _resampled(np.vstack([*points, corners[-1]]))


def _parabola(corner: Array, legs: Array) -> Array:
    """Points of q(u) = corner + (1 − u)² legs[0] + u² legs[1], for u from 0 to 1. The legs are equally long."""
    size, chord = np.linalg.norm(legs[0]), np.linalg.norm(legs[0] - legs[1])
    # The direction changes fastest in the middle, at 4 tan(θ/2) for a corner that turns by θ.
    turn_rate = 4 * np.linalg.norm(legs.sum(axis=0)) / max(chord, 0.1 * size)
    u = np.linspace(0, 1, ceil(max(2 * size / _SPACING, turn_rate / _MAX_BEND)) + 2)[:, None]
    return corner + (1 - u) ** 2 * legs[0] + u**2 * legs[1]


def _resampled(path: Array) -> Array:
    """The same path with no row repeated, and with rows at most `_SPACING` apart."""
    rows = [path[:1]]
    for start, end in pairwise(path):
        if (length := np.linalg.norm(end - start)) > 1e-9:
            rows.append(np.linspace(start, end, ceil(length / _SPACING - 1e-9) + 1)[1:])
    return np.vstack(rows)


def _timed_parts(robot: Robot, path: Array) -> list[Trajectory]:
    """Times one spline through the rows. Where that would leave the path, it is cut at its sharpest corner."""
    from scipy.interpolate import CubicSpline  # slow to import

    steps = np.diff(path, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    s = np.concatenate([[0], lengths.cumsum()]) / lengths.sum()
    # A cubic is within h² max|q″| / 8 of its chord, and q″ is largest at a knot.
    curvature = np.abs(CubicSpline(s, path)(s, 2)).max(axis=1)
    deviations = np.diff(s) ** 2 * np.maximum(curvature[:-1], curvature[1:]) / 8
    if len(path) == 2 or deviations.max() <= _MAX_DEVIATION:
        return [TimedPath(robot, s, path, top_rate=1e3, top_rate_change=1e6)]
    bends = np.linalg.norm(np.diff(steps / lengths[:, None], axis=0), axis=1)
    corner = 1 + int((bends * np.maximum(lengths[:-1], lengths[1:])).argmax())
    return _timed_parts(robot, path[: corner + 1]) + _timed_parts(robot, path[corner:])
