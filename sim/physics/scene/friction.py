"""Makes the smaller of two bodies' coefficients hold, where PyBullet would multiply them.

The arm's coefficient is 1, so a body's own holds against it. Of two bodies, the one with the larger coefficient has
a second skin, of the same shapes and a coefficient of 1, which alone meets the other.
"""

import xml.etree.ElementTree as ET
from collections.abc import Mapping
from copy import deepcopy
from itertools import combinations
from math import inf
from pathlib import Path

import numpy as np

from ....assets.urdf import Joint, Link, joint_element, link_element
from ...model.urdf.document import Document
from .description import Description

DEFAULT_FRICTION = 0.5  # assumed
SKIN = "armrig_skin_"


def pairs(bodies: Mapping[str, Description]) -> list[tuple[str, str]]:
    """The bodies that can meet. In each pair, the first one's coefficient holds."""
    ranked = sorted(bodies, key=lambda name: inf if (given := bodies[name].spec.friction) is None else given)
    return [
        (smooth, rough)
        for smooth, rough in combinations(ranked, 2)
        if (bodies[smooth].can_yield or bodies[rough].can_yield)
        and smooth not in bodies[rough].spec.ignore
        and rough not in bodies[smooth].spec.ignore
    ]


def with_skin(urdf: str) -> str:
    """Fixes a massless copy of its collision shapes to each link."""
    document = Document(urdf, Path())
    for name, link in document.links.items():
        if shapes := link.findall("collision"):
            skin = link_element(Link(SKIN + name))
            skin.extend(map(deepcopy, shapes))
            # A link with nothing to draw would have its collision shapes drawn.
            ET.SubElement(ET.SubElement(ET.SubElement(skin, "visual"), "geometry"), "sphere", radius="1e-6")
            document.root.extend([skin, joint_element(Joint(SKIN + name, name, SKIN + name, np.eye(4)))])
    return document.text()
