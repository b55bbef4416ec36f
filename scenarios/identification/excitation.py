"""An exciting trajectory for identifying an arm's parameters, within its limits and clear of itself and the floor."""

from collections.abc import Callable
from itertools import compress
from math import pi
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...assets.shapes import box
from ...sim.diagnostics import Diagnostic, note, warning
from ...sim.errors import InputError
from ...sim.input.units import Dimension
from ...sim.input.value_types import read_vector
from ...sim.model import Robot
from ...sim.model.collision import CollisionModel, Obstacle
from .fit import links_of
from .regressor import body_regressors

CANDIDATES = 400
KNOT = 0.1  # s between the points that the path goes through
_HARMONICS, _FUNDAMENTAL, _FADE = 5, 0.1, 2.0
# The fractions of each rating, and of the way to each end of a range, that are used.
_RATING_USED, _RANGE_USED = 0.5, 0.85
_EFFORT_USED = 0.8
# Assumed where the description has no speed limit, rad/s or m/s; and no shapes, m.
_SPEED, _RADIUS = 2.0, 0.05
MARGIN = 0.05


class Excitation(NamedTuple):
    """t, (N,), and q, (N, n), from rest to rest at the same place."""

    t: Array
    q: Array
    diagnostics: list[Diagnostic]


def centre_of(robot: Robot, given: str | None) -> Array:
    """The joint values in `given`; or home, but mid-range for a joint that is near a limit there."""
    if given is None:
        to_limit = np.minimum(robot.home - robot.lower, robot.upper - robot.home)
        near = to_limit < np.minimum(0.25 * (robot.upper - robot.lower), 1)
        middle = np.add(robot.lower, robot.upper, where=near, out=0 * robot.home) / 2
        return np.where(near, middle, robot.home)
    try:
        dimensions: list[Dimension] = ["length" if slides else "angle" for slides in robot.prismatic]
        q = read_vector(given.strip("[]").split(","), dimensions)
        robot.require_within_limits(q)
    except ValueError as error:
        raise InputError(f"--start: {error}") from None
    return q


def excite(
    robot: Robot,
    centre: Array,
    floor: float,
    duration: float,
    seed: int = 0,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Excitation:
    """A sum of sines about `centre`, faded in and out. A random search raises log det(1 + YᵀY), for the regressor Y.

    Each link keeps `MARGIN` from the floor and from the others, or most of what it has at the centre if that is less.
    """
    t, rng = np.linspace(0, duration, round(duration / KNOT) + 1), np.random.default_rng(seed)
    angles = 2 * pi * _FUNDAMENTAL * np.outer(t, np.arange(1, _HARMONICS + 1))
    ramp = (np.minimum(t, duration - t) / _FADE).clip(0, 1)
    waves = np.hstack([np.sin(angles), np.cos(angles)]) * (ramp**3 * (10 - 15 * ramp + 6 * ramp**2))[:, None]
    sigma = np.concatenate([link.prior_sigma for link in links_of(robot)])

    def trajectory(weights: Array, size: float) -> tuple[Array, Array, Array]:
        """Each joint's swing is scaled to the first limit that it meets."""
        swing = waves @ weights
        speed = np.gradient(swing, t, axis=0)
        acceleration = np.gradient(speed, t, axis=0)
        max_speed = np.where(np.isfinite(robot.max_speed), robot.max_speed, _SPEED)
        allowed = [
            _RANGE_USED * np.minimum(robot.upper - centre, pi) / swing.max(axis=0),
            _RANGE_USED * np.maximum(robot.lower - centre, -pi) / swing.min(axis=0),
            _RATING_USED * max_speed / abs(speed).max(axis=0),
            _RATING_USED * robot.max_acceleration / abs(acceleration).max(axis=0),
        ]
        scale = size * np.min(allowed, axis=0)
        return centre + scale * swing, scale * speed, scale * acceleration

    def information(motion: tuple[Array, Array, Array]) -> float:
        rows = slice(0, round((_FADE + 1 / _FUNDAMENTAL) / KNOT), 2)
        regressor = (body_regressors(robot, *(each[rows] for each in motion)) * sigma).reshape(-1, len(sigma))
        return float(np.linalg.slogdet(np.eye(len(sigma)) + 100 * regressor.T @ regressor)[1])

    clear, diagnostics = _clearance(robot, centre, floor)
    best: tuple[float, Array, float] | None = None
    amplitudes = np.tile(1 / np.arange(1, _HARMONICS + 1), 2)[:, None]
    for index in range(CANDIDATES):
        on_progress(index)
        change = amplitudes * rng.normal(size=(2 * _HARMONICS, robot.dof))
        if best:
            weights = best[1] + 0.5 * change * (rng.random(robot.dof) < 0.4)
            size = min(1.0, best[2] * rng.uniform(0.98, 1.15))
        else:
            weights, size = change, 0.9**index
        motion = trajectory(weights, size)
        if (value := information(motion)) > (best[0] if best else -np.inf):
            efforts = abs(robot.inverse_dynamics(*motion)) <= _EFFORT_USED * robot.max_effort
            if efforts.all() and clear(motion[0]):
                best = value, weights, size
    if not best or np.ptp((q := trajectory(*best[1:])[0]), axis=0).max() < 0.05:
        message = "no motion from this start is clear and within the drives' limits. Give another --start."
        raise InputError(message)
    if cramped := list(compress(robot.joint_names, np.ptp(q, axis=0) < np.where(robot.prismatic, 0.01, 0.1))):
        message = f"{', '.join(cramped)} can hardly move from this start; --start gives another."
        diagnostics.append(note("poor_excitation", message))
    return Excitation(t, q, diagnostics)


def _clearance(robot: Robot, centre: Array, floor: float) -> tuple[Callable[[Array], bool], list[Diagnostic]]:
    """A test of whether (N, n) poses are clear, and what it has to assume."""
    slab = Obstacle.of_shapes("floor", [box((0, 0, floor - 0.5), (40, 40, 1), "steel")])
    model = CollisionModel(robot, [slab], rod_radius=_RADIUS)
    pairs = model.shape_pairs
    owners = [(pairs.shapes[one].owner, pairs.shapes[other].owner) for one, other in pairs.pairs]
    # All the shapes of two links share the least distance of those links.
    nearest: dict[tuple[str, str], float] = {}
    for links, distance in zip(owners, pairs.distances(centre, MARGIN)):
        nearest[links] = min(nearest.get(links, MARGIN), distance)
    at_centre = np.array([nearest[links] for links in owners])
    with_floor = np.array([pairs.shapes[other].label == slab.label for _, other in pairs.pairs], bool)
    with_rod = np.array([not set(links).isdisjoint(model.rods) for links in owners], bool)
    if (at_centre[~with_floor & ~with_rod] < -1e-3).any() or robot.fk(centre)[2, 3] < floor - 1e-3:
        message = "at its start the arm is inside itself or the floor. Give another --start or --floor."
        raise InputError(message)
    least = np.where(at_centre >= MARGIN, MARGIN, at_centre - 0.2 * abs(at_centre) - 1e-6)
    # A link may start in the floor: a shoulder's housing does, where the base's frame is not at its foot.
    least[sunk := with_floor & ~with_rod & (at_centre < 1e-3)] = -np.inf

    def clear(q: Array) -> bool:
        low = robot.chain.positions(q)[:, 2].min() < min(floor + MARGIN, robot.fk(centre)[2, 3] - 1e-6)
        return not low and all((pairs.distances(pose, least) >= least).all() for pose in q)

    diagnostics = list(model.diagnostics)
    if sunk.any():
        message = "a link reaches the floor at the start, so it is not kept clear of it. --floor lowers that."
        diagnostics.append(warning("link_in_floor", message))
    return clear, diagnostics
