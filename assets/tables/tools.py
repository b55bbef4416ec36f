"""Tools. Each one's root link sits on the F/T sensor, and its link `tcp` is the tool centre point.

All sizes and inertias are assumed.
"""

from collections.abc import Sequence
from math import pi, sin
from typing import Any

import numpy as np

from ..frames import transform, z_along
from ..shapes import Shape, ball, box, inertia, ring_of_boxes, rod
from ..urdf import Joint, Limits, Link, urdf_text

# The socket is a flat face round an eight-sided bore with no chamfer. Its TCP is the bore's mouth.
SOCKET_LENGTH = 0.12
SOCKET_DEPTH = 0.016
SOCKET_BORE = 0.0073  # from the axis to a wall; 7.9 mm to a corner, which bounds the passive capture range
SOCKET_FACE_RADIUS = 0.032
PROBE_LENGTH = 0.12
PROBE_RADIUS = 0.01
# The parallel gripper's fingers slide along y. Its TCP is half-way between its pads, 15 mm short of their ends.
GRIPPER_LENGTH = 0.145
GRIPPER_PALM = 0.09  # from the sensor to the palm's face
FINGER = (0.032, 0.012, 0.07)
FINGER_LIMITS = Limits(lower=0, upper=0.045, effort=250, speed=0.075)

SENSOR = rod((0, 0, 0), (0, 0, 0.03), 0.04, "graphite")


def tool_urdf(name: str, body: Any, shapes: Sequence[Shape], length: float) -> str:
    links = [Link(name, body, shapes), Link("tcp")]
    return urdf_text(name, links, [Joint("tcp_mount", name, "tcp", transform((0, 0, length)))])


def socket_urdf() -> str:
    bottom = SOCKET_LENGTH - SOCKET_DEPTH
    middle = (SOCKET_FACE_RADIUS + SOCKET_BORE) / 2
    wall = (SOCKET_FACE_RADIUS - SOCKET_BORE, 2 * SOCKET_FACE_RADIUS * sin(pi / 8), SOCKET_DEPTH)
    walls = ring_of_boxes(8, middle, bottom + SOCKET_DEPTH / 2, wall, "aluminium")
    shank = rod((0, 0, 0.03), (0, 0, bottom), 0.016, "aluminium")
    body = inertia(0.8, (0.002, -0.001, 0.045), (0.0016, 0.0016, 0.0005))
    return tool_urdf("socket", body, [SENSOR, shank, *walls], SOCKET_LENGTH)


def probe_urdf() -> str:
    centre = (0, 0, PROBE_LENGTH - PROBE_RADIUS)
    shapes = [SENSOR, rod((0, 0, 0.03), centre, 0.005, "aluminium"), ball(centre, PROBE_RADIUS, "orange")]
    return tool_urdf("probe", inertia(0.8, (0, 0, 0.035), (0.0012, 0.0012, 0.0005)), shapes, PROBE_LENGTH)


def gripper_urdf() -> str:
    """The teaching arm's gripper with its load: 0.5 kg at the tip, 0.15 m past the wrist point."""
    shapes = [
        rod((0, 0, 0.045), (0, 0, 0.08), 0.018, "aluminium"),
        box((0, 0, 0.092), (0.03, 0.07, 0.024), "graphite"),
        *(box((0, y, 0.127), (0.016, 0.008, 0.046), "aluminium") for y in (-0.02, 0.02)),
    ]
    return tool_urdf("gripper", ball((0, 0, 0.15), 0.025, "steel").solid(0.5), shapes, 0.15)


def parallel_gripper_urdf() -> str:
    housing = box((0, 0, (0.03 + GRIPPER_PALM) / 2), (0.05, 0.12, GRIPPER_PALM - 0.03), "blue")
    palm = Link("palm", inertia(0.8, (0, 0, 0.045), (0.0014, 0.0008, 0.001)), [SENSOR, housing])
    links = [palm, Link("tcp")]
    joints = [Joint("tcp_mount", "palm", "tcp", transform((0, 0, GRIPPER_LENGTH)))]
    for name, side, leader in (("left_finger", 1, None), ("right_finger", -1, "left_finger")):
        slide = z_along(np.array([0.0, side, 0.0]), np.array([0, 0, GRIPPER_PALM]))
        pad = box((0, side * FINGER[1] / 2, GRIPPER_PALM + FINGER[2] / 2), FINGER, "aluminium")
        pad = pad.moved(np.linalg.inv(slide))
        links.append(Link(name, pad.solid(0.2), [pad]))
        joints.append(Joint(name, "palm", name, slide, "prismatic", FINGER_LIMITS, leader))
    return urdf_text("parallel_gripper", links, joints)
