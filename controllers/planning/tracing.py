"""Follows a path of poses with the joints, on one branch of the inverse kinematics."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array, transform
from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.chain import Chain
from ...sim.model.ik.differential import TRUST_REGION, ik_iterates
from ...sim.model.ik.numeric import TYPED
from ...sim.model.rotations import pose_error

PosePath = Callable[[float], Array]

_LONGEST_STEP = 1 / 50
_SHORTEST_STEP = 1e-8
# Of any joint between samples: far less than the distance to another branch, and fine enough for a spline.
_LONGEST_JOINT_STEP = 0.02
# Of the Jacobian's smallest singular value, in m/rad or rad/rad.
_SINGULAR = 1e-4
_NOTED_DEGREES = 0.1


def trace_path(robot: Robot, start: Array, path: PosePath) -> tuple[Array, Array]:
    """Samples s, (m,), from 0 to 1, and the joints there, (m, n), each found from the one before.

    With too few joints, the orientation is followed as nearly as it can be. Spare joints move as little as they can.
    Raises InputError, saying where, if the path leaves the workspace or the limits, or meets a singularity.
    """
    chain, step = robot.chain, _LONGEST_STEP
    rows, rank = chain.freedom.met
    samples, joints = [0.0], [start]
    jacobian = robot.jacobian(start)[:rows]
    if _is_singular(jacobian, rank):
        raise InputError(
            f"the path starts at {_singularity(robot, start)}; set another 'start', or leave it by a joint move"
        )
    while (last := samples[-1]) < 1:
        s = 1.0 if last + 1.5 * step > 1 else last + step
        q = _solve_near(chain, joints[-1], path(s), rows)
        after = jacobian if q is None else robot.jacobian(q)[:rows]
        if q is None or _turned_over(jacobian, after, rank):
            # Close in on the trouble: it is either a fast stretch, or the place to report.
            if (step := step / 2) < _SHORTEST_STEP:
                raise _stuck(robot, joints[-1], path, last)
            continue
        if _is_singular(after, rank):
            raise _stuck(robot, q, path, s)
        samples.append(s)
        joints.append(q)
        jacobian, step = after, min(1.3 * step, _LONGEST_STEP)
    return np.array(samples), np.array(joints)


def _solve_near(chain: Chain, near: Array, pose: Array, rows: int) -> Array | None:
    """Newton's method, until the first `rows` of the pose are met; None if the answer is not close by."""
    q, (moves, turns, _) = near, chain.freedom
    # An orientation that cannot be met is closed in on slowly. A point is typed a hair off a planar arm's plane.
    steps, tolerance, trust = (60, 1e-7, TRUST_REGION) if turns and rows == 3 else (8, 1e-10, np.inf)
    for q in ik_iterates(chain, pose, near, steps, 1e-14, trust):
        if np.abs(q - near).max() > _LONGEST_JOINT_STEP:
            return None
    miss = np.abs(pose_error(pose, chain.pose(q))[:rows]).max()
    return q if miss < (tolerance if moves == 3 else TYPED) else None


def _is_singular(jacobian: Array, rank: int) -> bool:
    return (np.linalg.svd(jacobian, compute_uv=False)[:rank] < _SINGULAR).any().item()


def _turned_over(before: Array, after: Array, rank: int) -> bool:
    """Whether the determinant changed its sign in between; this form serves any number of joints."""
    left, _, right = np.linalg.svd(before)
    return np.linalg.det(left[:, :rank].T @ after @ right[:rank].T) <= 0


def _stuck(robot: Robot, q: Array, path: PosePath, s: float) -> InputError:
    """The workspace's edge is a singularity too; what tells them apart is whether the path goes on within reach."""
    room = np.minimum(q - robot.lower, robot.upper - q)
    if room.min() < 1e-6:
        joint = robot.joint_names[room.argmin()]
        return InputError(f"the path takes joint '{joint}' past its limit {_where(path, s)}")
    if not len(robot.inverse.nearest(path(min(1.0, s + 0.01)), q, any_branch=False)):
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


def orientation_diagnostics(robot: Robot, q: Array, rpy: Array) -> tuple[Diagnostic, ...]:
    """On an orientation that was asked for, if the joint values q miss it."""
    miss = np.degrees(np.linalg.norm(pose_error(transform(rpy=rpy), robot.fk(q))[3:]))
    if miss < _NOTED_DEGREES:
        return ()
    x, y, z = robot.fk(q)[:3, 3]
    message = (
        f"{robot.name} has too few joints for the 'rpy' at ({x:z.4f}, {y:z.4f}, {z:z.4f}) m. "
        f"It meets the position, and misses the orientation by {miss:.3g}°."
    )
    return (note("orientation_missed", message),)
