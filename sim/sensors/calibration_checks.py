"""Judges the poses of an F/T calibration: their frames, their axes, any pose that does not belong, and the noise.

A fault is recognised if a model that includes it fits better than chance allows, by an F-test. The noise in that
test is what the better model leaves, so the sensor's own noise need not be known.
"""

from collections.abc import Iterator
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import scipy  # Its parts load when first used. Every run imports this module, and few need them.

from ...assets.frames import Array
from ..diagnostics import Diagnostic, warning
from ..errors import InputError
from ..model.spec import GRAVITY

# A fit needs gravity's direction to vary by this much, RMS in rad, about the axis where it varies least.
_MIN_TILT = 0.1
_SAME_POSE = 0.01  # rad
_CHANCE = 5e-4  # the probability that noise alone passes one test
_LEAST_TURN = np.radians(1)
# The assumed noise of a sensor, N and N·m, for a table that repeats no pose and so does not show its own.
_ASSUMED_NOISE = np.array([0.5, 0.02])
# The assumed error of a sensor's gains and of the orientations, as a share of the tool's weight or its moment.
_ASSUMED_GAIN_ERROR = 0.02


class Poses(NamedTuple):
    """Distinct poses: mean `rotations`, (P, 3, 3), mean `wrenches`, (P, 6), and each one's first row, (P,)."""

    rotations: Array
    wrenches: Array
    rows: Array

    def without(self, index: int) -> "Poses":
        return Poses(*(np.delete(values, index, axis=0) for values in self))

    def changes(self) -> tuple[Array, Array, Array]:
        """Returns gravity, the forces and the torques, each (P, 3), without their means and so without biases."""
        gravity = -GRAVITY * self.rotations[:, 2]
        wrenches = self.wrenches - self.wrenches.mean(axis=0)
        return gravity - gravity.mean(axis=0), wrenches[:, :3], wrenches[:, 3:]

    def residuals(self) -> Array:
        """Returns what least squares leaves of the forces and the torques, (P, 2, 3)."""
        gravity, forces, torques = self.changes()
        pairs = (gravity.reshape(-1, 1), forces), (moment_rows(gravity), torques)
        left = [b - (a @ np.linalg.lstsq(a, b.ravel(), rcond=None)[0]).reshape(-1, 3) for a, b in pairs]
        return np.stack(left, axis=1)

    def squares(self) -> Array:
        """Returns the sums of the squared residuals in force and in torque, (2,)."""
        return np.sum(self.residuals() ** 2, axis=(0, 2))

    def freedom(self) -> Array:
        """Returns the degrees of freedom of those two sums, (2,)."""
        return 3 * len(self.rows) - np.array([4, 6])

    def loads(self) -> Array:
        """Returns the tool's weight, N, and its largest moment, N·m, as the readings' spread suggests them."""
        gravity, *readings = self.changes()
        return GRAVITY * np.linalg.norm(readings, axis=(1, 2)) / np.linalg.norm(gravity)


def moment_rows(vectors: Array) -> Array:
    """A, (3 N, 3), such that A c stacks c × v for each of the (N, 3) vectors."""
    return np.cross(np.eye(3), vectors[:, None]).transpose(0, 2, 1).reshape(-1, 3)


def is_determined(rotations: Array) -> bool:
    """Whether (N, 3, 3) rotations vary enough to separate the tool's weight from the biases."""
    up = rotations[:, 2]
    weakest = np.linalg.svd(moment_rows(up - up.mean(axis=0)), compute_uv=False)[-1]
    return bool(weakest >= _MIN_TILT * np.sqrt(len(up)))


def distinct_poses(rotations: Array, wrenches: Array) -> tuple[Poses, Array]:
    """Averages the rows of each pose, so that a long rest counts once. Also returns the noise, N and N·m, (2,).

    The noise is the σ of one axis among the rows of a pose, or an assumed one if too few rows repeat a pose.
    """
    pose, rows = np.full(len(rotations), -1), []
    while len(free := np.flatnonzero(pose < 0)):
        angles = np.linalg.norm(rotations[free] - rotations[free[0]], axis=(1, 2)) / np.sqrt(2)
        pose[free[angles < _SAME_POSE]] = len(rows)
        rows.append(free[0])
    means = (
        np.array([each[pose == k].mean(axis=0) for k in range(len(rows))]) for each in (rotations, wrenches)
    )
    poses = Poses(*means, np.array(rows))  # pyright: ignore
    squares = np.sum((wrenches - poses.wrenches[pose]).reshape(-1, 2, 3) ** 2, axis=(0, 2))
    repeats = len(pose) - len(rows)
    return poses, np.sqrt(squares / (3 * repeats)) if repeats >= 10 and squares.all() else _ASSUMED_NOISE


def from_base_axes(poses: Poses) -> tuple[Poses, list[Diagnostic]]:
    """Turns the wrenches into the sensor's axes, if they fit far better when they are read in the base's."""
    turned = poses._replace(wrenches=(poses.wrenches.reshape(-1, 2, 3) @ poses.rotations).reshape(-1, 6))
    if not _passes_f_test(poses.squares()[0], turned.squares()[0], 3, poses.freedom()[0]):
        return poses, []
    message = "the wrenches are in the base's axes, as UR's controller reports them. They are turned into the sensor's."
    return turned, [warning("sensor_frame", message)]


def with_sensor_turn(poses: Poses) -> tuple[Poses, list[Diagnostic]]:
    """Fits the rotation from the given orientations to the sensor's axes, and applies it if it is clearly there.

    Raises InputError if the axes are mirrored.
    """
    gravity, forces, _ = poses.changes()
    best = scipy.linalg.orthogonal_procrustes(gravity, forces)[0]
    left, _, right = np.linalg.svd(gravity.T @ forces)
    turn = left @ np.diag([1, 1, np.linalg.det(best)]) @ right
    turned, mirrored = (poses._replace(rotations=poses.rotations @ each) for each in (turn, best))
    plain, freedom = poses.squares()[0], poses.freedom()[0] - 3
    if (
        _passes_f_test(min(plain, turned.squares()[0]), mirrored.squares()[0], 3, freedom)
        and np.trace(best) > -2.9
    ):
        raise InputError(
            f"the forces' axes are mixed: fx fy fz seem to hold {_axis_names(best.T, 'f')}, which is "
            "left-handed. Check the columns' order and signs."
        )
    vector = scipy.spatial.transform.Rotation.from_matrix(turn).as_rotvec()
    if (angle := np.linalg.norm(vector)) < _LEAST_TURN or not _passes_f_test(
        plain, turned.squares()[0], 3, freedom
    ):
        return poses, []
    axis = ", ".join(f"{each:z.2f}" for each in vector / angle)
    message = (
        f"the sensor is turned by {np.degrees(angle):.1f}° about ({axis}) from the orientations in the table, "
        "which may be the flange's. The results are in the sensor's own axes, so turn its frame by that too."
    )
    return turned, [warning("sensor_frame", message)]


def require_torque_axes(poses: Poses) -> None:
    """Refuses torques that fit far better with their axes in another order, or with other signs."""
    _, forces, torques = poses.changes()
    # Negating all three torques only negates the centre of mass, so the first sign stays.
    orders = product(permutations(np.eye(3)), product([1], [1, -1], [1, -1]))
    mixes = [np.array(order) * np.array(signs)[:, None] for order, signs in orders]
    squares = [poses._replace(wrenches=np.hstack([forces, torques @ mix])).squares()[1] for mix in mixes]
    best, freedom = int(np.argmin(squares)), poses.freedom()[1]
    matters = squares[0] > freedom * (_ASSUMED_GAIN_ERROR * poses.loads()[1]) ** 2
    if matters and _passes_f_test(squares[0], squares[best], 3, freedom, len(mixes)):
        raise InputError(
            "the torques' axes are mixed, or are not the forces' axes: tx ty tz seem to hold "
            f"{_axis_names(mixes[best], 't')}, or the negatives of those. Check the columns' order and signs."
        )


def without_outliers(poses: Poses) -> tuple[Poses, list[Diagnostic]]:
    """Leaves out the poses that the others refute, and warns of each. That is at most a third of them, or five.

    The worst pose is removed again and again before any is judged, since two bad poses can hide each other.
    """
    rest, kept, removed, count = poses, poses, [], 0
    for _ in range(min(len(poses.rows) // 3, len(poses.rows) - 3, 5)):
        squares, sizes = rest.squares() + 1e-24, np.sum(rest.residuals() ** 2, axis=2)
        suspects = np.argsort(-(sizes / squares).sum(axis=1))[:12]
        if not (options := {k: each for k in suspects if is_determined((each := rest.without(k)).rotations)}):
            break
        worst = min(options, key=lambda k: np.prod(options[k].squares() + 1e-24))
        fewer, tests = options[worst], len(rest.rows) * 4 ** len(removed)
        # The fall in the squares is the pose's residual times its distance from the others' fit.
        misfit = np.maximum(squares - fewer.squares(), 0) / np.sqrt(sizes[worst] + 1e-24)
        refuted = [
            _passes_f_test(a, b, 3, n, tests) for a, b, n in zip(squares, fewer.squares(), fewer.freedom())
        ]
        message = (
            f"pose {rest.rows[worst] + 1} (counting the rows of readings from 1) does not belong: it is about "
            f"{misfit[0]:.2g} N and {misfit[1]:.2g} N·m from the other poses' fit, and is left out. "
            "Was the tool touched, or still moving?"
        )
        removed.append(warning("outlier_pose", message))
        rest = fewer
        if np.any(refuted & (misfit > _ASSUMED_GAIN_ERROR * fewer.loads())):
            kept, count = rest, len(removed)
    return kept, removed[:count]


def noise_warnings(poses: Poses, noise: Array) -> Iterator[Diagnostic]:
    """Warns if the residual in force or in torque is more than the sensor's `noise`, (2,), and gains explain."""
    sigmas = np.sqrt(poses.squares() / poses.freedom())
    expected = np.hypot(noise, _ASSUMED_GAIN_ERROR * poses.loads())
    # The fewer the poses, the further chance takes the residual above its expected size.
    limits = expected * (1 + 4 / np.sqrt(2 * poses.freedom()))
    for name, unit, sigma, limit in zip(("forces", "torques"), ("N", "N·m"), sigmas, limits):
        if sigma > limit:
            yield warning(
                "poor_fit",
                f"the fit misses the {name} by {sigma:.2g} {unit} on each axis, where noise explains up to "
                f"{limit:.2g} {unit}. Check the axes, the base's tilt, cables, drift, and that the tool was "
                "still and free. If the sensor is that noisy, log several rows at each pose.",
            )


def _passes_f_test(worse: float, better: float, extra: int, freedom: int, tests: int = 1) -> bool:
    """Whether `extra` more parameters lower a sum of squares from `worse` to `better` by more than chance does.

    `freedom` is the better model's degrees of freedom, and `tests` is the number of models that were tried.
    """
    if freedom < 1 or worse <= better + 1e-12:
        return False
    return bool(
        tests * scipy.special.fdtrc(extra, freedom, (worse - better) / extra / (better / freedom + 1e-24))
        < _CHANCE
    )


def _axis_names(matrix: Array, letter: str) -> str:
    """Names the axis that each row of a matrix is nearest to, as in "ty -tx tz"."""
    nearest = abs(matrix).argmax(axis=1)
    return " ".join(f"{'-' * int(row[k] < 0)}{letter}{'xyz'[k]}" for row, k in zip(matrix, nearest))
