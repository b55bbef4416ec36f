"""Putting the tip on a point, with the tool's direction given or free."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from ....assets.frames import Array, pin, transform, z_along
from ....sim.model import Robot
from ....sim.model.ik.numeric import seeds
from .lattice import Lattice

# An error of the tool's direction counts as that of a point this far along it, m.
_LEVER = 0.02
# Without a closed form, one descent is tried in place of this many poses.
_POSES_A_DESCENT = 15


class Aim(NamedTuple):
    """Where the TCP should be, (3,), and the unit vector that its z axis should have; None is free."""

    point: Array
    direction: Array | None = None

    def miss(self, robot: Robot, q: Array) -> Array:
        """Aim minus actual, in m: (3,) or (6,), or a row of that for each row of q."""
        pose = robot.fk(q)
        gap = self.point - pose[..., :3, 3]
        if self.direction is None:
            return gap
        return np.concatenate([gap, _LEVER * (self.direction - pose[..., :3, 2])], axis=-1)

    def jacobian(self, robot: Robot, q: Array) -> Array:
        """−∂miss/∂q, (3 or 6, n)."""
        jacobian = robot.jacobian(q)
        if self.direction is None:
            return jacobian[:3]
        return np.vstack([jacobian[:3], _LEVER * pin.skew(-robot.fk(q)[:3, 2]) @ jacobian[3:]])

    def step(self, robot: Robot, q: Array, weights: Array) -> Array:
        """dq = W⁻¹ (J W⁻¹)⁺ dx. A joint that it would take past a limit stops there, and the rest make up for it."""
        jacobian, miss = self.jacobian(robot, q), self.miss(robot, q)
        step, free = np.zeros(len(q)), np.ones(len(q))
        for _ in range(3):
            more = np.linalg.lstsq(jacobian * free / weights, miss - jacobian @ step, rcond=1e-5)[0] / weights
            wanted = step + more
            step = np.clip(q + wanted, robot.lower, robot.upper) - q
            stopped = np.abs(step - wanted) > 1e-12
            if not stopped.any():
                break
            free = free * ~stopped
        return step

    def solve(self, robot: Robot, q: Array, weights: Array, steps: int = 12) -> Array:
        """The nearby joint values that meet the aim, or come nearest. A step is cut to a third of a radian."""
        for _ in range(steps):
            step = self.step(robot, q, weights)
            size = float(np.abs(step).max())
            q = q + step / max(1.0, 3 * size)
            if size <= 1e-6:
                break
        return q

    def roundings(self, lattice: Lattice, q: Array, width: int = 1) -> tuple[Array, Array]:
        """The lattice points round q, with all joints' roundings tried together, and their misses; best first."""
        matters = np.abs(self.jacobian(lattice.robot, q)).max(axis=0) > 1e-9
        points = lattice.around(q, matters, width)
        misses = np.linalg.norm(self.miss(lattice.robot, lattice.joints(points)), axis=1)
        order = np.argsort(misses.round(10), kind="stable")
        return points[order], misses[order]


def directions(count: int) -> Array:
    """(count, 3) unit vectors, spread evenly over the sphere."""
    z, turn = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])


def postures(robot: Robot, aim: Aim, near: Array, count: int = 300) -> Array:
    """(k, n) joint values that meet the aim, nearest first. The effort grows with `count`.

    Each angle is at the legal turn nearest to `near`.
    """
    rolls_freely = np.abs(Aim(aim.point, np.ones(3)).jacobian(robot, near)[:, -1]).max() < 1e-9
    if robot.inverse.solver(6).form:
        q = _by_closed_form(robot, aim, near, count, rolls_freely)
    else:
        q = _by_descent(robot, aim, near, count // _POSES_A_DESCENT)
    if rolls_freely:
        q[:, -1] = near[-1]
    turns = q + 2 * np.pi * np.round((near - q) / (2 * np.pi))
    q = np.where((turns >= robot.lower) & (turns <= robot.upper), turns, q)
    # A descent may stall, and the closed form lets a pose that is a hair out of reach pass as a rounded one.
    q = q[np.linalg.norm(aim.miss(robot, q), axis=1) < 1e-7]
    return q[np.argsort(np.abs(q - near).max(axis=1).round(9), kind="stable")]


def _by_closed_form(robot: Robot, aim: Aim, near: Array, count: int, rolls_freely: bool) -> Array:
    """Every solution for the aim's direction, or for `count` directions, with the tool rolled round each."""
    axes = directions(count) if aim.direction is None else aim.direction[None]
    rolls = [0.0] if rolls_freely else np.linspace(0, 2 * np.pi, 24 if len(axes) == 1 else 4, endpoint=False)
    poses = np.array(
        [z_along(axis, aim.point) @ transform(rpy=(0, 0, roll)) for axis in axes for roll in rolls]
    )
    return np.vstack(robot.inverse.solver(6).solve_many(poses, np.tile(near, (len(poses), 1)), typed=False))


def _by_descent(robot: Robot, aim: Aim, near: Array, count: int) -> Array:
    """Where descents end that start at `near` and at other postures, `count` in all and always the same."""
    starts = islice(seeds(robot.chain, near), count)
    return np.array([aim.solve(robot, start, np.ones(robot.dof), steps=30) for start in starts])
