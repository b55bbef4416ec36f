"""Rewrites the bodies and joints of a compiled MuJoCo model as a URDF's links and joints."""

import xml.etree.ElementTree as ET
from typing import Any

import numpy as np

from ....assets.frames import Array, pin, transform
from ....assets.urdf import Joint, Link, add_origin, joint_element, link_element, numbers
from ..mujoco_library import mujoco
from ..urdf.dialects import split_capsules
from ..urdf.joints import motion_of
from .actuators import drive_of
from .geoms import add_shapes, is_supported, pose_from
from .unused import name_of

_HINGE, _SLIDE = int(mujoco.mjtJoint.mjJNT_HINGE), int(mujoco.mjtJoint.mjJNT_SLIDE)


def joints_of(model: Any, body: int) -> range:
    return range(model.body_jntadr[body], model.body_jntadr[body] + model.body_jntnum[body])


def has_one_axis(model: Any, joint: int) -> bool:
    return model.jnt_type[joint] in (_HINGE, _SLIDE)


def reference_position(model: Any, joint: int) -> float:
    """The joint's `ref`: its value, rad or m, in the pose that the file draws."""
    return float(model.qpos0[model.jnt_qposadr[joint]])


def body_elements(model: Any, body: int) -> list[ET.Element]:
    """Returns the links and joints for one body. The last link has the body's name, frame, inertia and shapes.

    MuJoCo moves a body by Trans(anchor) · Motion(q − ref) · Trans(−anchor) for each of its joints in turn.
    A URDF joint is at its link's origin, so an anchor or a further joint needs a massless link between.
    """
    name, parent = name_of(model, "body", body), name_of(model, "body", model.body_parentid[body])
    joints = [joint for joint in joints_of(model, body) if has_one_axis(model, joint)]
    pose, elements = pose_from(model.body_pos[body], model.body_quat[body]), []
    for joint in joints:
        anchor = model.jnt_pos[joint] if model.jnt_type[joint] == _HINGE else np.zeros(3)
        reaches_body = joint == joints[-1] and not anchor.any()
        child = name if reaches_body else f"{name}_at_{name_of(model, 'joint', joint)}"
        elements.append(_moving_joint(model, joint, parent, child, pose @ transform(anchor)))
        if not reaches_body:
            elements.append(link_element(Link(child)))
        parent, pose = child, transform(-anchor)
    if parent != name:
        elements.append(joint_element(Joint(f"{name}_fixed", parent, name, pose)))
    return [*elements, _link(model, body)]


def site_elements(model: Any, site: int) -> list[ET.Element]:
    """Returns a massless link at a site, and the joint that fixes it to the site's body."""
    name, parent = name_of(model, "site", site), name_of(model, "body", model.site_bodyid[site])
    pose = pose_from(model.site_pos[site], model.site_quat[site])
    return [joint_element(Joint(f"{name}_fixed", parent, name, pose)), link_element(Link(name))]


def _link(model: Any, body: int) -> ET.Element:
    principal = pin.Inertia(model.body_mass[body], np.zeros(3), np.diag(model.body_inertia[body]))
    inertia = pin.SE3(pose_from(model.body_ipos[body], model.body_iquat[body])).act(principal)
    link = link_element(Link(name_of(model, "body", body), inertia))
    for geom in np.flatnonzero(model.geom_bodyid == body).tolist():
        if is_supported(model, geom):
            add_shapes(link, model, geom)
    split_capsules(link)
    return link


def _moving_joint(model: Any, joint: int, parent: str, child: str, pose: Array) -> ET.Element:
    is_limited, axis, drive = model.jnt_limited[joint], model.jnt_axis[joint], drive_of(model, joint)
    kind = "prismatic" if model.jnt_type[joint] == _SLIDE else "revolute" if is_limited else "continuous"
    element = ET.Element("joint", name=name_of(model, "joint", joint), type=kind)
    ET.SubElement(element, "parent", link=parent)
    ET.SubElement(element, "child", link=child)
    add_origin(element, pose @ motion_of(element, -reference_position(model, joint) * axis))
    ET.SubElement(element, "axis", xyz=numbers(axis, 17))
    lower, upper = model.jnt_range[joint].tolist() if is_limited else (0, 0)
    effort = drive.max_effort if np.isfinite(drive.max_effort) else 0  # URDF has 0 for no limit
    ET.SubElement(element, "limit", lower=repr(lower), upper=repr(upper), effort=repr(effort))
    friction = float(model.dof_frictionloss[model.jnt_dofadr[joint]])
    ET.SubElement(element, "dynamics", damping=repr(drive.damping), friction=repr(friction))
    return element
