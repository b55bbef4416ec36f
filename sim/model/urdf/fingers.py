"""Takes a gripper's fingers out of a URDF."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array, pin
from ...diagnostics import note
from ...errors import bad_value
from ...input.notes import report
from .document import Document, absorb, attribute, child_of, origin_of, parent_of, remove, set_inertia
from .joints import JointData, hold, motion_of, take_joint_data

KEY = ("gripper", "joints")
_STAND_IN_MASS, _STAND_IN_RADIUS = 0.02, 0.01


class Finger(NamedTuple):
    """A moving joint, and as one link all that it carries rigidly. Its value is multiplier × its leader's + offset.

    `origin` is the joint's pose in `parent`: the finger joint before it, or else a link of the file.
    """

    joint: ET.Element
    data: JointData
    link: ET.Element
    parent: "Finger | str"
    origin: Array
    leader: str
    multiplier: float
    offset: float

    @property
    def is_driven(self) -> bool:
        return self.leader == self.data.name

    def pose(self, values: dict[str, float], mounts: dict[str, Array]) -> Array:
        """Its link's, for the joints' `values`, given the poses of the links that fingers are mounted on."""
        before = mounts[self.parent] if isinstance(self.parent, str) else self.parent.pose(values, mounts)
        axis = np.array(attribute(self.joint, "axis", "xyz").split(), float)
        return before @ self.origin @ motion_of(self.joint, values[self.data.name] * axis)


def take_fingers(document: Document, names: Collection[str]) -> list[Finger]:
    """Removes those of these joints that it has, all that mimic or lead them, and what they carry."""
    moving = document.moving_joints
    laws = {name: _mimicry(document, name) for name in moving}
    leaders = {laws[name][0] for name in names if name in laws}
    joints = [joint for name, joint in moving.items() if laws[name][0] in leaders]
    joints.sort(key=lambda joint: len(document.path_to(child_of(joint))))
    carried = {name for name in document.links if set(document.path_to(name)) & set(joints)}
    held = [joint for joint in moving.values() if child_of(joint) in carried and joint not in joints]
    for joint in held:
        hold(document, joint)
    fingers, carriers, massless = [], {}, []
    for joint in joints:
        remove(joint, "mimic")
        data, parent, origin = take_joint_data(document, joint), parent_of(joint), origin_of(joint)
        if parent in carriers:
            parent, pose = carriers[parent]
            origin = pose @ origin
        link = ET.Element("link", name=child_of(joint))
        back = np.linalg.inv(document.pose_of(child_of(joint)))
        fingers.append(finger := Finger(joint, data, link, parent, origin, *laws[data.name]))
        body: Any = pin.Inertia.Zero()
        for name in document.fixed_to(child_of(joint)):
            carriers[name] = finger, (pose := back @ document.pose_of(name))
            body = absorb(link, body, document.links[name], pose)
        if not body.mass:
            body = pin.Inertia.FromSphere(_STAND_IN_MASS, _STAND_IN_RADIUS)
            massless.append(child_of(joint))
        set_inertia(link, body)
    document.cut(carried, document.root_link)
    if names := ", ".join(joint.attrib["name"] for joint in held):
        remark = "these joints on the fingers are held still, as 'gripper' does not name them"
        report(note("joint_fixed", f"{document.source.name}: {remark}: {names}."))
    if massless:
        remark = f"these fingers have no mass, and are assumed to have {_STAND_IN_MASS:g} kg each"
        report(note("inertia_assumed", f"{document.source.name}: {remark}: {', '.join(massless)}."))
    return fingers


def _mimicry(document: Document, name: str) -> tuple[str, float, float]:
    """The joint that leads this one in the end, with the multiplier and the offset."""
    joints, multiplier, offset = document.moving_joints, 1.0, 0.0
    while leader := attribute(joint := joints.pop(name), "mimic", "joint"):
        try:
            offset += multiplier * float(attribute(joint, "mimic", "offset", "0"))
            multiplier *= float(attribute(joint, "mimic", "multiplier", "1"))
        except ValueError:
            multiplier = np.nan
        if leader not in joints or not np.isfinite(multiplier + offset):
            raise bad_value(
                KEY,
                f"{document.source}: joint '{name}' cannot mimic '{leader}'. Its <mimic> needs a moving joint that "
                "does not follow it in turn, and numbers for its multiplier and offset.",
            )
        name = leader
    return name, multiplier, offset
