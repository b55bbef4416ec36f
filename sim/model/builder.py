"""Builds a Robot from a built-in name, a DH table or a user's file."""

from pathlib import Path
from typing import Any

import numpy as np

from ...assets import robot_data, urdf_path
from ...assets.frames import Array
from ..diagnostics import note
from ..errors import bad_value, unknown
from ..input.files import read_text
from ..input.notes import collecting, report
from ..input.parameters import parse
from .imperfections import imperfections_of
from .mjcf.files import is_mjcf
from .motors import Motor, Motors
from .robot import Robot
from .spec import GripperSpec, RobotSpec
from .urdf.assembly import mount_tool, place_base, read_tool, replace_inertias
from .urdf.document import Document, parent_of
from .urdf.finger_mounting import mount_fingers
from .urdf.fingers import KEY, Finger, take_fingers
from .urdf.inertias import assume_missing_masses, repair_inertias, scale_masses, widen_point_masses
from .urdf.joints import reduce_to_chain
from .urdf.merging import merge_fixed_links
from .urdf.tips import beyond_flange, choose_tip, farthest_link, report_unsensed_links
from .urdf.user_file import read_users_file

# Assumed for a robot that does not state it, in rad/s² or m/s².
_DEFAULT_ACCELERATION = 5.0


def build_robot(spec: RobotSpec) -> Robot:
    """Builds the robot. Its `diagnostics` say what was assumed or repaired."""
    with collecting() as reports:
        robot = _assemble(spec)
    robot.add_diagnostics(each.diagnostic for each in reports)
    return robot


def _assemble(spec: RobotSpec) -> Robot:
    document, own_data = _read_arm(spec)
    tool_document = read_tool(spec.tool, spec.packages)
    finger_joints = _finger_joints(spec, document, tool_document)
    tip = _tip(spec.tip or own_data.get("tip"), document, finger_joints)
    arm_fingers = take_fingers(document, finger_joints) if spec.description_file and finger_joints else []
    tool_fingers = take_fingers(tool_document, finger_joints) if finger_joints else []
    joints = reduce_to_chain(document, tip)
    path = document.source
    if not joints:
        message = f"{path}: no joint moves between the root link and '{tip}'; choose another tip"
        raise bad_value("tip", message)
    names, prismatic, lower, upper, effort, speed, acceleration, viscous, coulomb = zip(*joints)

    def per_joint(key: str, fallback: Any) -> Array:
        """Returns (n,) values for `key`: the user's, or else the robot's own, or else `fallback`."""
        given = getattr(spec, key, None)
        if given is None:
            own = own_data.get(key, fallback)
            given = (
                [own[name] for name in names] if isinstance(own, dict) else np.atleast_1d(own)[: len(names)]
            )
        if len(given) not in (1, len(names)):
            raise bad_value(key, f"has {len(given)} values; give {len(names)}, or one number for all")
        return np.full(len(names), given, float)

    for name in spec.links.keys() - names:
        raise bad_value(("links", name), unknown("joint", name, names))
    replace_inertias(document, tip, spec.links)
    scale_masses(document, names, per_joint("mass_scale", 1))
    reduce_to_chain(tool_document, tool_document.root_link)
    if spec.description_file:
        report_unsensed_links(document, tip)
    mounts = _finger_mounts(document, tip, arm_fingers) | _finger_mounts(tool_document, None, tool_fingers)
    tool, gripper = mount_tool(document, tip, tool_document, spec.tool.matrix, spec.payload), None
    if fingers := arm_fingers + tool_fingers:
        tool, gripper = mount_fingers(document, tip, tool, fingers, mounts, spec.gripper or GripperSpec())
    merge_fixed_links(document)
    place_base(document, spec.base.matrix)
    assume_missing_masses(document, names)
    repair_inertias(document)
    if spec.description_file:
        widen_point_masses(document, names)
    max_effort = per_joint("max_effort", effort)
    if spec.description_file and (
        unlimited := [name for name, limit in zip(names, max_effort) if np.isinf(limit)]
    ):
        message = f"{path.name} gives no effort limit for {', '.join(unlimited)}; 'max_effort' sets one."
        report(note("no_limit", message))
    acceleration = [limit or _DEFAULT_ACCELERATION for limit in acceleration]
    motors = _motors(spec, own_data, prismatic)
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
        max_acceleration=per_joint("max_acceleration", acceleration),
        rotor_inertia=rotors,
        viscous_friction=per_joint("viscous_friction", viscous),
        coulomb_friction=per_joint("coulomb_friction", coulomb),
        friction_exponent=per_joint("friction_exponent", 1),
        torque_offset=per_joint("torque_offset", 0),
        imperfections=imperfections_of(spec, per_joint, names, prismatic, rotors),
        tool=tool,
        spec=spec,
        motors=motors,
        drive=spec.drive,
        gripper=gripper,
    )


def _finger_joints(spec: RobotSpec, arm: Document, tool_document: Document) -> list[str]:
    """Returns the finger joints that the user names, or else all the moving joints of a built-in tool."""
    default = [*tool_document.moving_joints] if spec.tool.name else []
    names = (spec.gripper and spec.gripper.joints) or default
    if spec.gripper and not names:
        raise bad_value(KEY, "name the joints that move the fingers, or use the tool 'parallel_gripper'")
    known = [*arm.moving_joints, *tool_document.moving_joints]
    for name in names:
        if name not in known:
            raise bad_value(KEY, unknown("moving joint", name, known))
        if known.count(name) > 1:
            raise bad_value(KEY, f"both the arm and the tool have a joint '{name}'; rename one")
    return names


def _tip(given: str | None, document: Document, finger_joints: list[str]) -> str:
    tip, guess = (given, "") if given else choose_tip(document)
    for joint in document.moving_to(tip):
        if (name := joint.get("name")) in finger_joints:
            if given or joint is document.moving_to(tip)[0]:
                raise bad_value(KEY, f"'{name}' is one of the arm's joints, on the way to the tip '{tip}'")
            tip = parent_of(joint)
            guess = f"{document.source.name}: the arm is taken to end at '{tip}'; 'tip' changes it."
            break
    if guess:
        report(note("tip_guess", guess))
    return tip


def _finger_mounts(document: Document, tip: str | None, fingers: list[Finger]) -> dict[str, Array]:
    """Returns the (4, 4) pose, in the sensor's frame, of each link that carries a finger. A tool has no `tip`."""
    names = [finger.parent for finger in fingers if isinstance(finger.parent, str)]
    if not (tip and names):
        return {name: document.pose_of(name) for name in names}
    for name in set(names) - {tip, *beyond_flange(document, tip)}:
        message = f"a finger is on link '{name}', before the F/T sensor at '{tip}'; choose another 'tip'"
        raise bad_value(KEY, message)
    return {name: np.linalg.solve(document.pose_of(tip), document.pose_of(name)) for name in names}


def tip_including_jaw(spec: RobotSpec) -> str | None:
    """Returns the tip that would make a gripper's jaw a joint of the arm; None if there is no jaw, or a tip is set."""
    if spec.tip or not spec.urdf:
        return None
    with collecting():  # the robot already has these diagnostics
        document = _read_arm(spec)[0]
    chosen, farthest = choose_tip(document)[0], farthest_link(document)
    return farthest if document.moving_to(chosen) != document.moving_to(farthest) else None


def _motors(spec: RobotSpec, own_data: dict[str, Any], prismatic: tuple[bool, ...]) -> Motors | None:
    each = spec.motors or [parse(Motor, data) for data in own_data.get("motors", [])[: len(prismatic)]]
    if not each and spec.drive == "dc_motor":
        raise bad_value("drive", "this robot has no motor data; list its 'motors', one a joint")
    if each and (len(each) != len(prismatic) or any(prismatic)):
        message = f"give one for each of the {len(prismatic)} joints, which must all be revolute"
        raise bad_value("motors", message)
    return Motors(each) if each else None


def _read_arm(spec: RobotSpec) -> tuple[Document, dict[str, Any]]:
    """Returns the arm's URDF, and the data that URDF cannot hold, from a built-in robot's .toml file or from MJCF."""
    if spec.dh:
        spec.dh.report_assumptions()
        return Document(spec.dh.urdf(), Path("dh")), {}
    if (path := spec.description_file) and is_mjcf(path):
        from .mjcf.reader import read_mjcf  # MuJoCo is an extra

        return read_mjcf(path, spec)
    if spec.mjcf:
        read_text(spec.mjcf)  # says why, if the file cannot be read at all
        raise bad_value(
            "mjcf", f"{spec.mjcf} is not MJCF, whose root element is <mujoco>. For a URDF, use 'urdf'"
        )
    if spec.urdf:
        return read_users_file(spec.urdf, spec.packages, spec.xacro_args), {}
    return Document.read(urdf_path("robots", str(spec.name))), robot_data(str(spec.name))
