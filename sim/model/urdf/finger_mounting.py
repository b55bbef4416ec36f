"""Mounts a gripper's fingers on the tool, and finds the gripper's force and speed limits."""

import xml.etree.ElementTree as ET
from copy import deepcopy
from pathlib import Path

import numpy as np

from ....assets.frames import Array, transform
from ....assets.urdf import Joint, Link, joint_element, link_element
from ...diagnostics import note
from ...errors import bad_value
from ...input.notes import report
from ..gripper import CENTRE_LINK, Gripper, finger_name
from ..spec import GripperSpec
from .assembly import MountedTool
from .document import TOOL_LINK, Document, set_inertia, set_origin
from .fingers import Finger, Mounts
from .fingertips import collision_points, finger_travel
from .inertias import merge_link_into, repair_inertias

_ASSUMED_FORCE, _ASSUMED_SPEED = 100.0, 0.1  # N, m/s
# Many URDFs have placeholders for limits, such as effort="1000". A limit above these is taken for one.
_MAX_LIKELY_FORCE, _MAX_LIKELY_SPEED = 500.0, 1.0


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

    rates = abs(opened - closed) / np.ptp(widths)
    force, assumed_force = (spec.max_force, None) if spec.max_force else _urdf_force(fingers, rates)
    speed = spec.max_speed or _urdf_speed(fingers, rates)
    parts = _gripper_urdf(palm, carried.lever, fingers, mounts, np.sort([closed, opened], axis=0).T)
    limits = round(float(force), 6), round(float(speed), 9)
    return tool._replace(inertia=carried), Gripper(
        names, *limits, closed, opened, widths, parts, assumed_force
    )


def _urdf_force(fingers: list[Finger], rates: Array) -> tuple[float, float | None]:
    """Returns the force that the effort limits give, N, and the force to assume if that is unlikely, or else None.

    `rates` is |Δq / Δwidth| of each joint. By virtual work, F Δwidth = Σ τ Δq over the joints that have a drive.
    """
    on_palm = [(finger.data, rate) for finger, rate in zip(fingers, rates) if isinstance(finger.parent, str)]
    finger_forces = [data.max_effort * rate for data, rate in on_palm if rate]
    force = min(finger_forces) * min(len(finger_forces), 2)
    if np.isinf(force):
        message = "the fingers' joints have no effort limit; give a force in N"
        raise bad_value(("gripper", "max_force"), message)
    if force <= _MAX_LIKELY_FORCE:
        return force, None
    found = f"the fingers' effort limits give {force:,.0f} N, which looks like a placeholder"
    assumed = f"A grip with no 'force' is assumed to use {_ASSUMED_FORCE:g} N"
    report(note("assumed_value", f"{found}. {assumed}. Give 'gripper.max_force' from the data sheet."))
    return force, _ASSUMED_FORCE


def _urdf_speed(fingers: list[Finger], rates: Array) -> float:
    """Returns the width's greatest rate, m/s. It is assumed if the velocity limits are missing or unlikely."""
    speed = min(
        finger.data.max_speed / rate for finger, rate in zip(fingers, rates) if finger.is_driven and rate
    )
    if speed <= _MAX_LIKELY_SPEED:
        return speed
    found = (
        "the fingers have no velocity limit"
        if np.isinf(speed)
        else f"the fingers' velocity limits give {speed:.3g} m/s, which looks like a placeholder"
    )
    assumed = f"They are assumed to close at {_ASSUMED_SPEED:g} m/s"
    report(note("assumed_value", f"{found}. {assumed}. Give 'gripper.max_speed' from the data sheet."))
    return _ASSUMED_SPEED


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
