"""Adds a base, an F/T sensor, a tool and a payload to an arm's URDF."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....assets import urdf_path
from ....assets.frames import Array, pin
from ....assets.shapes import inertia
from ....assets.urdf import Joint, Link, joint_element, link_element, urdf_text
from ..spec import LinkInertia, Payload, Tool
from .document import SENSOR_JOINT, TCP_TAG, TOOL_LINK, Document, child_of, origin_of, set_inertia, set_origin
from .inertias import merge_link_into, tensor_of
from .packages import Packages
from .tips import beyond_flange
from .user_file import read_users_file

BASE_JOINT = "armrig_base_mount"


class MountedTool(NamedTuple):
    """The TCP's pose, and the Pinocchio inertia of all that the sensor carries, both in the sensor's frame."""

    tcp: Array
    inertia: Any


def place_base(arm: Document, pose: Array) -> None:
    if not np.array_equal(pose, np.eye(4)):
        mount = Joint(BASE_JOINT, "armrig_world", arm.root_link, pose)
        arm.add(joint_element(mount), link_element(Link(mount.parent)), "parent")


def replace_inertias(arm: Document, tip: str, links: Mapping[str, LinkInertia]) -> None:
    """Sets the inertia of each named joint's link, and zeroes those of the links fixed to it before the sensor."""
    sensed = beyond_flange(arm, tip)
    for name, link in arm.links.items():
        moving = arm.moving_to(name)
        if moving and name not in sensed and (given := links.get(str(moving[-1].get("name")))):
            body = pin.Inertia(given.mass, np.array(given.com), tensor_of(given.inertia))
            set_inertia(link, body if child_of(moving[-1]) == name else pin.Inertia.Zero())


def read_tool(tool: Tool, packages: Packages) -> Document:
    """Returns the tool's URDF; without a tool, one empty link."""
    if tool.urdf:
        return read_users_file(tool.urdf, packages, {})
    if tool.name:
        return Document.read(urdf_path("tools", tool.name))
    return Document(urdf_text("bare", [Link("bare")]), Path())


def mount_tool(arm: Document, tip: str, parts: Document, offset: Array, payload: Payload) -> MountedTool:
    """Joins one link to `tip`, through the fixed joint that serves as the F/T sensor.

    That link is all that the sensor carries: the arm's own links beyond the flange, the tool and the payload.
    """
    pieces = arm.cut(beyond_flange(arm, tip), tip)
    pieces += [(link, parts.pose_of(name)) for name, link in parts.links.items()]
    stored_tcp = (pose @ origin_of(mark) for link, pose in pieces for mark in link.findall(TCP_TAG))
    tcp = (parts.pose_of("tcp") if "tcp" in parts.links else next(stored_tcp, np.eye(4))) @ offset
    carried = pin.SE3(tcp).act(inertia(payload.mass, payload.com, payload.inertia))
    body = ET.Element("link", name=TOOL_LINK)
    for link, pose in pieces:
        carried = merge_link_into(body, carried, link, pose)
    set_inertia(body, carried)
    set_origin(ET.SubElement(body, TCP_TAG, format="1"), tcp)
    arm.add(joint_element(Joint(SENSOR_JOINT, tip, TOOL_LINK, np.eye(4))), body, "child")
    return MountedTool(tcp, carried)
