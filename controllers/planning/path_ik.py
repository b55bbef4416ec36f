"""Follows a path of poses with the joints, on one branch of the inverse kinematics."""

from collections.abc import Callable

import numpy as np

from ...assets.frames import Array, transform
from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.chain import Chain
from ...sim.model.ik.differential import TRUST_REGION, ik_iterates
from ...sim.model.ik.numeric import ROUNDING_TOLERANCE
from ...sim.model.rotations import pose_error

PosePath = Callable[[float], Array]

_MAX_STEP, _MIN_STEP = 1 / 50, 1e-8  # of the path parameter s
# Of any joint between samples: far less than the distance to another branch, and fine enough for a spline.
_MAX_JOINT_STEP = 0.02
# Of the Jacobian's smallest singular value, in m/rad or rad/rad.
_SINGULAR = 1e-4
_REPORTED_DEGREES = 0.1  # a smaller orientation error gets no note


def solve_path_ik(robot: Robot, start: Array, path: PosePath) -> tuple[Array, Array]:
    """Samples s, (m,), from 0 to 1, and the joints there, (m, n), each found from the one before.

    With too few joints, the orientation is followed as nearly as it can be. Redundant joints move least.
    Raises InputError, saying where, if the path leaves the workspace or the limits, or meets a singularity.
    """
    chain, step = robot.chain, _MAX_STEP
    rows, rank = chain.freedom.rows_and_rank
    samples, joints = [0.0], [start]
    jacobian = robot.jacobian(start)[:rows]
    if _is_singular(jacobian, rank):
        advice = "set another 'start', or leave it by a joint move"
        raise InputError(f"the path starts at {_singularity(robot, start)}; {advice}")
    while (last := samples[-1]) < 1:
        s = 1.0 if last + 1.5 * step > 1 else last + step
        q = _solve_near(chain, joints[-1], path(s), rows)
        after = jacobian if q is None else robot.jacobian(q)[:rows]
        if q is None or _crossed_singularity(jacobian, after, rank):
            # Halve the step: either the joints move fast here, or this is where the path fails.
            if (step := step / 2) < _MIN_STEP:
                raise _path_error(robot, joints[-1], path, last)
            continue
        if _is_singular(after, rank):
            raise _path_error(robot, q, path, s)
        samples.append(s)
        joints.append(q)
        jacobian, step = after, min(1.3 * step, _MAX_STEP)
    return np.array(samples), np.array(joints)


def _solve_near(chain: Chain, near: Array, pose: Array, rows: int) -> Array | None:
    """Newton's method, until the first `rows` of the pose are met; None if the answer is not close by."""
    q, (moves, turns, _) = near, chain.freedom
    # An unreachable orientation converges slowly. A typed point may lie slightly off a planar arm's plane.
    steps, tolerance, trust = (60, 1e-7, TRUST_REGION) if turns and rows == 3 else (8, 1e-10, np.inf)
    for q in ik_iterates(chain, pose, near, steps, 1e-14, trust):
        if np.abs(q - near).max() > _MAX_JOINT_STEP:
            return None
    miss = np.abs(pose_error(pose, chain.pose(q))[:rows]).max()
    return q if miss < (tolerance if moves == 3 else ROUNDING_TOLERANCE) else None


def _is_singular(jacobian: Array, rank: int) -> bool:
    return (np.linalg.svd(jacobian, compute_uv=False)[:rank] < _SINGULAR).any().item()


def _crossed_singularity(before: Array, after: Array, rank: int) -> bool:
    """Whether the determinant changed its sign in between; this form serves any number of joints."""
    left, _, right = np.linalg.svd(before)
    return np.linalg.det(left[:, :rank].T @ after @ right[:rank].T) <= 0


def _path_error(robot: Robot, q: Array, path: PosePath, s: float) -> InputError:
    """Says why the path fails at s. It is a singularity only if the path goes on within the workspace."""
    limit_distance = np.minimum(q - robot.lower, robot.upper - q)
    if limit_distance.min() < 1e-6:
        joint = robot.joint_names[limit_distance.argmin()]
        return InputError(f"the path takes joint '{joint}' past its limit {_where(path, s)}")
    if not len(robot.inverse.nearest(path(min(1.0, s + 0.01)), q, any_branch=False)):
        return InputError(f"the path leaves the workspace {_where(path, s)}")
    advice = "go round it, or use a joint move"
    return InputError(f"the path meets {_singularity(robot, q)} {_where(path, s)}; {advice}")


def _singularity(robot: Robot, q: Array) -> str:
    names = [name for name in robot.singularities(q, tolerance=0.01) if name != "other"]
    return f"the {' and '.join(names)} singularity" if names else "a singularity"


def _where(path: PosePath, s: float) -> str:
    x, y, z = path(s)[:3, 3].round(4) + 0.0
    return f"at {s:.0%} of its way, at ({x:.4f}, {y:.4f}, {z:.4f}) m"


def orientation_diagnostics(robot: Robot, q: Array, rpy: Array) -> tuple[Diagnostic, ...]:
    """A note if the joint values q miss the orientation `rpy`; otherwise nothing."""
    miss = np.degrees(np.linalg.norm(pose_error(transform(rpy=rpy), robot.fk(q))[3:]))
    if miss < _REPORTED_DEGREES:
        return ()
    x, y, z = robot.fk(q)[:3, 3]
    place = f"({x:z.4f}, {y:z.4f}, {z:z.4f}) m"
    result = f"It meets the position, and misses the orientation by {miss:.3g}°."
    message = f"{robot.name} has too few joints for the 'rpy' at {place}. {result}"
    return (note("orientation_missed", message),)
