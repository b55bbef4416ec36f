"""Warns of a part that the program believes to be in the gripper, but that does not move with the tool."""

from collections.abc import Iterator
from math import inf

import numpy as np
from scipy.spatial.transform import Rotation

from ...assets.frames import Array
from ...controllers.planning.cell import after_grip
from ...controllers.planning.reference import Trajectory
from ...sim.diagnostics import Diagnostic, warning
from ...sim.model.collision import CollisionModel
from ...sim.trace import Trace
from .cell import Brief

_MAX_SLIP = 0.01  # m; assumed. A part may settle between the fingers by less


def dropped_warnings(brief: Brief, reference: Trajectory, trace: Trace) -> Iterator[Diagnostic]:
    """Warns once for each grasp in which the part slips or stays behind."""
    if not reference.grips or not any(body.spec.is_free for body in brief.bodies.values()):
        return
    t = trace["t"]
    for name, gripped, released in _grasps(brief.cell(), reference):
        rows = np.flatnonzero((gripped <= t) & (t < released))
        if len(rows) < 2 or brief.bodies[name].joints:
            continue
        # Closing fingers may shift the part, so the slip counts from when the arm moves on.
        planned = reference(t[rows]).q
        rows = rows[np.logical_or.accumulate(np.abs(planned - planned[0]).max(axis=1) > 1e-9)]
        if not len(rows):
            continue
        slipped = rows[_slip(trace[f"{name}.pose"][rows], trace["tcp_pose"][rows, :3]) > _MAX_SLIP]
        if len(slipped):
            yield warning(
                "dropped",
                f"'{name}' does not move with the tool: at t = {t[slipped[0]]:.2f} s it is {1e3 * _MAX_SLIP:g} mm "
                f"from where the grip at {gripped:.2f} s should hold it. Check the grip's 'force' and 'width', "
                "and the part's place and 'friction'.",
                t.item(slipped[0]),
            )


def _grasps(cell: CollisionModel, reference: Trajectory) -> list[tuple[str, float, float]]:
    """Each part that the program believes it picks up, with the times, s, of the grip and of the release."""
    grasps, since = [], dict[str, float]()
    for grip in sorted(reference.grips, key=lambda grip: grip.t):
        cell, _ = after_grip(cell, reference(np.array([grip.t])).q[0], grip.width)
        grasps += [(name, start, grip.t) for name, start in since.items() if name not in cell.held]
        since = {name: since.get(name, grip.t) for name in cell.held}
    return grasps + [(name, start, inf) for name, start in since.items()]


def _slip(poses: Array, tcp: Array) -> Array:
    """The distance, (N,) in m, from the TCP, (N, 3), to the point of the part that was at the TCP in the first row.

    `poses`, (N, 7), are the part's. A part that only pivots between the fingers has no slip.
    """
    in_part = Rotation.from_quat(poses[:, 3:]).inv().apply(tcp - poses[:, :3])
    return np.linalg.norm(in_part - in_part[0], axis=1)
