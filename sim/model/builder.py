"""Builds a Robot from a built-in name, a DH table or a user's file."""

from pathlib import Path
from typing import Any

import numpy as np

from ...assets import robot_data, urdf_path
from ...assets.frames import Array
from ..errors import bad_value, unknown
from ..input.parameters import parse
from .imperfections import imperfections_of
from .motors import Motor, Motors
from .robot import Robot
from .spec import GripperSpec, RobotSpec
from .urdf.assembly import mount_tool, place_base, read_tool, replace_inertias, scale_masses
from .urdf.document import Document, parent_of
from .urdf.fingers import KEY, Finger, take_fingers
from .urdf.hand import mount_fingers
from .urdf.inertias import mend_inertias, weigh_empty_links, widen_point_masses
from .urdf.joints import keep_chain
from .urdf.merging import merge_fixed_links
from .urdf.tips import beyond_flange, choose_tip, farthest_link, unsensed_notes
from .urdf.user_file import read_users_file

# Assumed for a robot that does not state it, in rad/s² or m/s².
_DEFAULT_ACCELERATION = 5.0


def build_robot(spec: RobotSpec) -> Robot:
    document, own, notes = _describe(spec)
    parts, tool_notes = read_tool(spec.tool, spec.packages)
    finger_joints = _finger_joints(spec, document, parts)
    tip, tip_notes = _tip(spec.tip or own.get("tip"), document, finger_joints)
    own_fingers, own_notes = (
        take_fingers(document, finger_joints) if spec.urdf and finger_joints else ([], [])
    )
    tools_fingers, finger_notes = take_fingers(parts, finger_joints) if finger_joints else ([], [])
    joints, joint_notes = keep_chain(document, tip)
    notes += [*tip_notes, *own_notes, *finger_notes, *joint_notes, *tool_notes]
    path = document.source
    if not joints:
        raise bad_value(
            "tip", f"{path}: no joint moves between the root link and '{tip}'; choose another tip"
        )
    names, prismatic, lower, upper, effort, speed, acceleration, viscous, coulomb = zip(*joints)

    def per_joint(key: str, fallback: Any) -> Array:
        """(n,): what the user gives, else what a built-in robot's .toml does, else `fallback`."""
        given = getattr(spec, key, None)
        if given is None:
            given = np.atleast_1d(own.get(key, fallback))[: len(names)]
        if len(given) not in (1, len(names)):
            raise bad_value(key, f"has {len(given)} values; give {len(names)}, or one number for all")
        return np.full(len(names), given, float)

    for name in spec.links.keys() - names:
        raise bad_value(("links", name), unknown("joint", name, names))
    replace_inertias(document, tip, spec.links)
    scale_masses(document, names, per_joint("mass_scale", 1))
    notes += keep_chain(parts, parts.root_link)[1]
    if spec.urdf:
        notes += unsensed_notes(document, tip)
    mounts = _mounts(document, tip, own_fingers) | _mounts(parts, None, tools_fingers)
    tool, gripper = mount_tool(document, tip, parts, spec.tool.matrix, spec.payload), None
    if fingers := own_fingers + tools_fingers:
        tool, gripper = mount_fingers(document, tip, tool, fingers, mounts, spec.gripper or GripperSpec())
    notes += merge_fixed_links(document)
    place_base(document, spec.base.matrix)
    notes += [*weigh_empty_links(document, names), *mend_inertias(document)]
    if spec.urdf:
        notes += widen_point_masses(document, names)
    max_effort = per_joint("max_effort", effort)
    if spec.urdf and (unlimited := [name for name, most in zip(names, max_effort) if np.isinf(most)]):
        notes.append(f"{path.name} gives no effort limit for {', '.join(unlimited)}; 'max_effort' sets one.")
    motors = _motors(spec, own, prismatic)
    rotors = per_joint("rotor_inertia", motors.rotor_inertia if motors else 0)
    return Robot(
        name=spec.name or path.stem,
        urdf=document.text(),
        joint_names=names,
        prismatic=prismatic,
        lower=np.array(lower),
        upper=np.array(upper),
        home=per_joint("home", np.clip(0, lower, upper)),
        max_effort=max_effort,
        max_speed=per_joint("max_speed", speed),
        max_acceleration=per_joint(
            "max_acceleration", [most or _DEFAULT_ACCELERATION for most in acceleration]
        ),
        rotor_inertia=rotors,
        viscous_friction=per_joint("viscous_friction", viscous),
        coulomb_friction=per_joint("coulomb_friction", coulomb),
        friction_exponent=per_joint("friction_exponent", 1),
        torque_offset=per_joint("torque_offset", 0),
        imperfections=imperfections_of(spec, per_joint, names, prismatic, rotors),
        tool=tool,
        spec=spec,
        notes=tuple(notes),
        motors=motors,
        drive=spec.drive,
        gripper=gripper,
    )


def _finger_joints(spec: RobotSpec, arm: Document, parts: Document) -> list[str]:
    """Those that the user names; or all of a built-in tool's."""
    names = (spec.gripper and spec.gripper.joints) or ([*parts.moving_joints] if spec.tool.name else [])
    if spec.gripper and not names:
        raise bad_value(KEY, "name the joints that move the fingers, or use the tool 'parallel_gripper'")
    known = [*arm.moving_joints, *parts.moving_joints]
    for name in names:
        if name not in known:
            raise bad_value(KEY, unknown("moving joint", name, known))
        if known.count(name) > 1:
            raise bad_value(KEY, f"both the arm and the tool have a joint '{name}'; rename one")
    return names


def _tip(given: str | None, document: Document, finger_joints: list[str]) -> tuple[str, list[str]]:
    tip, notes = (given, []) if given else choose_tip(document)
    for joint in document.moving_to(tip):
        if (name := joint.get("name")) in finger_joints:
            if given or joint is document.moving_to(tip)[0]:
                raise bad_value(KEY, f"'{name}' is one of the arm's joints, on the way to the tip '{tip}'")
            tip = parent_of(joint)
            return tip, [f"{document.source.name}: the arm is taken to end at '{tip}'; 'tip' changes it."]
    return tip, notes


def _mounts(document: Document, tip: str | None, fingers: list[Finger]) -> dict[str, Array]:
    """The poses, in the sensor's frame, of the links that carry fingers. A tool has no `tip`."""
    names = [finger.parent for finger in fingers if isinstance(finger.parent, str)]
    if not (tip and names):
        return {name: document.pose_of(name) for name in names}
    for name in set(names) - {tip, *beyond_flange(document, tip)}:
        raise bad_value(
            KEY, f"a finger is on link '{name}', before the F/T sensor at '{tip}'; choose another 'tip'"
        )
    return {name: np.linalg.solve(document.pose_of(tip), document.pose_of(name)) for name in names}


def tip_on_the_jaw(spec: RobotSpec) -> str | None:
    """The tip that makes a gripper's jaw one of the arm's joints, if `spec` leaves that open and has one."""
    if spec.tip or not spec.urdf:
        return None
    document = _describe(spec)[0]
    chosen, farthest = choose_tip(document)[0], farthest_link(document)
    return farthest if document.moving_to(chosen) != document.moving_to(farthest) else None


def _motors(spec: RobotSpec, own: dict[str, Any], prismatic: tuple[bool, ...]) -> Motors | None:
    each = spec.motors or [parse(Motor, data) for data in own.get("motors", [])[: len(prismatic)]]
    if not each and spec.drive == "dc_motor":
        raise bad_value("drive", "this robot has no motor data; list its 'motors', one a joint")
    if each and (len(each) != len(prismatic) or any(prismatic)):
        raise bad_value(
            "motors", f"give one for each of the {len(prismatic)} joints, which must all be revolute"
        )
    return Motors(each) if each else None


def _describe(spec: RobotSpec) -> tuple[Document, dict[str, Any], list[str]]:
    """The arm's URDF, the data that URDF cannot hold, and notes."""
    if spec.dh:
        return Document(spec.dh.urdf(), Path("dh")), {}, spec.dh.notes()
    if spec.urdf:
        document, notes = read_users_file(spec.urdf, spec.packages, spec.xacro_args)
        return document, {}, notes
    return Document.read(urdf_path("robots", str(spec.name))), robot_data(str(spec.name)), []
