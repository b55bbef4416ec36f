"""The weld arm, and the hollow cone that it welds.

Tip pose = Rz(q₁) Tz(140) Rx(q₂) Tz(255) Rx(q₃) Tz(255) Rz(q₄) Rx(q₅) Rz(q₆) Tz(65), in mm. The lengths, the
ranges of joints 1, 2, 3 and 5, and the cone's outer face are published. The rest is assumed.
"""

from itertools import pairwise
from math import atan, cos, hypot, pi, radians, tan

import numpy as np

from ..frames import pin, transform
from ..shapes import Shape, ball, box, rod
from ..urdf import Joint, Limits, Link, urdf_text

LENGTHS = (0.14, 0.255, 0.255, 0.065)
RANGES = tuple(map(radians, (180, 125, 138, 270, 133.5, 270)))
LINK_RADIUS = 0.004
# The tool tapers to a point. Its last 5 mm are the wire and the arc, which reach the work and are no body.
ARC_GAP = 0.005

CONE_CENTRE = (0.21, 0.0)
CONE_RADIUS, CONE_SLOPE, CONE_HEIGHT, CONE_WALL = 0.168, 0.4, 0.18, 0.002
# The crack is where the plane x = 2 z cuts the outer face.
CRACK_SLOPE = 2.0

_STAVES = 96
_TAPER_STEPS = 6


def _capsule(length: float) -> list[Shape]:
    ends = [ball((0, 0, z), LINK_RADIUS, "graphite") for z in (0, length)]
    return [rod((0, 0, 0), (0, 0, length), LINK_RADIUS, "orange"), *ends]


def _torch() -> list[Shape]:
    length = LENGTHS[3]
    edges = np.linspace(0, length - ARC_GAP, _TAPER_STEPS + 1)
    steps = [
        rod((0, 0, low), (0, 0, high), LINK_RADIUS * (1 - high / length), "steel")
        for low, high in pairwise(edges)
    ]
    return [*steps, rod((0, 0, edges[-1]), (0, 0, length), 0.0003, "yellow").trim()]


def arm_urdf() -> str:
    column, upper, fore, tool = LENGTHS
    hub, stem = [ball((0, 0, 0), LINK_RADIUS, "graphite")], rod((0, 0, 0), (0, 0, tool), 0.003, "steel")
    # Each joint: its link, axis, distance along z from the joint before, shapes, and a solid of that mass.
    rows = [
        ("turret", "z", column, hub, ball((0, 0, 0), 0.02, "steel").solid(0.3)),
        ("upper_arm", "x", 0, _capsule(upper), _capsule(upper)[0].solid(0.4)),
        ("forearm", "x", upper, _capsule(fore), _capsule(fore)[0].solid(0.3)),
        ("wrist_roll", "z", fore, hub, ball((0, 0, 0), 0.01, "steel").solid(0.05)),
        ("wrist_bend", "x", 0, hub, ball((0, 0, 0), 0.01, "steel").solid(0.05)),
        ("torch", "z", 0, _torch(), stem.solid(0.05)),
    ]
    foot = rod((0, 0, 0), (0, 0, 0.006), 0.025, "graphite")
    links, joints, before = [Link("base", shapes=[foot, *_capsule(column)])], [], np.eye(4)
    for number, ((name, axis, distance, shapes, body), reach) in enumerate(zip(rows, RANGES), start=1):
        # Our joints turn about their own z, so a link that turns about x has its frame turned to suit.
        turn = transform(rpy=(0, pi / 2 if axis == "x" else 0, 0))
        origin, limits = before.T @ transform((0, 0, distance)) @ turn, Limits(-reach, reach, 20, 1)
        joints.append(Joint(f"joint_{number}", links[-1].name, name, origin, "revolute", limits))
        links.append(Link(name, pin.SE3(turn.T).act(body), [shape.moved(turn.T) for shape in shapes]))
        before = turn
    joints.append(Joint("tip_mount", "torch", "tip", transform((0, 0, tool))))
    return urdf_text("weld-arm", [*links, Link("tip")], joints)


def workpiece_urdf() -> str:
    """Returns the cone as a ring of thin boxes, accurate to 0.2 mm, since PyBullet would fill a hollow mesh."""
    lean = atan(CONE_SLOPE)
    size = CONE_WALL * cos(lean), 2 * CONE_RADIUS * tan(pi / _STAVES), CONE_HEIGHT * hypot(1, CONE_SLOPE)
    middle = CONE_RADIUS - CONE_WALL / 2 - CONE_SLOPE * CONE_HEIGHT / 2
    stave = box((0, 0, 0), size, "aluminium").moved(transform((middle, 0, CONE_HEIGHT / 2), (0, -lean, 0)))
    staves = [stave.moved(transform((*CONE_CENTRE, 0), (0, 0, 2 * pi * k / _STAVES))) for k in range(_STAVES)]
    return urdf_text("workpiece", [Link("workpiece", shapes=staves)])
