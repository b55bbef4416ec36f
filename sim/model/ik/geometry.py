"""Recognises the arms that have a closed form, from their axes alone."""

import math
from itertools import accumulate

import numpy as np

from ....assets.frames import Array, transform
from ..chain import Chain
from .closed_forms import ANGLE_TOLERANCE, LENGTH_TOLERANCE, ClosedForm
from .scara import Scara
from .six_axis import SphericalWrist, StandardDH, UrType


def closed_form(chain: Chain, position_only: bool) -> ClosedForm | None:
    # Each joint's frame at q = 0, whose z is its axis, and then the tip's.
    *joints, tip = accumulate(chain.links, np.matmul)
    turning = chain.prismatic.count(False)
    if chain.prismatic.count(True) == 1 and turning in ((2,) if position_only else (2, 3)):
        tilts = [np.linalg.norm(np.cross(joints[0][:3, 2], joint[:3, 2])) for joint in joints]
        if max(tilts) < ANGLE_TOLERANCE:
            scara = Scara(joints, tip, chain.prismatic, position_only)
            # For a whole pose, the last link's heading is given, so it may have no length.
            placing = scara.lengths if position_only else scara.lengths[:-1]
            return scara if min(placing) > LENGTH_TOLERANCE else None
    if position_only or chain.prismatic != (False,) * 6:
        return None
    table = _standard_table(joints, tip)
    square = [abs(alpha - math.pi / 2) < ANGLE_TOLERANCE for alpha in table.alpha]
    a2, a3, a4, a5 = (abs(a) > LENGTH_TOLERANCE for a in table.a[1:])
    d4, d5 = (abs(d) > LENGTH_TOLERANCE for d in table.d[3:])
    if not (square[0] and table.alpha[1] == 0 and a2 and square[3] and square[4]) or a5:
        return None
    if table.alpha[2] == 0:
        return UrType(table) if a3 else None
    return SphericalWrist(table) if (a3 or d4) and not (a4 or d5) else None


def _standard_table(joints: list[Array], tip: Array) -> StandardDH:
    """Standard DH along the common normals, with 0 ≤ α < π. Between parallel axes, α = d = 0."""
    frame, rows, signs = joints[0], [], [1.0]
    for joint in joints[1:]:
        _, _, axis, point = (np.linalg.inv(frame) @ joint)[:3].T
        sine = math.hypot(axis[0], axis[1])
        if sine < ANGLE_TOLERANCE:
            theta, d, a, alpha = math.atan2(point[1], point[0]), 0.0, math.hypot(point[0], point[1]), 0.0
            signs.append(math.copysign(1, axis[2]))
        else:
            theta, alpha = math.atan2(axis[0], -axis[1]), math.atan2(sine, axis[2])
            normal = [math.cos(theta), math.sin(theta), 0]
            d, a, _ = np.linalg.solve(np.transpose([[0, 0, 1], normal, axis]), point).tolist()
            signs.append(1.0)
        rows.append((theta, d, a, alpha))
        frame = frame @ transform((a * math.cos(theta), a * math.sin(theta), d), (alpha, 0, theta))
    offsets, d, a, alpha = zip(*rows)
    before, after = np.linalg.inv(joints[0]), np.linalg.inv(tip) @ frame
    return StandardDH(d, a, alpha, np.array([*offsets, 0]), np.array(signs), before, after)
