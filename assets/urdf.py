"""Writes links and joints as URDF."""

import xml.etree.ElementTree as ET
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .frames import Array, pin, rpy_of
from .shapes import COLOURS, Shape


@dataclass(frozen=True)
class Limits:
    """Range (rad or m), largest effort (N·m or N) and rated speed (rad/s or m/s) of a joint."""

    lower: float
    upper: float
    effort: float
    speed: float


@dataclass(frozen=True)
class Link:
    """A URDF link. `inertia` is a Pinocchio inertia in the link's frame; None makes it massless."""

    name: str
    inertia: Any = None
    shapes: Sequence[Shape] = ()


@dataclass(frozen=True)
class Joint:
    """A joint that moves about or along the z axis of `origin`, a pose in the parent link."""

    name: str
    parent: str
    child: str
    origin: Array
    kind: Literal["fixed", "revolute", "prismatic"] = "fixed"
    limits: Limits | None = None
    mimics: str | None = None


def numbers(values: Iterable[float], digits: int = 12) -> str:
    """Formats values for an attribute. Rounding errors near 0, which differ between machines, are written as 0."""
    return " ".join(f"{value if abs(value) > 1e-14 else 0:.{digits}g}" for value in values)


def inertial_element(inertia: Any) -> ET.Element:
    element = ET.Element("inertial")
    ET.SubElement(element, "origin", xyz=numbers(inertia.lever), rpy="0 0 0")
    ET.SubElement(element, "mass", value=numbers([inertia.mass]))
    upper = ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2))
    moments = {f"i{'xyz'[i]}{'xyz'[j]}": numbers([inertia.inertia[i, j]]) for i, j in upper}
    ET.SubElement(element, "inertia", moments)
    return element


def link_element(link: Link) -> ET.Element:
    element = ET.Element("link", name=link.name)
    element.append(inertial_element(pin.Inertia.Zero() if link.inertia is None else link.inertia))
    for shape in link.shapes:
        material = ET.SubElement(_add_shape(element, "visual", shape), "material", name=shape.colour)
        ET.SubElement(material, "color", rgba=numbers([*COLOURS[shape.colour], 1]))
        if shape.collides:
            _add_shape(element, "collision", shape)
    return element


def joint_element(joint: Joint) -> ET.Element:
    element = ET.Element("joint", name=joint.name, type=joint.kind)
    ET.SubElement(element, "parent", link=joint.parent)
    ET.SubElement(element, "child", link=joint.child)
    add_origin(element, joint.origin)
    if joint.limits:
        ET.SubElement(element, "axis", xyz="0 0 1")
        lower, upper = numbers([joint.limits.lower], 16), numbers([joint.limits.upper], 16)
        effort, velocity = numbers([joint.limits.effort]), numbers([joint.limits.speed])
        ET.SubElement(element, "limit", lower=lower, upper=upper, effort=effort, velocity=velocity)
    if joint.mimics:
        ET.SubElement(element, "mimic", joint=joint.mimics)
    return element


def urdf_text(name: str, links: Iterable[Link], joints: Iterable[Joint] = ()) -> str:
    root = ET.Element("robot", name=name)
    root.extend(map(link_element, links))
    root.extend(map(joint_element, joints))
    ET.indent(root)
    return f'<?xml version="1.0"?>\n{ET.tostring(root, encoding="unicode")}\n'


def add_origin(parent: ET.Element, pose: Array) -> None:
    # Right angles need every digit, or axes that should be parallel are not.
    ET.SubElement(parent, "origin", xyz=numbers(pose[:3, 3]), rpy=numbers(rpy_of(pose), 16))


def _add_shape(link: ET.Element, role: str, shape: Shape) -> ET.Element:
    element = ET.SubElement(link, role)
    add_origin(element, shape.pose)
    if shape.kind == "box":
        size = {"size": numbers(shape.size)}
    else:
        size = {name: numbers([value]) for name, value in zip(("radius", "length"), shape.size)}
    ET.SubElement(ET.SubElement(element, "geometry"), shape.kind, size)
    return element
