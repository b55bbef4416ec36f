"""Makes the smaller of two bodies' friction coefficients hold, where PyBullet would multiply them.

The arm's coefficient is 1, so a body's own holds against the arm. Of two bodies, the one with the larger coefficient
has a twin of each link, with the same shapes and a coefficient of 1. Only that twin collides with the other body.
"""

import xml.etree.ElementTree as ET
from copy import deepcopy
from pathlib import Path

import numpy as np

from ....assets.urdf import Joint, Link, joint_element, link_element
from ...model.urdf.document import Document

TWIN = "armrig_twin_"


def with_twin_links(urdf: str) -> str:
    """The URDF with a massless copy of each link's collision shapes fixed to that link."""
    document = Document(urdf, Path())
    for name, link in document.links.items():
        if shapes := link.findall("collision"):
            twin = link_element(Link(TWIN + name))
            twin.extend(map(deepcopy, shapes))
            # A link with nothing to draw would have its collision shapes drawn.
            ET.SubElement(ET.SubElement(ET.SubElement(twin, "visual"), "geometry"), "sphere", radius="1e-6")
            document.root.extend([twin, joint_element(Joint(TWIN + name, name, TWIN + name, np.eye(4)))])
    return document.text()
