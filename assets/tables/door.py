"""A cabinet's door with a bar handle. All sizes and inertias are assumed."""

from math import radians

from ..frames import transform
from ..shapes import box, rod
from ..urdf import Joint, Limits, Link, urdf_text

# The handle's middle is this far in front of the panel's, m.
HANDLE_STANDOFF = 0.055
_HEIGHT, _THICKNESS, _PAST_HANDLE, _MASS = 0.4, 0.018, 0.05, 3.0
HANDLE_WIDTH = 0.016
_BAR = (0.024, HANDLE_WIDTH, 0.16)


def door_urdf(radius: float) -> str:
    """Returns the door, hinged on the z axis. Shut, it lies along y, with its handle at y = `radius` on the −x side."""
    width = radius + _PAST_HANDLE
    panel = box((0, width / 2, 0), (_THICKNESS, width, _HEIGHT), "yellow")
    bar = box((-HANDLE_STANDOFF, radius, 0), _BAR, "steel")
    posts = [rod((0, radius, z), (-HANDLE_STANDOFF, radius, z), 0.006, "steel").trim() for z in (-0.07, 0.07)]
    jambs = [box((0.02, y, 0), (0.06, 0.03, _HEIGHT), "white").trim() for y in (-0.025, width + 0.02)]
    links = [Link("frame", None, jambs), Link("panel", panel.solid(_MASS), [panel, bar, *posts])]
    hinge = Joint("hinge", "frame", "panel", transform(), "revolute", Limits(0, radians(110), 100, 10))
    return urdf_text("door", links, [hinge])
