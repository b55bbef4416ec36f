"""Chooses the arm's posture over the lever, and a way there that is clear of the lock."""

from collections.abc import Iterator
from itertools import islice, product
from math import inf, pi

import numpy as np

from ...assets.frames import Array, transform
from ...assets.shapes import rod
from ...sim.model import Robot
from ...sim.model.collision import CollisionModel, Obstacle
from ...sim.model.collision.shapes import TOOL
from ...sim.model.ik.numeric import ROUNDING_TOLERANCE, descend, seeds
from .lever import Lever

# A corner casting and its stand fit in a cylinder about the shaft: its radius, and its depth under the top face, m.
_CASTING_RADIUS, _CASTING_DEPTH = 0.17, 0.14
_LEVER_OVERHANG = 0.02  # the most by which a lever reaches past its knob's centre, m
# A posture scores 1 with this distance from the cylinder, m, and from the joint limits, rad, and this σ_min of J.
_GOOD_CLEARANCE, _GOOD_LIMIT_DISTANCE, _GOOD_SINGULAR_VALUE = 0.04, 0.15, 0.08
_MIN_SCORE = 0.1  # the lowest that is accepted
_ROUTE_CLEARANCE = 0.04  # m, from the cylinder
_CLEARANCE_TOLERANCE = 0.002  # m, so that the path's own ends pass the check
_SPINS = (0, pi / 2, -pi / 2, pi)  # the socket is round
_SEEDS, _DETOURS = 10, 200  # how many starts of the numerical IK, and how many random via points, are tried


def postures(robot: Robot, lever: Lever, q: Array, height: float) -> Iterator[Array]:
    """Joints, (n,), that hold the socket at a height over the knob, and from which the whole turn can be made.

    First come those that score at least 1, the nearest to q first; then the rest, the best score first.
    """
    poorer, links = [], _collision_model(robot, lever).allowing(TOOL, "'lock'")
    for posture in _solutions(robot, lever.over(0, height, robot.fk(q)), q):
        if (score := _posture_score(links, lever, posture)) >= 1:
            yield posture
        elif score > _MIN_SCORE:
            poorer.append((score, posture))
    yield from (posture for _, posture in sorted(poorer, key=lambda pair: -pair[0]))


def route(robot: Robot, lever: Lever, q: Array, height: float) -> list[Array] | None:
    """The corners of a path in joint space, from q to one of the `postures`. None if none is clear of the lock."""
    model = _collision_model(robot, lever)
    # A path may begin and end nearer than it should pass.
    at_start = min(_ROUTE_CLEARANCE, model.nearest(q).distance)
    for goal in postures(robot, lever, q, height):
        clearance = min(at_start, model.nearest(goal).distance) - _CLEARANCE_TOLERANCE
        if not model.first_collision((q, goal), clearance):
            return [goal]
        spread = np.random.default_rng(0).normal(size=(_DETOURS, robot.dof))
        for offset in spread * np.linspace(0.2, 1.2, _DETOURS)[:, None]:
            via = np.clip((q + goal) / 2 + offset, robot.lower, robot.upper)
            if not model.first_collision((q, via, goal), clearance):
                return [via, goal]
    return None


def _solutions(robot: Robot, pose: Array, q: Array) -> list[Array]:
    """The IK solutions for `pose` at each spin of the socket about its axis, those nearest to q first."""
    poses = [(spin, pose @ transform(rpy=(0, 0, spin))) for spin in _SPINS]
    if robot.chain.freedom.full and not robot.inverse.solver(6).form:
        starts = product(poses, islice(seeds(robot.chain, q), _SEEDS))
        tried = [(spin, *descend(robot.chain, spun, 6, seed)) for (spin, spun), seed in starts]
        found = [(spin, solution) for spin, solution, error in tried if error < ROUNDING_TOLERANCE]
    else:
        found = [(spin, solution) for spin, spun in poses for solution in robot.inverse.nearest(spun, q)]
    near = [(spin, robot.choose([solution], q)) for spin, solution in found]
    return [solution for _, solution in sorted(near, key=lambda one: one[0] ** 2 + np.sum((one[1] - q) ** 2))]


def _posture_score(links: CollisionModel, lever: Lever, q: Array) -> float:
    """The lowest of the three scores, from q down to the knob and through the turn. 0 if the arm cannot follow."""
    robot = links.robot
    chain, pose, path = robot.chain, robot.fk(q), [q]
    if not chain.freedom.full:
        return 1.0  # it has no choice to make
    for angle in np.linspace(0, lever.travel, 5):
        pose[:3, 3] = lever.knob(angle)
        q, error = descend(chain, pose, 6, q)
        if error > ROUNDING_TOLERANCE:
            return 0.0
        path.append(q)
    clearance_score = min(links.nearest(q).distance for q in path) / _GOOD_CLEARANCE
    limit_distance = np.minimum(path - robot.lower, robot.upper - path)[:, ~np.array(robot.prismatic)]
    if chain.freedom.spare:  # redundant joints can make up for a joint that rests on its limit
        limit_distance += 2 * _MIN_SCORE * _GOOD_LIMIT_DISTANCE
    least_singular_value = min(robot.inverse.gains(q)[-1] for q in path)
    limit_score = limit_distance.min(initial=inf) / _GOOD_LIMIT_DISTANCE
    return min(clearance_score, limit_score, least_singular_value / _GOOD_SINGULAR_VALUE)


def _collision_model(robot: Robot, lever: Lever) -> CollisionModel:
    """The arm and the cylinder round the lock."""
    ends = (-lever.knob_height - _CASTING_DEPTH, lever.knob_radius)
    bottom, top = (lever.pivot + height * lever.axes[:, 2] for height in ends)
    radius = max(_CASTING_RADIUS, lever.radius + _LEVER_OVERHANG)
    lock = Obstacle.of_shapes("lock", [rod(bottom, top, radius, "steel")])
    return CollisionModel(robot, [lock], self_collision=False)
