"""Checks what `Robot.ik` is given, and hands it to the right solver."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ....assets.frames import Array
from ...errors import InputError
from ..rotations import as_pose, as_poses

if TYPE_CHECKING:
    from ..robot import Robot

_WANTED = "ik takes a (4, 4) pose or a (3,) position, or N of either"


def inverse_kinematics(robot: "Robot", target: ArrayLike, near: ArrayLike | None) -> Array | list[Array]:
    try:
        target = np.asarray(target, float)
    except (TypeError, ValueError):
        raise InputError(f"{_WANTED}, made of numbers") from None
    if target.shape == (4, 4):
        return robot._pose_solver.solve(as_pose(target), _hint(robot, near))
    if target.shape == (3,):
        return robot._position_solver.solve(_placed(target[None])[0], _hint(robot, near))
    if target.shape[1:] == (4, 4):
        return robot._pose_solver.solve_many(as_poses(target), _hints(robot, near, len(target)))
    if target.shape == (3, 3) and np.allclose(target @ target.T, np.eye(3), atol=1e-3):
        raise InputError(f"{_WANTED}; this looks like a rotation alone, so put it in a pose")
    if target.shape[1:] == (3,):
        return robot._position_solver.solve_many(_placed(target), _hints(robot, near, len(target)))
    raise InputError(f"{_WANTED}; this has shape {target.shape}")


def _placed(positions: Array) -> Array:
    if not np.isfinite(positions).all():
        raise InputError("a position is three finite numbers")
    poses = np.tile(np.eye(4), (len(positions), 1, 1))
    poses[:, :3, 3] = positions
    return poses


def _hint(robot: "Robot", near: ArrayLike | None) -> Array:
    return robot.home if near is None else robot._finite_joints(near, "near")


def _hints(robot: "Robot", near: ArrayLike | None, count: int) -> Array:
    if near is None or np.ndim(near) != 2:
        return np.broadcast_to(_hint(robot, near), (count, robot.dof))
    hints = np.asarray(near, float)
    if hints.shape != (count, robot.dof) or not np.isfinite(hints).all():
        raise InputError(
            f"near must be {robot.dof} finite numbers, or {count} rows of them, one for each pose"
        )
    return hints
