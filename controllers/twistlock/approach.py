"""Chooses the arm's posture over the lever, and a way there that is clear of the lock."""

from collections.abc import Iterator
from itertools import islice, product
from math import inf, pi

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.twistlock import KNOB_HEIGHT, KNOB_RADIUS
from ...sim.model import Robot
from ...sim.model.ik.numeric import TYPED, descend, seeds
from .lever import Lever

# The lock, its casting and its stand fit in a drum about the shaft: its radius, and its ends from the knob's centre.
_DRUM_RADIUS, _DRUM_ENDS = 0.17, (-KNOB_HEIGHT - 0.14, KNOB_RADIUS)
# Ample room: of the lines between the joints from that drum, m; of a joint from its limits, rad; and J's least gain.
_CLEAR, _OFF_LIMITS, _AGILE = 0.09, 0.15, 0.08
# The shares of ample room that will do at a pinch: from the lock, and from the others.
_LEAST_CLEAR, _LEAST_ROOM = 0.6, 0.1
_SLACK = 0.002
_SPINS = (0, pi / 2, -pi / 2, pi)  # the socket is round
_SEEDS, _DETOURS = 10, 200


def postures(robot: Robot, lever: Lever, q: Array, height: float) -> Iterator[Array]:
    """Joints, (n,), that hold the socket at a height over the knob, and from which the whole turn can be made.

    First come those with ample room, the nearest to q first; then the rest, the roomiest first.
    """
    cramped = []
    for posture in _solutions(robot, lever.over(0, height, robot.fk(q)), q):
        if (room := _room(robot, lever, posture)) >= 1:
            yield posture
        elif room > _LEAST_ROOM:
            cramped.append((room, posture))
    yield from (posture for _, posture in sorted(cramped, key=lambda pair: -pair[0]))


def route(robot: Robot, lever: Lever, q: Array, height: float) -> list[Array] | None:
    """The corners of a path in joint space, from q to one of the `postures`. None if none is clear of the lock."""
    # It may begin and end nearer than it should pass.
    needed = min(_LEAST_CLEAR * _CLEAR, _clearance(robot, lever, q[None]), height - KNOB_RADIUS) - _SLACK

    def clear(*corners: Array) -> bool:
        legs = np.linspace(corners[:-1], corners[1:], 40).reshape(-1, robot.dof)
        return _clearance(robot, lever, legs) >= needed

    for goal in postures(robot, lever, q, height):
        if clear(q, goal):
            return [goal]
        spread = np.random.default_rng(0).normal(size=(_DETOURS, robot.dof))
        for offset in spread * np.linspace(0.2, 1.2, _DETOURS)[:, None]:
            if clear(q, via := np.clip((q + goal) / 2 + offset, robot.lower, robot.upper), goal):
                return [via, goal]
    return None


def _solutions(robot: Robot, pose: Array, q: Array) -> list[Array]:
    """For each spin of the socket about its axis. The least travel comes first."""
    poses = [(spin, pose @ transform(rpy=(0, 0, spin))) for spin in _SPINS]
    if robot.chain.freedom.full and not robot.inverse.solver(6).form:
        starts = product(poses, islice(seeds(robot.chain, q), _SEEDS))
        tried = [(spin, *descend(robot.chain, spun, 6, seed)) for (spin, spun), seed in starts]
        found = [(spin, solution) for spin, solution, miss in tried if miss < TYPED]
    else:
        found = [(spin, solution) for spin, spun in poses for solution in robot.inverse.nearest(spun, q)]
    near = [(spin, robot.choose([solution], q)) for spin, solution in found]
    return [solution for _, solution in sorted(near, key=lambda one: one[0] ** 2 + np.sum((one[1] - q) ** 2))]


def _room(robot: Robot, lever: Lever, q: Array) -> float:
    """The least share of ample room, down on to the knob and all through the turn. 0 if the arm cannot follow."""
    chain, pose, path = robot.chain, robot.fk(q), [q]
    if not chain.freedom.full:
        return 1.0  # it has no choice to make
    for angle in np.linspace(0, lever.travel, 5):
        pose[:3, 3] = lever.knob(angle)
        q, miss = descend(chain, pose, 6, q)
        if miss > TYPED:
            return 0.0
        path.append(q)
    if (clear := _clearance(robot, lever, np.array(path), tool=False) / _CLEAR) < _LEAST_CLEAR:
        return 0.0
    off_limits = np.minimum(path - robot.lower, robot.upper - path)[:, ~np.array(robot.prismatic)]
    if chain.freedom.spare:  # they can steer round a joint that rests on its limit
        off_limits += 2 * _LEAST_ROOM * _OFF_LIMITS
    agility = min(robot.inverse.gains(q)[-1] for q in path)
    return min(clear, off_limits.min(initial=inf) / _OFF_LIMITS, agility / _AGILE)


def _clearance(robot: Robot, lever: Lever, path: Array, tool: bool = True) -> float:
    """The least distance from the drum of the lines between the joints, and on to the TCP, over (N, n) joints."""
    joints = robot.chain.skeleton(path)[:, : None if tool else -1]
    points = (np.linspace(joints[:, :-1], joints[:, 1:], 8) - lever.pivot) @ lever.axes
    beside = np.hypot(points[..., 0], points[..., 1]) - _DRUM_RADIUS
    beyond = np.maximum(_DRUM_ENDS[0] - points[..., 2], points[..., 2] - _DRUM_ENDS[1])
    outside = np.hypot(np.maximum(beside, 0), np.maximum(beyond, 0))
    return float((outside + np.minimum(np.maximum(beside, beyond), 0)).min())
