"""A twist-lock, the ISO 1161 corner casting that it sits in, and a stand for both.

All three have their origin on the shaft's axis, in the casting's top face, with z up and x along the
aperture. The sizes of the casting, aperture and cone are ISO 1161's or usual; the rest are assumed.
"""

from math import cos, pi, sin

from ..frames import transform
from ..shapes import Shape, ball, box, inertia, rod
from ..urdf import Joint, Limits, Link, urdf_text

CASTING_SIZE = (0.178, 0.162, 0.118)
CASTING_MASS = 11.0
APERTURE = (0.1245, 0.0635)
PLATE = 0.0285  # the thickness of the wall that holds the aperture
CONE = (0.104, 0.056)
CONE_GAP = 0.002  # between the cone's shoulder and the inside of that wall
CONE_HEIGHT = 0.045

# The usual lever. The shaft's angle is 0 when locked and TRAVEL when open, about +z. Locked, the lever points along +x.
TRAVEL = pi / 2
LEVER_RADIUS = 0.15
KNOB_RADIUS = 0.007
KNOB_HEIGHT = 0.115  # of the knob's centre
STEM_RADIUS = 0.004  # of the rod that carries the knob


def oblong(length: float, width: float, bottom: float, top: float, colour: str) -> list[Shape]:
    """A bar along x with round ends."""
    straight = length - width
    ends = [rod((x, 0, bottom), (x, 0, top), width / 2, colour) for x in (-straight / 2, straight / 2)]
    return [box((0, 0, (bottom + top) / 2), (straight, width, top - bottom), colour), *ends]


def lock_urdf(
    lever_radius: float = LEVER_RADIUS, knob_radius: float = KNOB_RADIUS, travel: float = TRAVEL
) -> str:
    """A lock whose cone lies along the aperture after a turn by `travel`, rad."""
    housing = [
        box((0, 0, 0.012), (0.14, 0.11, 0.024), "steel"),
        rod((0, 0, 0.024), (0, 0, 0.034), 0.04, "steel"),
        # The collar that locates the housing in the aperture.
        *oblong(0.118, 0.058, 0.002 - PLATE, 0, "steel"),
    ]
    shoulder = -PLATE - CONE_GAP
    steps, cone = 5, []
    for step in range(steps):
        length, width = CONE[0] * (1 - 0.15 * step), CONE[1] * (1 - 0.13 * step)
        bottom, top = shoulder - (step + 1) * CONE_HEIGHT / steps, shoulder - step * CONE_HEIGHT / steps
        layer = oblong(length, width, bottom, top, "yellow")
        cone += [shape.moved(transform(rpy=(0, 0, pi - travel))) for shape in layer]
    shaft = [
        rod((0, 0, shoulder), (0, 0, 0.052), 0.018, "yellow").trim(),
        # Only the widest step of the cone can touch the casting.
        *cone[:3],
        *(shape.trim() for shape in cone[3:]),
    ]
    lever = [
        box((lever_radius / 2 + 0.005, 0, 0.042), (lever_radius + 0.01, 0.02, 0.01), "yellow"),
        rod((lever_radius, 0, 0.047), (lever_radius, 0, KNOB_HEIGHT), STEM_RADIUS, "yellow"),
        ball((lever_radius, 0, KNOB_HEIGHT), knob_radius, "oxide"),
    ]
    links = [
        Link("housing", inertia(3.5, (0, 0, 0), (0.005, 0.006, 0.009)), housing),
        Link("shaft", inertia(1.6, (0, 0, -0.03), (0.003, 0.002, 0.0012)), shaft),
        Link("lever", inertia(0.3, (0.09, 0, 0.047), (0.0001, 0.0008, 0.0008)), lever),
    ]
    joints = [
        Joint("shaft_joint", "housing", "shaft", transform(), "revolute", Limits(0, travel, 1000, 100)),
        Joint("lever_mount", "shaft", "lever", transform()),
    ]
    return urdf_text("twistlock", links, joints)


def casting_shapes() -> list[Shape]:
    length, width, height = CASTING_SIZE
    radius = APERTURE[1] / 2
    side, end, wall = width / 2 - radius, (length - APERTURE[0]) / 2, 0.016
    shapes = []
    for sign in (-1, 1):
        shapes += [
            box((0, sign * (width - side) / 2, -PLATE / 2), (length, side, PLATE), "oxide"),
            box((sign * (length - end) / 2, 0, -PLATE / 2), (end, width, PLATE), "oxide"),
            box((sign * (length - wall) / 2, 0, -height / 2), (wall, width, height), "oxide"),
        ]
        # Tangent blocks round off the aperture's ends.
        for angle in (-pi / 3, -pi / 6, pi / 6, pi / 3):
            x = APERTURE[0] / 2 - radius + (radius + 0.008) * cos(angle)
            centre = (sign * x, (radius + 0.008) * sin(angle), -PLATE / 2)
            shapes.append(box(centre, (0.016, 0.026, PLATE), "oxide", sign * angle))
        # The long sides have a window, through which the cone can be seen.
        for x in (-0.062, 0.062):
            shapes.append(box((x, sign * (width - wall) / 2, -height / 2), (0.054, wall, height), "oxide"))
    shapes.append(box((0, 0, 0.012 - height), (length, width, 0.024), "oxide"))
    return shapes


def casting_urdf() -> str:
    body = box((0, 0, -CASTING_SIZE[2] / 2), CASTING_SIZE, "oxide").solid(CASTING_MASS)
    return urdf_text("casting", [Link("casting", body, casting_shapes())])


def stand_urdf() -> str:
    """A slab under the casting."""
    slab = box((0, 0, -CASTING_SIZE[2] - 0.01), (0.24, 0.22, 0.02), "graphite")
    return urdf_text("stand", [Link("stand", slab.solid(8), [slab])])
