"""The forward pass of Newton-Euler along a chain, in components, for kernels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...assets.frames import Array
from ..kernels import inlined, sine_cosine
from .vectors import add, cross, scaled

_FIXED, _TURNS, _SLIDES = 0.0, 1.0, 2.0


def link_table(links: Sequence[Array], prismatic: Sequence[bool]) -> Array:
    """A row for each of a chain's (4, 4) links: the joint before it, whether it bends, its axes and its origin."""
    joints = [_FIXED, *(_SLIDES if slides else _TURNS for slides in prismatic)]
    return np.array(
        [[joint, (link[:3, :3] != np.eye(3)).any(), *link[:3].T.flat] for joint, link in zip(joints, links)]
    )


@inlined
def tip_motion(links: Any, q: Any, dq: Any, ddq: Any) -> Any:
    """The tip's position, axes and spin; then its velocity, or with `ddq` its acceleration and spin rate.

    All are in base axes. `links` holds the rows of `link_table`, and q, dq and ddq one component a joint.
    """
    # Written out in full: in plain Python, a call for each vector operation would double the time.
    _, _, xx, xy, xz, yx, yy, yz, zx, zy, zz, px, py, pz = links[0]
    wx = wy = wz = ax = ay = az = lx = ly = lz = 0.0  # ω; its rate α; and the velocity or acceleration
    for joint in range(len(q)):
        kind, bends, x1, x2, x3, y1, y2, y3, z1, z2, z3, o1, o2, o3 = links[joint + 1]
        speed = dq[joint]
        ux, uy, uz = zx * speed, zy * speed, zz * speed
        if kind == _TURNS:
            sin, cos = sine_cosine(q[joint])
            xx, yx = cos * xx + sin * yx, cos * yx - sin * xx
            xy, yy = cos * xy + sin * yy, cos * yy - sin * xy
            xz, yz = cos * xz + sin * yz, cos * yz - sin * xz
            if ddq is not None:  # α += z q̈ + ω × z q̇
                rate = ddq[joint]
                ax = ax + zx * rate + wy * uz - wz * uy
                ay = ay + zy * rate + wz * ux - wx * uz
                az = az + zz * rate + wx * uy - wy * ux
            wx, wy, wz = wx + ux, wy + uy, wz + uz
        else:
            o3 = o3 + q[joint]
            if ddq is not None:  # a += z q̈ + 2 ω × z q̇, where v += z q̇
                rate = ddq[joint]
                (ux, uy, uz) = add(scaled((zx, zy, zz), rate), scaled(cross((wx, wy, wz), (ux, uy, uz)), 2.0))
            lx, ly, lz = lx + ux, ly + uy, lz + uz

        # r reaches to the next frame: v += ω × r, or a += α × r + ω × (ω × r).
        rx, ry, rz = xx * o1 + yx * o2 + zx * o3, xy * o1 + yy * o2 + zy * o3, xz * o1 + yz * o2 + zz * o3
        px, py, pz = px + rx, py + ry, pz + rz
        sx, sy, sz = wy * rz - wz * ry, wz * rx - wx * rz, wx * ry - wy * rx
        if ddq is None:
            lx, ly, lz = lx + sx, ly + sy, lz + sz
        else:
            lx = lx + ay * rz - az * ry + wy * sz - wz * sy
            ly = ly + az * rx - ax * rz + wz * sx - wx * sz
            lz = lz + ax * ry - ay * rx + wx * sy - wy * sx
        if bends:
            xx, yx, zx = xx * x1 + yx * x2 + zx * x3, xx * y1 + yx * y2 + zx * y3, xx * z1 + yx * z2 + zx * z3
            xy, yy, zy = xy * x1 + yy * x2 + zy * x3, xy * y1 + yy * y2 + zy * y3, xy * z1 + yy * z2 + zy * z3
            xz, yz, zz = xz * x1 + yz * x2 + zz * x3, xz * y1 + yz * y2 + zz * y3, xz * z1 + yz * z2 + zz * z3
    return (px, py, pz), ((xx, xy, xz), (yx, yy, yz), (zx, zy, zz)), (wx, wy, wz), (lx, ly, lz), (ax, ay, az)
