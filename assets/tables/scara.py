"""The SCARA: revolute, revolute, prismatic. Only Izz enters its dynamics; Ixx and Iyy are assumed."""

from math import pi

from ..dh import DHRow, dh_urdf
from ..shapes import Shape, box, inertia, rod
from ..urdf import Limits, Link

# Assumed, and beyond what the published cases reach.
_TURN = Limits(-pi, pi, effort=300, speed=40)
_SLIDE = Limits(0, 0.2, effort=300, speed=5)


def _beam(bottom: float, top: float, radius: float) -> list[Shape]:
    """A link 0.25 m long with round ends."""
    return [
        box((0.125, 0, (bottom + top) / 2), (0.25, 2 * radius, top - bottom), "white"),
        *(rod((x, 0, bottom), (x, 0, top), radius, "white") for x in (0, 0.25)),
    ]


def urdf() -> str:
    base = [
        box((0, 0, -0.19), (0.18, 0.18, 0.02), "graphite"),
        rod((0, 0, -0.18), (0, 0, 0.14), 0.06, "white"),
        rod((0, 0, 0.14), (0, 0, 0.155), 0.052, "blue"),
    ]
    inner_inertia = inertia(2.4312, (0.1186, 0, 0), (0.003, 0.031, 0.03219))
    outer_inertia = inertia(3.786, (0.14925, 0, 0), (0.004, 0.033, 0.03376))
    quill_inertia = inertia(0.5552, (0, 0, 0.1225), (0.00278, 0.00278, 0))
    motor = rod((0, 0, 0.24), (0, 0, 0.3), 0.036, "blue")
    cover = box((0.13, 0, 0.26), (0.14, 0.06, 0.04), "graphite")
    shaft = [rod((0, 0, 0), (0, 0, 0.245), 0.01, "steel"), rod((0, 0, 0), (0, 0, 0.012), 0.02, "graphite")]
    inner_arm = Link("inner_arm", inner_inertia, _beam(0.155, 0.195, 0.05))
    outer_arm = Link("outer_arm", outer_inertia, [*_beam(0.2, 0.24, 0.044), motor, cover])
    quill = Link("quill", quill_inertia, shaft)
    rows = [
        DHRow("shoulder", inner_arm, _TURN),
        DHRow("elbow", outer_arm, _TURN, a=0.25),
        DHRow("slide", quill, _SLIDE, a=0.25, kind="prismatic"),
    ]
    return dh_urdf("scara", "modified", Link("base", shapes=base), rows)
