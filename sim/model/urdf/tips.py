"""Guesses an arm's tip link when the user names none, and finds the links that are behind the F/T sensor."""

import re
import xml.etree.ElementTree as ET

import numpy as np

from ...diagnostics import note
from ...errors import bad_value
from ...input.notes import report
from .document import Document, child_of, inertia_of, parent_of

# What ROS packages call the face that a tool is bolted to, best first.
_USUAL_NAMES = ("tool0", "flange", "ee_link")
_TOOL_FRAME = re.compile(
    r"(^|_)(tool_?0|flange|tcp|eef?|end_?effector|(tool|gripper|grasp)_frame)(_|$)", re.I
)
_FINGER = re.compile(r"jaw|finger|claw|thumb|knuckle|pincer|gripper_?(mover|left|right)", re.I)
_GRIP = re.compile(r"grip", re.I)
_WRIST = re.compile(r"wrist|roll|pitch|yaw|rot|twist|turn|tilt|base|mount", re.I)
_MAX_FINGER_JOINTS = 3
_SAME_PLACE = 1e-3  # m


def choose_tip(document: Document) -> tuple[str, str]:
    """Chooses the tip: the end of the longest chain of moving joints, before a gripper's jaw or fingers.

    Returns the link's name, and a message for the user if the choice is a guess; otherwise an empty text.
    """
    for joint in document.sensor_joints:
        if joint.get("type") == "fixed":
            return parent_of(joint), ""
    name, tip = document.source.name, farthest_link(document)
    joints = document.moving_to(tip)
    if jaw := _gripper_joints(document, joints):
        last_links = document.fixed_to(child_of(joints[-len(jaw) - 1]))
        tip = next(iter(_tool_frames(last_links)), parent_of(jaw[0]))
        names = ", ".join(f"'{joint.get('name')}'" for joint in jaw)
        guess = f"the arm is taken to end at '{tip}', short of the gripper's {names}"
        return tip, f"{name}: {guess}; 'tip' changes it."
    if len(_leaf_links(document)) == 1:
        return tip, ""
    return tip, f"{name} has several ends. The tip is taken to be '{tip}'; 'tip' changes it."


def farthest_link(document: Document) -> str:
    """Returns the end of the longest chain of moving joints, or its fork into fingers. A single jaw is included."""
    if len(ends := _leaf_links(document)) == 1:
        return ends[0]
    moving = {name: document.moving_to(name) for name in document.links}
    depth = max(len(moving[name]) for name in ends)
    paths = [document.path_to(name) for name in ends if len(moving[name]) == depth]
    shared = [joints[0] for joints in zip(*paths) if len(set(joints)) == 1]
    fork = child_of(shared[-1]) if shared else document.root_link
    if depth - len(moving[fork]) > min(_MAX_FINGER_JOINTS, len(moving[fork]) - 1):
        raise bad_value("tip", f"{document.source} has several ends; name one as the tip: {', '.join(ends)}")
    return next((name for name in _USUAL_NAMES if moving.get(name) == moving[fork]), fork)


def beyond_flange(document: Document, tip: str) -> list[str]:
    """Returns the links beyond `tip`, and beyond any other frame at the same place, such as `ee_link`."""
    last, *fixed = document.fixed_to(child_of(document.moving_to(tip)[-1]))
    links, place = document.links, document.pose_of(tip)[:3, 3]
    near = [name for name in fixed if np.linalg.norm(document.pose_of(name)[:3, 3] - place) < _SAME_PLACE]
    empty = {name for name in near if not (inertia_of(links[name]).mass or _is_solid(links[name]))}
    faces = {tip, *_tool_frames(near), *empty}
    arm_links = {last, *map(child_of, document.path_to(tip))}
    others = [name for name in links if name not in arm_links]
    return [name for name in others if not faces.isdisjoint(map(child_of, document.path_to(name)))]


def report_unsensed_links(document: Document, tip: str) -> None:
    """Reports the solid links on the last joint that are before the F/T sensor, which misses their contacts."""
    last, *fixed = document.fixed_to(child_of(document.moving_to(tip)[-1]))
    links, sensed = document.links, beyond_flange(document, tip)
    suspects = [last, *fixed] if _GRIP.search(last) else fixed
    if unsensed := [name for name in suspects if name not in sensed and _is_solid(links[name])]:
        found = f"the F/T sensor feels only what is beyond '{tip}', and so nothing that touches {', '.join(unsensed)}."
        advice = "If that is part of the tool, set 'tip' to the link that it is bolted to."
        report(note("unsensed_link", f"{document.source.name}: {found} {advice}"))


def _leaf_links(document: Document) -> list[str]:
    parents = set(map(parent_of, document.joints))
    return [name for name in document.links if name not in parents]


def _is_solid(link: ET.Element) -> bool:
    return link.find("collision") is not None


def _tool_frames(links: list[str]) -> list[str]:
    """Those of `links` whose names mark a flange or a tool's point, best first."""
    usual = [name for name in _USUAL_NAMES if name in links]
    return usual + [name for name in links if _TOOL_FRAME.search(name) and name not in usual]


def _gripper_joints(document: Document, joints: list[ET.Element]) -> list[ET.Element]:
    """Returns the last of `joints` if they are a gripper's: they come after a tool frame, or their names say so."""
    arm_dof = len(joints)
    shortest = max(arm_dof - _MAX_FINGER_JOINTS, 1)
    for count in range(arm_dof, shortest - 1, -1):
        carrier, *fixed = document.fixed_to(child_of(joints[count - 1]))
        frames = _tool_frames([carrier, *fixed])
        if frames and not (_FINGER.search(carrier) and frames[0] not in _USUAL_NAMES):
            # An arm's own parts may be called flanges too, and a wrist is no gripper.
            marks = [name for name in frames if "flange" not in name.lower() or name == "flange"]
            beyond = " ".join(joint.get("name", "") for joint in joints[count:]).lower()
            if not beyond or (marks and "wrist" not in beyond):
                return joints[count:]
            break
    while arm_dof and _is_finger_joint(joints[arm_dof - 1]):
        arm_dof -= 1
    return joints[arm_dof:] if arm_dof >= shortest else []


def _is_finger_joint(joint: ET.Element) -> bool:
    name, link = joint.get("name", ""), child_of(joint)
    if _WRIST.search(name):
        return bool(_FINGER.search(link) and not re.search("fixed|static", link, re.I))
    return bool(_FINGER.search(f"{name} {link}") or _GRIP.search(name))
