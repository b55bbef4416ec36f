"""Checks and converts rotations, one at a time or in batches."""

from math import atan2, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array, pin
from ..errors import InputError
from ..kernels import Kernel, OutRow, Table, floats
from .vectors import Matrix, cross

# Wide enough for a matrix typed to four decimals.
_TOLERANCE = 1e-3
_EXACT = 1e-13


def as_pose(value: ArrayLike) -> Array:
    """A (4, 4) pose with an exact rotation, the nearest to the one given."""
    try:
        pose = np.array(value, float)
    except (TypeError, ValueError):
        raise InputError(f"a pose is a 4 × 4 matrix of numbers, not {value!r}") from None
    if pose.shape == (4, 4) and _flaw(pose.tolist()) < _EXACT:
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
    with np.errstate(invalid="ignore", over="ignore"):
        exact = _flaw(np.ascontiguousarray(values.transpose(1, 2, 0))) < _EXACT
    for index in np.flatnonzero(~exact):
        try:
            poses[index] = as_pose(values[index])
        except InputError as error:
            raise InputError(f"pose {index}: {error}") from None
    return poses


def _flaw(rows: Matrix) -> Any:
    """Zero for a rigid transform, and NaN if a value is not finite."""
    (a, b, c, x), (d, e, f, y), (g, h, i, z), (j, k, m, one) = rows
    u, v, w = cross((a, b, c), (d, e, f))
    axes = abs(a * a + b * b + c * c - 1) + abs(d * d + e * e + f * f - 1) + abs(a * d + b * e + c * f)
    last_row = abs(j) + abs(k) + abs(m) + abs(one - 1)
    return axes + abs(u - g) + abs(v - h) + abs(w - i) + last_row + 0 * (x + y + z)


def pose_error(goal: Array, pose: Array) -> Array:
    """The displacement, then the rotation vector, that take `pose` to `goal`: (6,), in base axes."""
    error = np.empty(6)
    if not _error_short_of_a_half_turn.run(error, goal, pose):
        error[3:] = pin.log3(goal[:3, :3].dot(pose[:3, :3].T))
    return error


@Kernel
def _error_short_of_a_half_turn(error: OutRow, goal: Table, pose: Table) -> bool:
    """For the turn R = goal · poseᵀ by θ about u, R − Rᵀ holds 2 u sin θ, which near 180° tells u too poorly."""
    (a, b, c, x), (d, e, f, y), (g, h, i, z), _ = floats(goal)
    (j, k, m, u), (n, p, r, v), (s, t, o, w), _ = floats(pose)
    error[0], error[1], error[2] = x - u, y - v, z - w
    x = g * n + h * p + i * r - d * s - e * t - f * o
    y = a * s + b * t + c * o - g * j - h * k - i * m
    z = d * j + e * k + f * m - a * n - b * p - c * r
    sine = sqrt(x * x + y * y + z * z)
    cosine = a * j + b * k + c * m + d * n + e * p + f * r + g * s + h * t + i * o - 1
    scale = atan2(sine, cosine) / sine if sine else 0.0
    error[3], error[4], error[5] = scale * x, scale * y, scale * z
    return cosine > -1


def displaced(pose: Array, offset: Array) -> Array:
    """`pose` moved by a (6,) offset; the inverse of `pose_error`."""
    moved = pose.copy()
    moved[:3, 3] += offset[:3]
    moved[:3, :3] = pin.exp3(offset[3:]).dot(pose[:3, :3])
    return moved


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
