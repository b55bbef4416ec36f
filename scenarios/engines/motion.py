"""Compares the arm's motion in two runs, and where the bodies end."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.linalg import norm
from scipy.spatial.transform import Rotation

from ...assets.frames import Array
from ...sim.physics.scene.description import BodyDescription
from .alignment import Alignment
from .check import Check, first_time
from .record import Record, body_label

FREE_MOTION = "joints in free motion"
_TOLERANCES = {"m": 0.002, "rad": 0.02}
# A body that slides, rolls or swings by itself may also differ by this share of how far it went.
_SHARE_OF_TRAVEL = 0.02
Pair = tuple[Record, Record]


def motion_checks(runs: Pair, alignment: Alignment, tolerance: float) -> Iterator[Check]:
    """Compares the joints at equal times until the first contact, within `tolerance`, and the paths from then on."""
    first, second = (run.result.trace for run in runs)
    free, t = alignment.free_rows, alignment.t
    errors = np.abs(first["q"][:free] - second["q"][:free])
    joint = int(errors.max(axis=0).argmax())
    unit, time = first.meta["joint_units"][joint], first_time(t[:free], errors.max(axis=1) > tolerance)
    curves = first["q"][:, joint], second["q"][:, joint]
    remark = "" if time is None else f"It is largest at joint '{first.meta['joint_names'][joint]}'."
    yield Check(FREE_MOTION, unit, float(errors.max()), tolerance, time, curves, remark=remark)

    if free < len(t):
        yield _path_check(
            "path of the TCP", "m", first["tcp_pose"][:, :3], second["tcp_pose"][:, :3], alignment
        )
        if (revolute := np.equal(first.meta["joint_units"], "rad")).any():
            angles = first["q"][:, revolute], second["q"][:, revolute]
            yield _path_check("path of the joints", "rad", *angles, alignment)
    ends = float(first["t"][-1]), float(second["t"][-1])
    if difference := abs(ends[0] - ends[1]):
        allowed = float(alignment.shift[-1])
        time = min(ends) if difference > allowed else None
        yield Check("duration", "s", difference, allowed, time, (first["t"], second["t"]), ends)


def body_checks(runs: Pair, alignment: Alignment, bodies: Mapping[str, BodyDescription]) -> Iterator[Check]:
    """Compares each free body's final pose, the bodies' final joint positions, and the gripper's final width."""
    carriers = [name for name, body in bodies.items() if body.spec.motion]
    for name, body in bodies.items():
        label = body_label(name)
        untouched = norm(runs[0].tick_forces(label), axis=1) == 0
        if body.spec.is_free:
            # A body that rides on a moving one is compared relative to that, as the runs may end at different times.
            positions = [[run.poses[name][:, :3] for run in runs]]
            positions += [[run.poses[name][:, :3] - run.poses[on][:, :3] for run in runs] for on in carriers]
            nearest = min(positions, key=lambda pair: norm(pair[0][-1] - pair[1][-1]))
            yield _final_check(f"final position of {label}", "m", nearest, alignment, untouched)
            if body.spec.sphere is None:
                orientations = [_orientations(run.poses[name], body) for run in runs]
                yield _final_check(f"final orientation of {label}", "rad", orientations, alignment)
        for joint, law in body.joints.items():
            positions = [run.joints[name, joint][:, None] for run in runs]
            unit = "m" if law.prismatic else "rad"
            yield _final_check(
                f"final position of joint '{name}.{joint}'", unit, positions, alignment, untouched
            )
    trace = runs[0].result.trace
    if "grip_width" in trace and "grip_width" not in trace.meta.get("logged", ()):
        widths = [run.result.trace["grip_width"][:, None] for run in runs]
        yield _final_check("final width of the gripper", "m", widths, alignment)


def _orientations(poses: Array, body: BodyDescription) -> Array:
    """Coordinates in which a small distance is the angle between two orientations, rad.

    They are the rotation matrix R / √2. A cylinder looks the same at any angle about its axis z, and with either
    end up, so its coordinates are z zᵀ / √2.
    """
    matrices = Rotation.from_quat(poses[:, 3:]).as_matrix()
    if body.spec.cylinder is not None:
        matrices = matrices[:, :, 2:] @ matrices[:, :, 2:].transpose(0, 2, 1)
    return matrices.reshape(-1, 9) / np.sqrt(2)


def _path_check(name: str, unit: str, first: Array, second: Array, alignment: Alignment) -> Check:
    distances, tolerance = alignment.distances(first, second), _TOLERANCES[unit]
    time = first_time(alignment.t[alignment.samples], distances > tolerance)
    row = min(alignment.samples[distances.argmax()], len(first) - 1, len(second) - 1)
    return Check(name, unit, float(distances.max()), tolerance, time, _curves(first, second, row))


def _final_check(
    name: str, unit: str, paths: list[Array], alignment: Alignment, untouched: Array | None = None
) -> Check:
    """Compares the ends of two paths, (N, k). `untouched` marks the first one's ticks without the robot's contact."""
    first, second = paths
    difference, tolerance, time = float(norm(first[-1] - second[-1])), _TOLERANCES[unit], None
    if untouched is not None:
        travel = np.diff(first, axis=0)[untouched[:-1]].sum(axis=0)
        tolerance += _SHARE_OF_TRAVEL * float(norm(travel))
    if difference > tolerance:
        exceeded = alignment.distances(first, second) > tolerance
        exceeded[-1] = True
        time = first_time(alignment.t[alignment.samples], exceeded)
    return Check(name, unit, difference, tolerance, time, _curves(first, second, -1))


def _curves(first: Array, second: Array, row: int) -> tuple[Array, Array]:
    """Each path's displacement from the start, along the direction in which the two differ at `row`."""
    direction = first[row] - second[row]
    direction = direction / (norm(direction) or 1) * np.sign(direction[np.abs(direction).argmax()])
    return (first - first[0]) @ direction, (second - first[0]) @ direction
