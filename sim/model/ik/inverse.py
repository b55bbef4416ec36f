"""A chain's inverse kinematics and singularities: checks what is asked, and hands it to the right solver."""

from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ....assets.frames import Array
from ...errors import InputError
from ..chain import Chain
from ..rotations import as_pose, as_poses, pose_error
from .differential import settle
from .numeric import ROUNDING_TOLERANCE, descend, seeds
from .solver import Solver

_USAGE = "ik takes a (4, 4) pose or a (3,) position, or N of either"
_STARTS = 30


class InverseKinematics:
    def __init__(self, chain: Chain) -> None:
        self._chain, self._solvers = chain, {}

    def solver(self, size: int) -> Solver:
        """For whole poses (`size` 6) or positions (3). Made on first use, since that takes milliseconds."""
        if size not in self._solvers:
            self._solvers[size] = Solver(self._chain, size)
        return self._solvers[size]

    def solve(self, target: ArrayLike, near: ArrayLike) -> Array | list[Array]:
        """See `Robot.ik`."""
        try:
            target = np.asarray(target, float)
        except (TypeError, ValueError):
            raise InputError(f"{_USAGE}, made of numbers") from None
        if target.shape == (4, 4):
            return self.solver(6).solve(as_pose(target), self._chain.finite_joints(near, "near"))
        if target.shape == (3,):
            pose = _as_poses_at(target[None])[0]
            return self.solver(3).solve(pose, self._chain.finite_joints(near, "near"))
        if target.shape[1:] == (4, 4):
            return self.solver(6).solve_many(as_poses(target), self._hints(near, len(target)))
        if target.shape == (3, 3) and np.allclose(target @ target.T, np.eye(3), atol=1e-3):
            raise InputError(f"{_USAGE}; this looks like a rotation alone, so put it in a pose")
        if target.shape[1:] == (3,):
            return self.solver(3).solve_many(_as_poses_at(target), self._hints(near, len(target)))
        raise InputError(f"{_USAGE}; this has shape {target.shape}")

    def nearest(self, pose: Array, near: Array, any_branch: bool = True) -> Array:
        """(k, n) solutions for a (4, 4) pose, with the priorities of `ik_step`: k = 0 out of reach.

        With too few joints they meet its position, and its orientation as nearly as they can: on the first
        branch that is found from `near`, unless `any_branch`.
        """
        chain = self._chain
        if chain.freedom.full:
            return self.solver(6).solve(pose, near)
        if not chain.freedom.turns:
            return self.solver(3).solve(pose, near)
        if self.solver(6).form and len(exact := self.solver(6).solve(pose, near)):
            return exact
        best, least = np.empty((0, chain.dof)), np.inf
        for seed in islice(seeds(chain, near), _STARTS):
            q, miss = descend(chain, pose, 3, seed)
            if miss > ROUNDING_TOLERANCE:
                continue
            q = descend(chain, pose, 3, settle(chain, pose, q))[0]
            miss, turn = np.linalg.norm(pose_error(pose, chain.pose(q)).reshape(2, 3), axis=1)
            if miss < ROUNDING_TOLERANCE and turn < least - ROUNDING_TOLERANCE:
                best, least = q[None], turn
                if turn < ROUNDING_TOLERANCE or not any_branch:
                    break
        return best

    def singularity_measures(self, q: ArrayLike) -> dict[str, float]:
        """By name, a number that is zero at that singularity. All but 'other' change sign across it."""
        if (form := self.solver(6).form) is None:
            return {"other": float(self.gains(q)[-1])}
        theta = form.offsets + form.signs * self._chain.finite_joints(q, "q")
        return form.singularity_measures(theta.tolist())

    def gains(self, q: ArrayLike) -> Array:
        """J's singular values, largest first. For an arm that cannot turn its tool, those of the linear rows."""
        jacobian = self._chain.jacobian(self._chain.finite_joints(q, "q"))
        gains = np.linalg.svd(jacobian[: self._chain.controlled_axes], compute_uv=False)
        return gains[: max(1, self._chain.dof - self._chain.freedom.spare)]

    def _hints(self, near: ArrayLike, count: int) -> Array:
        dof = self._chain.dof
        if np.ndim(near) != 2:
            return np.broadcast_to(self._chain.finite_joints(near, "near"), (count, dof))
        hints = np.asarray(near, float)
        if hints.shape != (count, dof) or not np.isfinite(hints).all():
            raise InputError(f"near must be {dof} finite numbers, or {count} rows of them, one for each pose")
        return hints


def _as_poses_at(positions: Array) -> Array:
    if not np.isfinite(positions).all():
        raise InputError("a position is three finite numbers")
    poses = np.tile(np.eye(4), (len(positions), 1, 1))
    poses[:, :3, 3] = positions
    return poses
