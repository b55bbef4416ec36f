"""A round peg, and a plate with a hole for it. Neither has a chamfer. Sizes other than the fit's are assumed.

PyBullet rounds the edges of cylinders and of moving meshes by 1 mm, which would be a chamfer. Only a box against
a box is sharp. So both are 24-sided prisms made of boxes, with their sizes between opposite faces.
"""

from math import pi, sqrt, tan

from ..shapes import box, inertia, ring_of_boxes, rod
from ..urdf import Link, urdf_text
from .tools import SENSOR, tool_urdf

PEG_DIAMETER = 0.016
PEG_LENGTH = 0.05
TOOL_LENGTH = 0.12
_SIDES = 24
_HALF_SIDE = tan(pi / _SIDES)
_WALL = 0.008
_PLATE, _FLOOR = 0.12, 0.01


def peg_urdf() -> str:
    """Returns the URDF of the peg, a tool. Its TCP is the middle of the peg's end."""
    shoulder, plank = TOOL_LENGTH - PEG_LENGTH, (PEG_DIAMETER, PEG_DIAMETER * _HALF_SIDE, PEG_LENGTH)
    yaws = [2 * pi * side / _SIDES for side in range(_SIDES // 2)]
    planks = [box((0, 0, shoulder + PEG_LENGTH / 2), plank, "orange", yaw) for yaw in yaws]
    shapes = [SENSOR, rod((0, 0, 0.03), (0, 0, shoulder), 0.016, "aluminium"), *planks]
    return tool_urdf("peg", inertia(0.6, (0, 0, 0.035), (0.001, 0.001, 0.0004)), shapes, TOOL_LENGTH)


def plate_urdf(diameter: float, depth: float) -> str:
    """Returns the plate's URDF. Its origin is the middle of the hole's opening, and z points out of the hole."""
    outer = diameter / 2 + _WALL
    inner, wall = outer / sqrt(2), (_WALL, 2 * outer * _HALF_SIDE, depth)
    ring = ring_of_boxes(_SIDES, outer - _WALL / 2, -depth / 2, wall, "blue")
    slab = _PLATE / 2 - inner, _PLATE, depth
    slabs = ring_of_boxes(4, (_PLATE / 2 + inner) / 2, -depth / 2, slab, "blue")
    floor = box((0, 0, -depth - _FLOOR / 2), (_PLATE, _PLATE, _FLOOR), "steel")
    return urdf_text("plate", [Link("plate", None, [*ring, *slabs, floor])])
