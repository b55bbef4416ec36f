"""Bolts a base, an F/T sensor, a tool and a payload to an arm's URDF."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...assets import urdf_path
from ...assets.frames import Array, pin
from ...assets.shapes import inertia
from ...assets.urdf import Joint, Link, joint_element, link_element, urdf_text
from .cleaning import clean
from .document import Document, inertia_of, origin_of, set_inertia, set_origin
from .spec import Payload, Tool

SENSOR_JOINT = "armrig_sensor"


class MountedTool(NamedTuple):
    """The TCP's pose, and the Pinocchio inertia of all that the sensor carries, both in the sensor's frame."""

    tcp: Array
    inertia: Any


def place_base(arm: Document, pose: Array) -> None:
    if not np.array_equal(pose, np.eye(4)):
        mount = Joint("armrig_base_mount", "armrig_world", arm.root_link, pose)
        arm.root.extend([link_element(Link(mount.parent)), joint_element(mount)])


def scale_masses(arm: Document, joint_names: Sequence[str], factors: Array) -> None:
    """Scales each moving joint's link, and all that is fixed to that link."""
    factor_of = dict(zip(joint_names, factors))
    for name, link in arm.links.items():
        carriers = [joint.get("name") for joint in arm.path_to(name) if joint.get("name") in factor_of]
        if carriers and (factor := factor_of[str(carriers[-1])]) != 1:
            body = inertia_of(link)
            set_inertia(link, pin.Inertia(body.mass * factor, body.lever, body.inertia * factor))


def mount_tool(arm: Document, tip: str, tool: Tool, payload: Payload) -> MountedTool:
    """Joins the tool to `tip` as one link, through the fixed joint that serves as the F/T sensor."""
    path = urdf_path("tools", tool.name) if tool.name else tool.urdf
    parts = Document.read(path) if path else Document(urdf_text("bare", [Link("bare")]), arm.source)
    clean(parts, parts.root_link)
    tcp = (parts.pose_of("tcp") if "tcp" in parts.links else np.eye(4)) @ tool.matrix
    carried = pin.SE3(tcp).act(inertia(payload.mass, payload.com, payload.inertia))
    body = ET.Element("link", name="armrig_tool")
    for name, link in parts.links.items():
        pose = parts.pose_of(name)
        if (part := inertia_of(link)).mass > 0:
            carried = carried + pin.SE3(pose).act(part)
        for shape in (*link.findall("visual"), *link.findall("collision")):
            set_origin(shape, pose @ origin_of(shape))
            body.append(shape)
    set_inertia(body, carried)
    arm.root.extend([body, joint_element(Joint(SENSOR_JOINT, tip, "armrig_tool", np.eye(4)))])
    return MountedTool(tcp, carried)
