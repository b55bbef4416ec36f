"""The UR5, from the manufacturer's DH table and masses. The shapes are our own."""

from math import pi

from ..dh import DHRow, dh_urdf
from ..shapes import Shape, inertia, rod
from ..urdf import Limits, Link

_LARGE = Limits(-2 * pi, 2 * pi, effort=150, speed=pi)
_ELBOW = Limits(-pi, pi, effort=150, speed=pi)
_SMALL = Limits(-2 * pi, 2 * pi, effort=28, speed=pi)

_Point = tuple[float, float, float]


def _housing(start: _Point, end: _Point, radius: float) -> list[Shape]:
    """A joint's drum, with the blue cap at `end`."""
    length = sum(abs(b - a) for a, b in zip(start, end))
    cap = [b + (b - a) / length * 0.012 for a, b in zip(start, end)]
    return [rod(start, end, radius, "steel"), rod(end, cap, radius * 0.94, "blue").trim()]


def urdf() -> str:
    base = [rod((0, 0, 0), (0, 0, 0.012), 0.075, "graphite"), rod((0, 0, 0), (0, 0, 0.024), 0.06, "steel")]
    turret = [*_housing((0, -0.064, 0), (0, 0.06, 0), 0.06), rod((0, 0, 0), (0, 0, 0.07), 0.058, "steel")]
    upper_arm = [
        rod((0.425, 0, 0.136), (0, 0, 0.136), 0.054, "aluminium"),
        *_housing((0.425, 0, 0.072), (0.425, 0, 0.196), 0.06),
        *_housing((0, 0, 0.072), (0, 0, 0.196), 0.06),
    ]
    forearm = [
        rod((0.39225, 0, 0.016), (0, 0, 0.016), 0.04, "aluminium"),
        *_housing((0.39225, 0, 0.07), (0.39225, 0, -0.026), 0.056),
        *_housing((0, 0, 0.06), (0, 0, -0.03), 0.045),
    ]
    drum = _housing((0, 0, 0.047), (0, 0, -0.047), 0.045)
    drum_1, drum_2 = ([*drum, rod((0, y, 0), (0, 0, 0), 0.042, "steel")] for y in (-0.048, 0.046))
    flange = [rod((0, 0, -0.034), (0, 0, 0), 0.038, "aluminium")]
    links = [
        Link("shoulder", inertia(3.7, (0, -0.02561, 0.00193), (0.01497, 0.01041, 0.01497)), turret),
        Link("upper_arm", inertia(8.393, (0.2125, 0, 0.11336), (0.01511, 0.13389, 0.13389)), upper_arm),
        Link("forearm", inertia(2.33, (0.15, 0, 0.0265), (0.004095, 0.03122, 0.03122)), forearm),
        Link("wrist_1", inertia(1.219, (0, -0.0018, 0.01634), (0.002014, 0.002194, 0.002014)), drum_1),
        Link("wrist_2", inertia(1.219, (0, 0.0018, 0.01634), (0.001831, 0.002194, 0.001831)), drum_2),
        Link("wrist_3", inertia(0.1879, (0, 0, -0.001159), (0.0000806, 0.0000806, 0.000132)), flange),
    ]
    rows = [
        DHRow("shoulder_pan", links[0], _LARGE, d=0.089159, alpha=pi / 2),
        DHRow("shoulder_lift", links[1], _LARGE, a=-0.425),
        DHRow("elbow", links[2], _ELBOW, a=-0.39225),
        DHRow("wrist_1_joint", links[3], _SMALL, d=0.10915, alpha=pi / 2),
        DHRow("wrist_2_joint", links[4], _SMALL, d=0.09465, alpha=-pi / 2),
        DHRow("wrist_3_joint", links[5], _SMALL, d=0.0823),
    ]
    return dh_urdf("ur5", "standard", Link("base", shapes=base), rows)
