"""Builds a Robot from a built-in name, a DH table or a user's file."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from ...assets import urdf_path
from ...assets.frames import Array
from ..errors import bad_value
from ..input.parameters import parse
from .motors import Motor, Motors
from .robot import Robot
from .spec import RobotSpec
from .urdf.assembly import mount_tool, place_base, read_tool, scale_masses
from .urdf.document import Document
from .urdf.inertias import mend_inertias, weigh_empty_links, widen_point_masses
from .urdf.joints import clean
from .urdf.merging import merge_fixed_links
from .urdf.tips import choose_tip, farthest_link, unsensed_notes
from .urdf.user_file import read_users_file

# Assumed for a robot that does not state it, in rad/s² or m/s².
_DEFAULT_ACCELERATION = 5.0


def build_robot(spec: RobotSpec) -> Robot:
    document, own, notes = _describe(spec)
    tip = spec.tip or own.get("tip")
    if not tip:
        tip, tip_notes = choose_tip(document)
        notes += tip_notes
    joints, joint_notes = clean(document, tip)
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

    scale_masses(document, names, per_joint("mass_scale", 1))
    parts, tool_notes = read_tool(spec.tool, spec.packages)
    if spec.urdf:
        tool_notes += unsensed_notes(document, tip)
    tool = mount_tool(document, tip, parts, spec.tool.matrix, spec.payload)
    tool_notes += merge_fixed_links(document)
    place_base(document, spec.base.matrix)
    notes += [*joint_notes, *tool_notes, *weigh_empty_links(document, names), *mend_inertias(document)]
    if spec.urdf:
        notes += widen_point_masses(document, names)
    max_effort = per_joint("max_effort", effort)
    if spec.urdf and (unlimited := [name for name, most in zip(names, max_effort) if np.isinf(most)]):
        notes.append(f"{path.name} gives no effort limit for {', '.join(unlimited)}; 'max_effort' sets one.")
    motors = _motors(spec, own, prismatic)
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
        rotor_inertia=per_joint("rotor_inertia", motors.rotor_inertia if motors else 0),
        viscous_friction=per_joint("viscous_friction", viscous),
        coulomb_friction=per_joint("coulomb_friction", coulomb),
        tool=tool,
        notes=tuple(notes),
        motors=motors,
        drive=spec.drive,
    )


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
    path = urdf_path("robots", str(spec.name))
    return Document.read(path), tomllib.loads(path.with_suffix(".toml").read_text(encoding="utf-8")), []
