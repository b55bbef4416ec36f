"""A URDF file as a tree that can be looked at and edited."""

import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.frames import Array, pin, transform
from ...assets.urdf import add_origin, inertial_element
from ..errors import InputError, bad_value, unknown
from ..files import read_text


class Document:
    """`source` names the file in messages."""

    def __init__(self, text: str, source: Path) -> None:
        self.source = source
        try:
            self.root = ET.fromstring(text)
        except ET.ParseError as error:
            raise InputError(f"{source}:{error.position[0]}: this is not valid XML ({error}).") from None
        if self.root.tag != "robot" or not self.links:
            raise InputError(f"{source}: this is no URDF: it needs a <robot> element that holds links.")

    @classmethod
    def read(cls, path: Path) -> "Document":
        return cls(read_text(path), path)

    @property
    def links(self) -> dict[str, ET.Element]:
        return {link.get("name", ""): link for link in self.root.findall("link")}

    @property
    def joints(self) -> list[ET.Element]:
        return self.root.findall("joint")

    @property
    def root_link(self) -> str:
        children = {child_of(joint) for joint in self.joints}
        roots = [name for name in self.links if name not in children]
        if len(roots) != 1:
            raise InputError(f"{self.source}: one link must have no parent, but these have none: {roots}.")
        return roots[0]

    def path_to(self, tip: str) -> list[ET.Element]:
        """The joints from the root link to `tip`, fixed ones included."""
        if tip not in self.links:
            raise bad_value("tip", f"{self.source}: {unknown('link', tip, self.links)}")
        by_child = {child_of(joint): joint for joint in self.joints}
        path = []
        while tip in by_child:
            path.append(by_child.pop(tip))
            tip = parent_of(path[-1])
        return path[::-1]

    def pose_of(self, link: str) -> Array:
        """A link's pose in the root link, with every joint at zero."""
        pose = np.eye(4)
        for joint in self.path_to(link):
            pose = pose @ origin_of(joint)
        return pose

    def text(self) -> str:
        return ET.tostring(self.root, encoding="unicode")


def attribute(element: ET.Element, tag: str, name: str, default: str = "") -> str:
    """An attribute of one of `element`'s children, either of which may be missing."""
    child = element.find(tag)
    return default if child is None else child.get(name, default)


def parent_of(joint: ET.Element) -> str:
    return attribute(joint, "parent", "link")


def child_of(joint: ET.Element) -> str:
    return attribute(joint, "child", "link")


def origin_of(element: ET.Element) -> Array:
    xyz, rpy = (
        np.array(attribute(element, "origin", name, "0 0 0").split(), float) for name in ("xyz", "rpy")
    )
    return transform(xyz, rpy)


def set_origin(element: ET.Element, pose: Array) -> None:
    remove(element, "origin")
    add_origin(element, pose)


def inertia_of(link: ET.Element) -> Any:
    """A link's Pinocchio inertia in its own frame; zero if it has none."""
    inertial = link.find("inertial")
    if inertial is None:
        return pin.Inertia.Zero()
    names = [["ixx", "ixy", "ixz"], ["ixy", "iyy", "iyz"], ["ixz", "iyz", "izz"]]
    moments = np.array([[float(attribute(inertial, "inertia", name, "0")) for name in row] for row in names])
    centred = pin.Inertia(float(attribute(inertial, "mass", "value", "0")), np.zeros(3), moments)
    return pin.SE3(origin_of(inertial)).act(centred)


def set_inertia(link: ET.Element, inertia: Any) -> None:
    remove(link, "inertial")
    link.insert(0, inertial_element(inertia))


def remove(element: ET.Element, *tags: str) -> None:
    for child in list(element):
        if child.tag in tags:
            element.remove(child)
