"""Mounts a gripper's fingers on the tool, and finds the gripper's force and speed limits."""

import xml.etree.ElementTree as ET
from copy import deepcopy
from pathlib import Path

import numpy as np

from ....assets.frames import Array, transform
from ....assets.urdf import Joint, Link, joint_element, link_element
from ...errors import bad_value
from ..gripper import CENTRE_LINK, Gripper, finger_name
from ..spec import GripperSpec
from .assembly import MountedTool
from .document import TOOL_LINK, Document, set_inertia, set_origin
from .fingers import Finger, Mounts
from .fingertips import collision_points, finger_travel
from .inertias import merge_link_into, repair_inertias

_ASSUMED_SPEED = 0.1  # m/s


def mount_fingers(
    arm: Document, tip: str, tool: MountedTool, fingers: list[Finger], mounts: Mounts, spec: GripperSpec
) -> tuple[MountedTool, Gripper]:
    """Merges the open fingers into the arm's rigid tool. Returns that tool, and a Gripper whose fingers can move."""
    body, names = arm.links[TOOL_LINK], tuple(finger.data.name for finger in fingers)
    palm, carried = deepcopy(body), tool.inertia
    palm_points = np.vstack([collision_points(palm), collision_points(arm.links[tip])])
    closed, opened, widths = finger_travel(fingers, mounts, palm_points)
    for finger in fingers:
        pose = finger.pose(dict(zip(names, opened)), mounts)
        carried = merge_link_into(body, carried, deepcopy(finger.link), pose)
    set_inertia(body, carried)

    # By virtual work, F Δwidth = Σ τ Δq over the joints that have a drive of their own.
    rates = abs(opened - closed) / np.ptp(widths)
    driven = [(finger.data, rate) for finger, rate in zip(fingers, rates) if finger.is_driven]
    on_palm = [(finger.data, rate) for finger, rate in zip(fingers, rates) if isinstance(finger.parent, str)]
    finger_forces = [data.max_effort * rate for data, rate in on_palm if rate]
    force = spec.max_force or min(finger_forces) * min(len(finger_forces), 2)
    if np.isinf(force):
        message = "the fingers' joints have no effort limit; give a force in N"
        raise bad_value(("gripper", "max_force"), message)
    speed = spec.max_speed or min(data.max_speed / rate for data, rate in driven if rate)
    parts = _gripper_urdf(palm, carried.lever, fingers, mounts, np.sort([closed, opened], axis=0).T)
    speed = _ASSUMED_SPEED if np.isinf(speed) else speed
    gripper = Gripper(names, round(float(force), 6), round(float(speed), 9), closed, opened, widths, parts)
    return tool._replace(inertia=carried), gripper


def _gripper_urdf(
    palm: ET.Element, centre: Array, fingers: list[Finger], mounts: Mounts, ranges: Array
) -> str:
    robot = ET.Element("robot")
    centre_joint = Joint(CENTRE_LINK, TOOL_LINK, CENTRE_LINK, transform(centre))
    robot.extend([palm, link_element(Link(CENTRE_LINK)), joint_element(centre_joint)])
    for finger, (lower, upper) in zip(fingers, ranges.tolist()):
        if isinstance(finger.parent, str):
            parent, origin = TOOL_LINK, mounts[finger.parent] @ finger.origin
        else:
            parent, origin = finger_name(finger.parent.data.name), finger.origin
        name = finger_name(finger.data.name)
        finger.link.set("name", name)
        joint = ET.Element("joint", name=name, type=finger.joint.attrib["type"])
        ET.SubElement(joint, "parent", link=parent)
        ET.SubElement(joint, "child", link=name)
        set_origin(joint, origin)
        joint.extend(finger.joint.findall("axis"))
        ET.SubElement(joint, "limit", lower=repr(lower), upper=repr(upper), effort="0", velocity="0")
        robot.extend([finger.link, joint])
    repair_inertias(document := Document(ET.tostring(robot, encoding="unicode"), Path()))
    return document.text()
