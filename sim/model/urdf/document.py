"""A URDF file as an XML tree that can be queried and edited."""

import xml.etree.ElementTree as ET
from collections.abc import Iterable
from functools import reduce
from itertools import count
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ....assets.frames import Array, pin, transform
from ....assets.urdf import add_origin, inertial_element
from ...errors import InputError, bad_value, unknown
from ...input.files import read_text

SENSOR_JOINT, TOOL_LINK = "armrig_sensor", "armrig_tool"
# Keeps the TCP in the tool's link, so that a robot's own text loads again as the same robot.
TCP_TAG = "armrig_tcp"


class Document:
    """A parsed URDF. `root` is its <robot> element, and `source` names the file in messages."""

    def __init__(self, text: str, source: Path) -> None:
        self.source = source
        try:
            self.root = ET.fromstring(text)
        except ET.ParseError as error:
            raise InputError(f"{source}:{error.position[0]}: this is not valid XML ({error}).") from None
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        if self.root.tag == "mujoco":
            raise InputError(f"{source}: this is MJCF, from which only an arm can be read. Give a URDF here.")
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
    def moving_joints(self) -> dict[str, ET.Element]:
        return {joint.get("name", ""): joint for joint in self.joints if joint.get("type") != "fixed"}

    @property
    def sensor_joints(self) -> list[ET.Element]:
        return [joint for joint in self.joints if joint.get("name") == SENSOR_JOINT]

    @property
    def roots(self) -> list[str]:
        children = {child_of(joint) for joint in self.joints}
        return [name for name in self.links if name not in children]

    @property
    def root_link(self) -> str:
        return self.roots[0]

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

    def moving_to(self, tip: str) -> list[ET.Element]:
        return [joint for joint in self.path_to(tip) if joint.get("type") != "fixed"]

    def fixed_to(self, link: str) -> list[str]:
        """Returns `link`, and then every link beyond it that is attached to it by fixed joints only."""
        fixed = [(parent_of(joint), child_of(joint)) for joint in self.joints if joint.get("type") == "fixed"]
        found = [link]
        for name in found:
            found.extend(child for parent, child in fixed if parent == name)
        return found

    def pose_of(self, link: str) -> Array:
        """A link's pose in the root link, with every joint at zero."""
        return reduce(np.matmul, map(origin_of, self.path_to(link)), np.eye(4))

    def cut(self, names: Iterable[str], frame: str) -> list[tuple[ET.Element, Array]]:
        """Removes these links with their joints, and returns each with its pose in the link `frame`."""
        to_frame, links = np.linalg.inv(self.pose_of(frame)), self.links
        removed = {name: (links[name], to_frame @ self.pose_of(name)) for name in names}
        for part in list(self.root):
            if (child_of(part) if part.tag == "joint" else part.get("name")) in removed:
                self.root.remove(part)
        return list(removed.values())

    def add(self, joint: ET.Element, link: ET.Element, role: Literal["parent", "child"]) -> None:
        """Adds a joint, and a new link as its parent or child (`role`). Existing parts of those names are renamed."""
        taken = {part.get("name") for part in self.root}
        for name in taken & {joint.get("name"), link.get("name")}:
            free = next(new for number in count(2) if (new := f"{name}_{number}") not in taken)
            old_end = joint.find("parent" if role == "child" else "child")
            for element in (*self.root, *self.root.findall("joint/*"), old_end):
                for key in ("name", "link"):
                    if element is not None and element.get(key) == name:
                        element.set(key, free)
        self.root.extend([link, joint])

    def text(self) -> str:
        ET.indent(self.root)
        return ET.tostring(self.root, encoding="unicode") + "\n"


def attribute(element: ET.Element, tag: str, name: str, default: str = "") -> str:
    """An attribute of one of `element`'s children, either of which may be missing."""
    child = element.find(tag)
    return default if child is None else child.get(name, default)


def parent_of(joint: ET.Element) -> str:
    return attribute(joint, "parent", "link")


def child_of(joint: ET.Element) -> str:
    return attribute(joint, "child", "link")


def origin_of(element: ET.Element) -> Array:
    xyz, rpy = (np.array(attribute(element, "origin", key, "0 0 0").split(), float) for key in ("xyz", "rpy"))
    return transform(xyz, rpy)


def set_origin(element: ET.Element, pose: Array) -> None:
    remove(element, "origin")
    add_origin(element, pose)


def inertia_of(link: ET.Element) -> Any:
    """A link's Pinocchio inertia in its own frame; zero if it has none."""
    if (inertial := link.find("inertial")) is None:
        return pin.Inertia.Zero()
    names = [["ixx", "ixy", "ixz"], ["ixy", "iyy", "iyz"], ["ixz", "iyz", "izz"]]
    moments = np.array([[float(attribute(inertial, "inertia", name, "0")) for name in row] for row in names])
    centred = pin.Inertia(float(attribute(inertial, "mass", "value", "0")), np.zeros(3), moments)
    return pin.SE3(origin_of(inertial)).act(centred)


def set_inertia(link: ET.Element, inertia: Any) -> None:
    remove(link, "inertial")
    link.insert(0, inertial_element(inertia))


def shapes_of(link: ET.Element) -> list[ET.Element]:
    return [*link.findall("visual"), *link.findall("collision")]


def remove(element: ET.Element, *tags: str) -> None:
    for child in list(element):
        if child.tag in tags:
            element.remove(child)
