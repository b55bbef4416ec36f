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
# Without a closed form, one numerical solution is tried in place of this many poses, since it costs as much.
_POSES_PER_DESCENT = 15


class Aim(NamedTuple):
    """A goal for the tool: the TCP's `point`, (3,), and the unit `direction` of its z axis, or None for any."""

    point: Array
    direction: Array | None = None

    def error(self, robot: Robot, q: Array) -> Array:
        """Aim minus actual, in m: (3,) or (6,), or a row of that for each row of q."""
        pose = robot.fk(q)
        gap = self.point - pose[..., :3, 3]
        if self.direction is None:
            return gap
        return np.concatenate([gap, _LEVER * (self.direction - pose[..., :3, 2])], axis=-1)

    def jacobian(self, robot: Robot, q: Array) -> Array:
        """−∂error/∂q, (3 or 6, n)."""
        jacobian = robot.jacobian(q)
        if self.direction is None:
            return jacobian[:3]
        return np.vstack([jacobian[:3], _LEVER * pin.skew(-robot.fk(q)[:3, 2]) @ jacobian[3:]])

    def step(self, robot: Robot, q: Array, weights: Array) -> Array:
        """Δq = W⁻¹ (J W⁻¹)⁺ Δx, for the joints' `weights` W. Joints stop at their limits, and the rest compensate."""
        jacobian, error = self.jacobian(robot, q), self.error(robot, q)
        step, free = np.zeros(len(q)), np.ones(len(q))
        for _ in range(3):
            weighted = jacobian * free / weights
            correction = np.linalg.lstsq(weighted, error - jacobian @ step, rcond=1e-5)[0] / weights
            wanted = step + correction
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

    def lattice_points_near(self, lattice: Lattice, q: Array, width: int = 1) -> tuple[Array, Array]:
        """The lattice points round q, with all joints' roundings tried together, and their misses; best first."""
        moves_tip = np.abs(self.jacobian(lattice.robot, q)).max(axis=0) > 1e-9
        points = lattice.around(q, moves_tip, width)
        errors = np.linalg.norm(self.error(lattice.robot, lattice.joints(points)), axis=1)
        order = np.argsort(errors.round(10), kind="stable")
        return points[order], errors[order]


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
        q = _by_descent(robot, aim, near, count // _POSES_PER_DESCENT)
    if rolls_freely:
        q[:, -1] = near[-1]
    turns = q + 2 * np.pi * np.round((near - q) / (2 * np.pi))
    q = np.where((turns >= robot.lower) & (turns <= robot.upper), turns, q)
    # A descent may stall, and the closed form lets a pose that is slightly out of reach pass as a rounded one.
    q = q[np.linalg.norm(aim.error(robot, q), axis=1) < 1e-7]
    return q[np.argsort(np.abs(q - near).max(axis=1).round(9), kind="stable")]


def _by_closed_form(robot: Robot, aim: Aim, near: Array, count: int, rolls_freely: bool) -> Array:
    """Every solution for the aim's direction, or for `count` directions, with the tool rolled round each."""
    axes = directions(count) if aim.direction is None else aim.direction[None]
    rolls = [0.0] if rolls_freely else np.linspace(0, 2 * np.pi, 24 if len(axes) == 1 else 4, endpoint=False)
    spins = [transform(rpy=(0, 0, roll)) for roll in rolls]
    poses = np.array([z_along(axis, aim.point) @ spin for axis in axes for spin in spins])
    return np.vstack(robot.inverse.solver(6).solve_many(poses, np.tile(near, (len(poses), 1)), typed=False))


def _by_descent(robot: Robot, aim: Aim, near: Array, count: int) -> Array:
    """Where descents end that start at `near` and at other postures, `count` in all and always the same."""
    starts = islice(seeds(robot.chain, near), count)
    return np.array([aim.solve(robot, start, np.ones(robot.dof), steps=30) for start in starts])
