"""A loose twist-lock, and a container's bottom corner for it to hang in.

Both have their origin on the shaft's axis, in the casting's lower face once the lock is seated, with z up and x along
the aperture. The sizes of the casting, aperture and upper cone are ISO 1161's or usual; the rest are assumed.
"""

from functools import cache
from itertools import pairwise, product
from math import cos, pi, radians, sin

import numpy as np

from ..frames import transform
from ..shapes import Shape, ball, box, inertia, rod
from ..urdf import Joint, Limits, Link, urdf_text
from . import twistlock
from .twistlock import APERTURE, CONE, CONE_GAP, CONE_HEIGHT, PLATE, TRAVEL, oblong

MASS = 4.0
CLEARANCE = 0.002  # all round the collar
COLLAR = (APERTURE[0] - 2 * CLEARANCE, APERTURE[1] - 2 * CLEARANCE)
COLLAR_HEIGHT = PLATE - 0.002
_FLANGE = (0.14, 0.11, 0.024)
# Heights: of the upper cone's shoulder and tip, of the lower cone's, and of the centre of mass.
SHOULDER = PLATE + CONE_GAP
TOP = SHOULDER + CONE_HEIGHT
LOWER_SHOULDER, BOTTOM = -_FLANGE[2] - SHOULDER, -_FLANGE[2] - TOP
CENTRE = -_FLANGE[2] / 2

_TIP = (0.4, 0.48)  # the upper cone's length and width at its tip, as shares of those at its shoulder
_EDGE = 0.003  # the radius of its edges


@cache
def loose_lock_urdf() -> str:
    """Returns the lock's URDF. The shaft's angle is 0 when locked, with both cones along y, and π/2 when open."""
    cones = [shape.moved(transform(rpy=(0, 0, -TRAVEL))) for shape in (*_upper_cone(), *_lower_cone())]
    shaft = rod((0, 0, LOWER_SHOULDER), (0, 0, SHOULDER), 0.018, "yellow").trim()
    links = [
        Link("housing", inertia(MASS / 2, (0, 0, CENTRE), (0.0022, 0.0034, 0.005)), _housing()),
        Link("shaft", inertia(MASS / 2, (0, 0, CENTRE), (0.009, 0.008, 0.0015)), [shaft, *cones]),
    ]
    joint = Joint("shaft", "housing", "shaft", transform(), "revolute", Limits(0, TRAVEL, 1000, 100))
    return urdf_text("twistlock", links, [joint])


@cache
def corner_urdf() -> str:
    """Returns the corner casting, aperture down. The container's beams on it are drawn, and do not collide."""
    length, width, height = twistlock.CASTING_SIZE
    frame = [
        box((length / 2 + 0.15, 0, 0.075), (0.3, 0.1, 0.08), "blue"),
        box((0, width / 2 + 0.15, 0.075), (0.1, 0.3, 0.08), "blue"),
        box((0, 0, height + 0.06), (0.15, 0.14, 0.12), "blue"),
    ]
    casting = [shape.moved(transform(rpy=(pi, 0, 0))) for shape in twistlock.casting_shapes()]
    body = box((0, 0, 0), twistlock.CASTING_SIZE, "oxide").solid(twistlock.CASTING_MASS)
    return urdf_text("casting", [Link("casting", body, [*casting, *(beam.trim() for beam in frame)])])


def _corner(size: tuple[float, float], degrees: float, inset: float = 0.0) -> tuple[float, float]:
    """Returns the (x, y) point on an oblong's round end, at this angle from its long axis."""
    radius, bearing = size[1] / 2 - inset, radians(degrees)
    return (size[0] - size[1]) / 2 + radius * cos(bearing), radius * sin(bearing)


def _housing() -> list[Shape]:
    # Boxes meet sharply, where PyBullet would round a cylinder's edge into a chamfer. Their corners are on the
    # collar's outline, one opposite each flat of the aperture.
    corners = [_corner(COLLAR, degrees) for degrees in (3, 30, 60, 90)]
    collar = [box((0, 0, COLLAR_HEIGHT / 2), (2 * x, 2 * y, COLLAR_HEIGHT), "steel") for x, y in corners]
    # The flange seats on four studs, since its whole face would make some fifty contact points.
    studs = [ball((x, y, -0.008), 0.008, "steel") for x in (-0.06, 0.06) for y in (-0.046, 0.046)]
    flange = box((0, 0, -_FLANGE[2] / 2 - 0.0005), (*_FLANGE[:2], _FLANGE[2] - 0.001), "steel")
    outline = [shape.trim() for shape in oblong(*COLLAR, -0.001, COLLAR_HEIGHT, "steel")]
    return [flange, *studs, *collar, *outline]


def _upper_cone() -> list[Shape]:
    """Returns the upper cone's shapes. Only its edges and tip collide, since an aperture can touch nothing else."""
    corners = {_corner(CONE, degrees, _EDGE) for degrees in (0, 45, 90)}
    tip_size = 0.7 * _TIP[0] * CONE[0], 0.7 * _TIP[1] * CONE[1], 2 * _EDGE
    shapes = [box((0, 0, TOP - _EDGE), tip_size, "yellow")]
    for x, y in sorted({(i * x, j * y + 0.0) for x, y in corners for i in (-1, 1) for j in (-1, 1)}):
        foot, head = (x, y, SHOULDER + _EDGE), (_TIP[0] * x, _TIP[1] * y, TOP - _EDGE)
        shapes += [ball(foot, _EDGE, "yellow"), rod(foot, head, _EDGE, "yellow")]
    steps = np.linspace(0, 1, 7)
    for low, high in pairwise(steps):
        length, width = np.multiply(CONE, 1 - low * (1 - np.array(_TIP))) - _EDGE
        heights = SHOULDER + low * CONE_HEIGHT, SHOULDER + high * CONE_HEIGHT
        shapes += [shape.trim() for shape in oblong(length, width, *heights, "yellow")]
    return shapes


def _lower_cone() -> list[Shape]:
    """Returns the lower cone, which tapers in steps. Fingers touch each side at ten points that stand out 1 mm.

    Between two squeezed faces PyBullet's contact points jump about, with jolts that grow as the step shrinks.
    """
    steps = [(CONE[1], CONE[1] - 0.002, CONE_HEIGHT), (0.082, 0.048, 0.03), (CONE[0], 0.036, 0.015)]
    radius = 0.005
    sides, heights = (CONE[1] / 2 - radius, radius - CONE[1] / 2), (BOTTOM + 0.006, LOWER_SHOULDER - 0.006)
    points = product(np.linspace(-0.022, 0.022, 5), sides, heights)
    cone = [box((0, 0, LOWER_SHOULDER - size[2] / 2), size, "yellow") for size in steps]
    return cone + [ball(point, radius, "yellow") for point in points]
