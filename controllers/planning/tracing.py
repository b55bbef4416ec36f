"""Follows a path of poses with the joints, on one branch of the inverse kinematics."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.rotations import pose_error

PosePath = Callable[[float], Array]

_LONGEST_STEP = 1 / 50
_SHORTEST_STEP = 1e-8
# Of any joint between samples: far less than the distance to another branch, and fine enough for a spline.
_LONGEST_JOINT_STEP = 0.02
# Of the Jacobian's smallest singular value, in m/rad or rad/rad.
_SINGULAR = 1e-4


def trace_path(robot: Robot, start: Array, path: PosePath) -> tuple[Array, Array]:
    """Samples s, (m,), from 0 to 1, and the joints there, (m, n), each found from the one before.

    Raises InputError, saying where, if the path leaves the workspace or the limits, or meets a singularity.
    """
    rows, step = robot.chain.steered_axes, _LONGEST_STEP
    samples, joints = [0.0], [start]
    jacobian = robot.jacobian(start)[:rows]
    if _is_singular(jacobian):
        raise InputError(
            f"the path starts at {_singularity(robot, start)}; set another 'start', or leave it by a joint move"
        )
    while (last := samples[-1]) < 1:
        s = 1.0 if last + 1.5 * step > 1 else last + step
        q = _solve_near(robot, joints[-1], path(s), rows)
        after = jacobian if q is None else robot.jacobian(q)[:rows]
        if q is None or _turned_over(jacobian, after):
            # Close in on the trouble: it is either a fast stretch, or the place to report.
            if (step := step / 2) < _SHORTEST_STEP:
                raise _stuck(robot, joints[-1], path, last)
            continue
        if _is_singular(after):
            raise _stuck(robot, q, path, s)
        for joint in np.flatnonzero((q < robot.lower - 1e-9) | (q > robot.upper + 1e-9)):
            raise InputError(
                f"the path takes joint '{robot.joint_names[joint]}' past its limit {_where(path, s)}"
            )
        samples.append(s)
        joints.append(q)
        jacobian, step = after, min(1.3 * step, _LONGEST_STEP)
    return np.array(samples), np.array(joints)


def _solve_near(robot: Robot, near: Array, pose: Array, rows: int) -> Array | None:
    """Newton's method; None if the answer is not close by."""
    q = near
    for _ in range(8):
        error = pose_error(pose, robot.fk(q))[:rows]
        if np.abs(error).max() < 1e-10:
            return q
        q = q + np.linalg.lstsq(robot.jacobian(q)[:rows], error)[0]
        if np.abs(q - near).max() > _LONGEST_JOINT_STEP:
            break
    return None


def _is_singular(jacobian: Array) -> bool:
    return np.linalg.svd(jacobian, compute_uv=False)[-1] < _SINGULAR


def _turned_over(before: Array, after: Array) -> bool:
    """Whether the determinant changed its sign in between; this form serves any number of joints."""
    return np.linalg.det(before @ after.T if len(before) <= before.shape[1] else before.T @ after) <= 0


def _stuck(robot: Robot, q: Array, path: PosePath, s: float) -> InputError:
    """The workspace's edge is a singularity too; what tells them apart is whether the path goes on within reach."""
    beyond = path(min(1.0, s + 0.01))
    if not len(robot.ik(beyond if robot.chain.steered_axes == 6 else beyond[:3, 3], near=q)):
        return InputError(f"the path leaves the workspace {_where(path, s)}")
    return InputError(
        f"the path meets {_singularity(robot, q)} {_where(path, s)}; go round it, or use a joint move"
    )


def _singularity(robot: Robot, q: Array) -> str:
    names = [name for name in robot.singularities(q, tolerance=0.01) if name != "other"]
    return f"the {' and '.join(names)} singularity" if names else "a singularity"


def _where(path: PosePath, s: float) -> str:
    x, y, z = path(s)[:3, 3].round(4) + 0.0
    return f"at {s:.0%} of its way, at ({x:.4f}, {y:.4f}, {z:.4f}) m"
