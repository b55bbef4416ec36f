"""Reduces a URDF's joints to one serial chain, in a form that the engine and Pinocchio read in the same way."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from ....assets.frames import Array, pin, transform
from ....assets.urdf import numbers
from ...diagnostics import note
from ...errors import InputError
from ...input.notes import report
from .document import Document, attribute, inertia_of, origin_of, remove, set_inertia, set_origin

# Stands for "no limit" in the cleaned file, since URDF has no infinity.
_NO_LIMIT = 1e9


class JointData(NamedTuple):
    """One moving joint, as its file describes it."""

    name: str
    prismatic: bool
    lower: float
    upper: float
    max_effort: float
    max_speed: float
    max_acceleration: float | None
    viscous_friction: float
    coulomb_friction: float


def reduce_to_chain(document: Document, tip: str) -> list[JointData]:
    """Fixes every joint that is not between the root and `tip`. Returns the data of the joints that still move."""
    for link in document.links.values():
        set_inertia(link, inertia_of(link))  # PyBullet would make a link without one weigh 1 kg
    moving = document.moving_to(tip)
    held = [joint for joint in document.moving_joints.values() if joint not in moving]
    unlimited = [joint for joint in moving if joint.get("type") != "continuous" and not _range(joint)]
    data = [take_joint_data(document, joint) for joint in moving]
    for joint in held:
        fix_joint(document, joint)
    for joint in document.joints:
        # The plant applies friction itself, by the same law as the model.
        remove(joint, "dynamics", "mimic", *(() if joint in moving else ("axis", "limit")))
    for code, remark, joints in (
        ("joint_fixed", "are held still, being off the way to the tip", held),
        ("no_limit", "have no range, so no stops", unlimited),
    ):
        if names := ", ".join(joint.attrib["name"] for joint in joints):
            report(note(code, f"{document.source.name}: these joints {remark}: {names}."))
    return data


def _range(joint: ET.Element) -> tuple[float, float] | None:
    """Returns a joint's limits, or None if it has none. Exporters write 0 to 0, or 0 to −1, for no limits."""
    lower, upper = (float(attribute(joint, "limit", key, "0")) for key in ("lower", "upper"))
    lower, upper = max(lower, -_NO_LIMIT), min(upper, _NO_LIMIT)
    return (lower, upper) if lower < upper and joint.get("type") != "continuous" else None


def _axis(document: Document, joint: ET.Element) -> Array:
    axis = np.array(attribute(joint, "axis", "xyz", "1 0 0").split(), float)
    if not axis.any():
        raise InputError(f"{document.source}: joint '{joint.get('name')}' has a zero axis; give a direction.")
    return axis / np.linalg.norm(axis)


def motion_of(joint: ET.Element, motion: Array) -> Array:
    """The (4, 4) transform of a slide along, or a turn about, the vector `motion`."""
    is_prismatic = joint.get("type") == "prismatic"
    return transform(motion) if is_prismatic else pin.SE3(pin.exp3(motion), np.zeros(3)).homogeneous


def link_pose(document: Document, link: str, positions: Mapping[str, float]) -> Array:
    """A link's (4, 4) pose in the root link. A joint that is not in `positions` is at 0."""
    pose = np.eye(4)
    for joint in document.path_to(link):
        pose = pose @ origin_of(joint)
        if position := positions.get(joint.attrib["name"]):
            pose = pose @ motion_of(joint, position * _axis(document, joint))
    return pose


def fix_joint(document: Document, joint: ET.Element) -> None:
    """Makes a joint fixed, at zero or as near to zero as its limits allow."""
    if position := np.clip(0, *(_range(joint) or (0, 0))):
        set_origin(joint, origin_of(joint) @ motion_of(joint, position * _axis(document, joint)))
    joint.set("type", "fixed")


def take_joint_data(document: Document, joint: ET.Element) -> JointData:
    """Validates a moving joint, rewrites its axis and limits in a standard form, and returns its data."""
    name, kind = joint.get("name", ""), joint.get("type", "of no type")
    place = f"{document.source}: joint '{name}'"
    if kind not in ("revolute", "continuous", "prismatic"):
        raise InputError(f"{place} is {kind}; use revolute, continuous, prismatic or fixed.")
    if name.startswith("armrig_") or name == "universe":
        raise InputError(f"{place} has a name that is reserved; rename it.")
    if leader := attribute(joint, "mimic", "joint"):
        found = f"{place} mimics '{leader}', but each joint on the way to the tip needs its own drive."
        raise InputError(f"{found} Choose a tip before it, or remove its <mimic>.")

    def non_negative(tag: str, key: str) -> float:
        if (value := float(attribute(joint, tag, key, "0"))) < 0 and tag == "dynamics":
            raise InputError(f"{place} has a negative {key}; correct it.")
        return max(value, 0)

    ends = _range(joint) or (-_NO_LIMIT, _NO_LIMIT)
    effort, speed = non_negative("limit", "effort"), non_negative("limit", "velocity")
    rates = non_negative("limit", "acceleration"), non_negative("limit", "deceleration")
    acceleration = min(filter(None, rates), default=None)
    axis = _axis(document, joint)
    remove(joint, "axis", "limit")
    ET.SubElement(joint, "axis", xyz=numbers(axis, 17))
    limits = zip(("lower", "upper", "effort", "velocity"), (*ends, effort, speed))
    limit = ET.SubElement(joint, "limit", {key: repr(value) for key, value in limits})
    if acceleration:
        limit.set("acceleration", repr(acceleration))
    if kind == "continuous":
        joint.set("type", "revolute")  # Pinocchio would hold it as a cosine and a sine
    lower, upper = (end if abs(end) < _NO_LIMIT else end * inf for end in ends)
    friction = non_negative("dynamics", "damping"), non_negative("dynamics", "friction")
    ratings = lower, upper, effort or inf, speed or inf, acceleration
    return JointData(name, kind == "prismatic", *ratings, *friction)
