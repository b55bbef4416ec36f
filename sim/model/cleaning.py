"""Reduces a URDF to what PyBullet and Pinocchio both read in the same way."""

import xml.etree.ElementTree as ET
from math import inf
from typing import NamedTuple

from ..errors import InputError, bad_value
from .document import Document, attribute, parent_of, remove, set_inertia

# Stands for "no limit" in the cleaned file, since URDF has no infinity.
_ENDLESS = 1e9


class JointData(NamedTuple):
    """One moving joint, as its file describes it."""

    name: str
    prismatic: bool
    lower: float
    upper: float
    max_effort: float
    max_speed: float
    viscous_friction: float
    coulomb_friction: float


def only_leaf(document: Document) -> str:
    """The tip of a robot that has no branches."""
    parents = {parent_of(joint) for joint in document.joints}
    leaves = [name for name in document.links if name not in parents]
    if len(leaves) != 1:
        raise bad_value(
            "tip", f"{document.source} has several ends; name one as the tip: {', '.join(leaves)}"
        )
    return leaves[0]


def clean(document: Document, tip: str) -> list[JointData]:
    """Fixes every joint off the way to `tip`, in place, and returns the ones that still move."""
    for link in document.links.values():
        if link.find("inertial") is None:
            set_inertia(link, None)  # PyBullet would make it 1 kg
    for mesh in document.root.iter("mesh"):
        mesh.set("filename", str(document.source.parent / mesh.get("filename", "")))
    moving = [joint for joint in document.path_to(tip) if joint.get("type") != "fixed"]
    data = [_take_joint_data(document, joint) for joint in moving]
    for joint in document.joints:
        if joint not in moving:
            joint.set("type", "fixed")
        # The plant applies friction itself, by the same law as the model.
        remove(joint, "dynamics", "mimic")
    return data


def _take_joint_data(document: Document, joint: ET.Element) -> JointData:
    name, kind = joint.get("name", ""), joint.get("type")
    if kind not in ("revolute", "continuous", "prismatic"):
        raise InputError(
            f"{document.source}: joint '{name}' is {kind}; use revolute, continuous or prismatic."
        )

    def number(tag: str, key: str) -> float:
        return float(attribute(joint, tag, key, "0"))

    lower, upper = (
        (-inf, inf) if kind == "continuous" else (number("limit", "lower"), number("limit", "upper"))
    )
    effort, speed = number("limit", "effort") or inf, number("limit", "velocity") or inf
    friction = number("dynamics", "damping"), number("dynamics", "friction")
    if kind == "continuous":
        # Pinocchio would hold a continuous joint as a cosine and a sine.
        joint.set("type", "revolute")
        remove(joint, "limit")
        ET.SubElement(joint, "limit", lower=str(-_ENDLESS), upper=str(_ENDLESS), effort="0", velocity="0")
    return JointData(name, kind == "prismatic", lower, upper, effort, speed, *friction)
