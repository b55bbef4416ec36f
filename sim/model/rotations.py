"""Checks and converts rotations, one at a time or in batches."""

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array, pin
from ..errors import InputError

# Wide enough for a matrix typed to four decimals.
_TOLERANCE = 1e-3
_EXACT = 1e-13


def as_pose(value: ArrayLike) -> Array:
    """A (4, 4) pose with an exact rotation, the nearest to the one given."""
    try:
        pose = np.array(value, float)
    except (TypeError, ValueError):
        raise InputError(f"a pose is a 4 × 4 matrix of numbers, not {value!r}") from None
    if pose.shape == (4, 4) and _is_exact(pose):
        return pose
    if pose.shape != (4, 4) or not np.isfinite(pose).all():
        raise InputError(f"a pose is a 4 × 4 matrix of finite numbers; this one has shape {pose.shape}")
    left, stretch, right = np.linalg.svd(pose[:3, :3])
    if np.abs(stretch - 1).max() > _TOLERANCE or np.linalg.det(pose[:3, :3]) < 0:
        raise InputError("the pose's 3 × 3 block is no rotation: its columns must be right-handed unit axes")
    if np.abs(pose[3] - (0, 0, 0, 1)).max() > _TOLERANCE:
        raise InputError("a pose's last row is 0 0 0 1, and its position is the last column")
    pose[:3, :3], pose[3] = left @ right, (0, 0, 0, 1)
    return pose


def as_poses(values: Array) -> Array:
    """`as_pose` for each of (N, 4, 4)."""
    poses = values.copy()
    for index in np.flatnonzero(~_is_exact(values)):
        try:
            poses[index] = as_pose(values[index])
        except InputError as error:
            raise InputError(f"pose {index}: {error}") from None
    return poses


@np.errstate(invalid="ignore", over="ignore")
def _is_exact(poses: Array) -> Array:
    """Whether each of (…, 4, 4) is a rigid transform, to rounding."""
    axes = poses[..., :3]  # with the last row's zeros
    flaws = np.abs(axes.mT @ axes - np.eye(3)).max(axis=(-2, -1)) + np.abs(np.linalg.det(poses) - 1)
    last_row_is_exact = (poses[..., 3, :] == (0, 0, 0, 1)).all(axis=-1)
    return (flaws < _EXACT) & last_row_is_exact & np.isfinite(poses.sum(axis=(-2, -1)))


def pose_error(goal: Array, pose: Array) -> Array:
    """The displacement, then the rotation vector, that take `pose` to `goal`: (6,), in base axes."""
    return np.concatenate([goal[:3, 3] - pose[:3, 3], pin.log3(goal[:3, :3].dot(pose[:3, :3].T))])


def in_axes(pair: Array, axes: Array | None) -> Array:
    """A twist or a wrench, (6,), in the frame whose axes are the columns of `axes`; None leaves it unchanged."""
    return pair if axes is None else pair.reshape(2, 3).dot(axes).ravel()


def displaced(pose: Array, offset: Array) -> Array:
    """`pose` moved by a (6,) offset; the inverse of `pose_error`."""
    moved = pose.copy()
    moved[:3, 3] += offset[:3]
    moved[:3, :3] = pin.exp3(offset[3:]).dot(pose[:3, :3])
    return moved


def composed(offset: Array, step: Array) -> Array:
    """The (6,) offset that is `offset` and then `step`. Its rotation vector carries on past half a turn."""
    turn = pin.log3(pin.exp3(step[3:]).dot(pin.exp3(offset[3:])))
    if angle := np.sqrt(turn.dot(turn)):
        turn *= 1 + 2 * np.pi * round((offset[3:].dot(turn) / angle - angle) / (2 * np.pi)) / angle
    return np.concatenate([offset[:3] + step[:3], turn])


def quaternions(rotations: Array) -> Array:
    """(N, 3, 3) rotations along a path as (N, 4) x y z w, with no jumps of sign and w ≥ 0 at the start."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotations.transpose(1, 2, 0)
    # This matrix is 4 q qᵀ, so its row with the largest diagonal entry is the best-conditioned multiple of q.
    outer = np.array(
        [
            [1 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
            [xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx],
            [xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy],
            [zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz],
        ]
    )
    rows = outer[outer.diagonal().argmax(axis=1), :, np.arange(len(rotations))]
    rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    agreement = np.concatenate([rows[:1, 3], np.einsum("ij,ij->i", rows[1:], rows[:-1])])
    return rows * np.cumprod(np.where(agreement < 0, -1.0, 1.0))[:, None]
