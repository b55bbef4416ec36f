"""Makes free bodies with round sides rest and roll as they should.

PyBullet finds one point of a curved contact in each step, and keeps the last few. The old ones push a rolling body
on, so a bar that lies on a level table rolls away, and one on a gentle slope goes up to twice as far as it should.
"""

import xml.etree.ElementTree as ET
from pathlib import Path

from ....assets.frames import transform
from ...model.urdf.document import Document, origin_of, set_origin

# How far the spheres stand out of the cylinder's side, and lie below its ends, m.
_CLEARANCE = 3e-5
# The rolling friction of any other round body, as a fraction of its radius.
ROLLING_FRICTION = 0.01


def with_spheres_in_cylinders(urdf: str) -> tuple[str, bool]:
    """Puts a sphere in each end of every long cylinder. A sphere's contact is exact, so the cylinder rolls on those.

    Returns the URDF, and whether it still has a shape that needs rolling friction: a disc, or a mesh.
    """
    document, needs_friction = Document(urdf, Path()), "<mesh" in urdf
    for link in document.links.values():
        for collision in link.findall("collision"):
            if (cylinder := collision.find("geometry/cylinder")) is None:
                continue
            radius, length = float(cylinder.attrib["radius"]), float(cylinder.attrib["length"])
            if (offset := length / 2 - radius - _CLEARANCE) < radius / 10:
                needs_friction = True
                continue
            cylinder.set("radius", repr(radius - _CLEARANCE))
            for end in (-offset, offset):
                sphere = ET.SubElement(link, "collision")
                ET.SubElement(ET.SubElement(sphere, "geometry"), "sphere", radius=repr(radius))
                set_origin(sphere, origin_of(collision) @ transform((0, 0, end)))
    return document.text(), needs_friction
