"""Extracts a gripper's fingers from a URDF."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array, pin
from ...diagnostics import note
from ...errors import bad_value
from ...input.notes import report
from .document import Document, attribute, child_of, origin_of, parent_of, remove, set_inertia
from .inertias import merge_link_into
from .joints import JointData, fix_joint, motion_of, take_joint_data

Mounts = dict[str, Array]  # the (4, 4) pose of each link that carries a finger, by its name
KEY = ("gripper", "joints")
_ASSUMED_MASS, _ASSUMED_RADIUS = 0.02, 0.01


class Finger(NamedTuple):
    """A finger joint, with all that it carries rigidly merged into one `link`.

    Its value is `multiplier` × the value of the joint `leader` + `offset`, as in URDF's <mimic>.
    `origin` is the joint's (4, 4) pose in `parent`: the finger before it, or else the name of a link.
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

    def pose(self, values: dict[str, float], mounts: Mounts) -> Array:
        """Returns the link's (4, 4) pose at the joint `values`. `mounts` has the poses of the links with fingers."""
        before = mounts[self.parent] if isinstance(self.parent, str) else self.parent.pose(values, mounts)
        axis = np.array(attribute(self.joint, "axis", "xyz").split(), float)
        return before @ self.origin @ motion_of(self.joint, values[self.data.name] * axis)


def take_fingers(document: Document, names: Collection[str]) -> list[Finger]:
    """Removes the named joints, the joints coupled to them by <mimic>, and their links. Returns them as fingers."""
    moving = document.moving_joints
    relations = {name: mimic_relation(document, name) for name in moving}
    leaders = {relations[name][0] for name in names if name in relations}
    joints = [joint for name, joint in moving.items() if relations[name][0] in leaders]
    joints.sort(key=lambda joint: len(document.path_to(child_of(joint))))
    carried = {name for name in document.links if set(document.path_to(name)) & set(joints)}
    held = [joint for joint in moving.values() if child_of(joint) in carried and joint not in joints]
    for joint in held:
        fix_joint(document, joint)
    fingers, carriers, massless = [], {}, []
    for joint in joints:
        remove(joint, "mimic")
        data, parent, origin = take_joint_data(document, joint), parent_of(joint), origin_of(joint)
        if parent in carriers:
            parent, pose = carriers[parent]
            origin = pose @ origin
        link = ET.Element("link", name=child_of(joint))
        to_finger = np.linalg.inv(document.pose_of(child_of(joint)))
        fingers.append(finger := Finger(joint, data, link, parent, origin, *relations[data.name]))
        body: Any = pin.Inertia.Zero()
        for name in document.fixed_to(child_of(joint)):
            carriers[name] = finger, (pose := to_finger @ document.pose_of(name))
            body = merge_link_into(link, body, document.links[name], pose)
        if not body.mass:
            body = pin.Inertia.FromSphere(_ASSUMED_MASS, _ASSUMED_RADIUS)
            massless.append(child_of(joint))
        set_inertia(link, body)
    document.cut(carried, document.root_link)
    if names := ", ".join(joint.attrib["name"] for joint in held):
        remark = "these joints on the fingers are held still, as 'gripper' does not name them"
        report(note("joint_fixed", f"{document.source.name}: {remark}: {names}."))
    if massless:
        remark = f"these fingers have no mass, and are assumed to have {_ASSUMED_MASS:g} kg each"
        report(note("inertia_assumed", f"{document.source.name}: {remark}: {', '.join(massless)}."))
    return fingers


def mimic_relation(document: Document, name: str) -> tuple[str, float, float]:
    """Follows a joint's <mimic> elements to the driven joint. Returns its name, the multiplier and the offset."""
    joints, multiplier, offset = document.moving_joints, 1.0, 0.0
    while leader := attribute(joint := joints.pop(name), "mimic", "joint"):
        try:
            offset += multiplier * float(attribute(joint, "mimic", "offset", "0"))
            multiplier *= float(attribute(joint, "mimic", "multiplier", "1"))
        except ValueError:
            multiplier = np.nan
        if leader not in joints or not np.isfinite(multiplier + offset):
            found = f"{document.source}: joint '{name}' cannot mimic '{leader}'."
            needs = "Its <mimic> needs a moving joint that does not follow it in turn"
            raise bad_value(KEY, f"{found} {needs}, and numbers for its multiplier and offset.")
        name = leader
    return name, multiplier, offset
