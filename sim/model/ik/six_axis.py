"""Closed forms for six revolute joints: shoulder left or right, elbow up or down, wrist flipped or not.

In both families axis 2 is square to axis 1 and parallel to axis 3, and axis 5 is square to axes 4 and 6.
The wrist point, where axes 5 and 6 meet, is the target's origin. Frames and lengths are standard DH.
"""

import math
from typing import Any, NamedTuple

from ....assets.frames import Array
from .closed_forms import FREE, MIN_MARGIN, Maths, two_links

# Added to a divisor that is zero only where the result is thrown away.
_TINY = 1e-300


class StandardDH(NamedTuple):
    """Rows 1 to 5 of d, a and α; the rest is as in `ClosedForm`."""

    d: tuple[float, ...]
    a: tuple[float, ...]
    alpha: tuple[float, ...]
    offsets: Array
    signs: Array
    before: Array
    after: Array


class _SixAxis:
    def __init__(self, table: StandardDH, side: float) -> None:
        """`side` is the wrist point's constant offset along axis 2."""
        self.d, self.a, _, self.offsets, self.signs, self.before, self.after = table
        self.side = side if abs(side) > FREE else 0.0

    def _shoulders(self, target: Any, maths: Maths, near: list[float] | None) -> list[tuple[Any, ...]]:
        """For both θ₁: θ₁, margin, regularity, then in frame 1 the wrist point's x and y and the target's axes."""
        atan2, sqrt = maths.atan2, maths.sqrt
        (xx, yx, zx, px), (xy, yy, zy, py), (xz, yz, zz, pz) = target[:3]
        side = self.side
        radius = sqrt(px * px + py * py)
        margin = radius - abs(side)
        regularity = sqrt(abs(margin) * (radius + abs(side)))
        ahead = regularity * (margin > MIN_MARGIN)
        shoulders = []
        for reach in (ahead, -ahead):
            c, s = px * reach - py * side, py * reach + px * side
            if near and radius < FREE:
                c, s = math.cos(near[0]), math.sin(near[0])
            length = sqrt(c * c + s * s) + _TINY
            c, s = c / length, s / length
            x = c * xx + s * xy, xz, s * xx - c * xy
            y = c * yx + s * yy, yz, s * yx - c * yy
            z = c * zx + s * zy, zz, s * zx - c * zy
            shoulders.append((atan2(s, c), margin, regularity, reach - self.a[0], pz - self.d[0], x, y, z))
        return shoulders


def _last_angle(x: Any, y: Any, c: Any, s: Any, maths: Maths) -> Any:
    """θ₆ in Rz(φ) Rx(90°) Rz(θ₅) Rx(90°) Rz(θ₆) = [x y z], from cos φ and sin φ, so that it suits any φ."""
    return maths.atan2(x[0] * s - x[1] * c, y[0] * s - y[1] * c)


class UrType(_SixAxis):
    """Axes 2, 3 and 4 are parallel, so φ = θ₂ + θ₃ + θ₄ is the first of the wrist's angles."""

    name = "UR type"

    def __init__(self, table: StandardDH) -> None:
        super().__init__(table, table.d[3])

    def branches(self, target: Any, maths: Maths, near: list[float] | None = None) -> list[Any]:
        atan2, sqrt, minimum, _, _ = maths
        _, upper_arm, forearm, a4, _ = self.a
        d5, flat = self.d[4], []
        for t1, shoulder_margin, off_axis, u, v, x, y, z in self._shoulders(target, maths, near):
            sine = sqrt(z[0] * z[0] + z[1] * z[1])
            regularity = minimum(off_axis, sine)
            for flip in (1.0, -1.0):
                scale = flip / (sine + _TINY)
                c, s = z[0] * scale, z[1] * scale
                tilt, swing_margin = flip * sine, 1.0
                if near:
                    if sine < FREE:
                        c6, s6 = math.cos(near[5]), math.sin(near[5])
                        c, s = -s6 * x[1] - c6 * y[1], s6 * x[0] + c6 * y[0]
                    c, s = self._swung_within_reach(u, v, c, s, sine)
                    tilt, miss = z[0] * c + z[1] * s, abs(z[0] * s - z[1] * c)
                    swing_margin = (miss < FREE) - miss
                phi, t5, t6 = atan2(s, c), atan2(tilt, -z[2]), _last_angle(x, y, c, s, maths)
                wrist_x, wrist_y = u - d5 * s - a4 * c, v + d5 * c - a4 * s
                bearing, offset, elbow, margin = two_links(upper_arm, forearm, wrist_x, wrist_y, maths)
                margin = minimum(minimum(margin, shoulder_margin), swing_margin)
                up, down = bearing - offset, bearing + offset
                flat += t1, up, elbow, phi - up - elbow, t5, t6, margin, regularity
                flat += t1, down, -elbow, phi - down + elbow, t5, t6, margin, regularity
        return flat

    def _swung_within_reach(self, u: float, v: float, c: float, s: float, sine: float) -> tuple[float, float]:
        """cos and sin of the nearest φ in the elbow's reach, if `sine`, |sin θ₅|, makes that the lesser error."""
        _, upper_arm, forearm, a4, _ = self.a
        wrist, link = complex(u, v), complex(a4, -self.d[4]) * complex(c, s)
        distance = abs(wrist - link)
        wanted = min(max(distance, abs(upper_arm - forearm)), upper_arm + forearm)
        product = wrist.conjugate() * link
        if abs(wanted - distance) < FREE or abs(product) < FREE:
            return c, s
        cosine = (abs(wrist) ** 2 + abs(link) ** 2 - wanted**2) / (2 * abs(product))
        between = math.atan2(product.imag, product.real)
        swing = math.copysign(math.acos(min(max(cosine, -1), 1)), between) - between
        phi = math.atan2(s, c) + (swing if sine * abs(swing) < abs(wanted - distance) else 0)
        return math.cos(phi), math.sin(phi)

    def singularity_measures(self, theta: list[float]) -> dict[str, float]:
        _, t2, t3, t4, t5, _ = theta
        a1, a2, a3, a4, _ = self.a
        phi, d5 = t2 + t3 + t4, self.d[4]
        ahead = a1 + a2 * math.cos(t2) + a3 * math.cos(t2 + t3) + a4 * math.cos(phi) + d5 * math.sin(phi)
        return {"shoulder": ahead, "elbow": math.sin(t3), "wrist": math.sin(t5)}


class SphericalWrist(_SixAxis):
    """Axes 4, 5 and 6 meet, so joints 1 to 3 place the wrist point and the rest turn the tool."""

    name = "spherical wrist"

    def __init__(self, table: StandardDH) -> None:
        self.twist = math.cos(table.alpha[2]), math.sin(table.alpha[2])
        super().__init__(table, table.d[2] + table.d[3] * self.twist[0])
        along, across = table.a[2], -table.d[3] * self.twist[1]
        self.forearm, self.forearm_angle = math.hypot(along, across), math.atan2(across, along)

    def branches(self, target: Any, maths: Maths, near: list[float] | None = None) -> list[Any]:
        atan2, sqrt, minimum, cos, sin = maths
        (ca, sa), skew, flat = self.twist, self.forearm_angle, []
        for t1, shoulder_margin, off_axis, u, v, *axes in self._shoulders(target, maths, near):
            bearing, offset, elbow, margin = two_links(self.a[1], self.forearm, u, v, maths)
            if near and math.hypot(u, v) < FREE:
                bearing, offset = near[1], 0.0
            margin = minimum(margin, shoulder_margin)
            for t2, t3 in ((bearing - offset, elbow - skew), (bearing + offset, -elbow - skew)):
                c, s = cos(t2 + t3), sin(t2 + t3)
                x, y, z = [
                    (c * i + s * j, ca * (c * j - s * i) + sa * k, ca * k - sa * (c * j - s * i))
                    for i, j, k in axes
                ]
                sine = sqrt(z[0] * z[0] + z[1] * z[1])
                c, s, half_turn = z[0], z[1], math.pi
                if near and sine < FREE:
                    c, s, half_turn = math.cos(near[3]), math.sin(near[3]), 0.0
                t4, t5, t6 = atan2(s, c), atan2(sine, -z[2]), _last_angle(x, y, c, s, maths)
                regularity = minimum(off_axis, sine)
                flat += t1, t2, t3, t4, t5, t6, margin, regularity
                flat += t1, t2, t3, t4 + half_turn, -t5, t6 + half_turn, margin, regularity
        return flat

    def singularity_measures(self, theta: list[float]) -> dict[str, float]:
        t2, elbow = theta[1], theta[2] + self.forearm_angle
        ahead = self.a[0] + self.a[1] * math.cos(t2) + self.forearm * math.cos(t2 + elbow)
        return {"shoulder": ahead, "elbow": math.sin(elbow), "wrist": math.sin(theta[4])}
