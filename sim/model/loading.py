"""Builds a Robot from a built-in name or a URDF file."""

import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...assets import urdf_path
from ...assets.frames import Array
from ..errors import bad_value
from ..parameters import parse
from .assembly import mount_tool, place_base, scale_masses
from .cleaning import clean, only_leaf
from .document import Document
from .robot import Robot
from .spec import RobotSpec, name_or_urdf

# Assumed for a robot that does not state it, in rad/s² or m/s².
_DEFAULT_ACCELERATION = 5.0


def load_robot(robot: str | PathLike[str] | Mapping[str, Any], **options: Any) -> Robot:
    """A built-in robot by name, or a URDF file.

    `options` are the keys of a scenario's `robot` section: tip, base, tool, payload, rotor_inertia,
    viscous_friction, coulomb_friction, max_effort and mass_scale.
    """
    return build_robot(parse(RobotSpec, {**name_or_urdf(robot), **options}))


def build_robot(spec: RobotSpec) -> Robot:
    path = Path("dh") if spec.dh else spec.urdf or urdf_path("robots", str(spec.name))
    document = Document(spec.dh.urdf(), path) if spec.dh else Document.read(path)
    own = tomllib.loads(path.with_suffix(".toml").read_text(encoding="utf-8")) if spec.name else {}
    tip = spec.tip or own.get("tip") or only_leaf(document)
    joints = clean(document, tip)
    if not joints:
        raise bad_value(
            "tip", f"{path}: no joint moves between the root link and '{tip}'; choose another tip"
        )
    names, prismatic, lower, upper, effort, speed, viscous, coulomb = zip(*joints)

    def per_joint(key: str, fallback: Any) -> Array:
        given = getattr(spec, key, None)
        if given is None:
            given = np.atleast_1d(own.get(key, fallback))[: len(names)]
        if len(given) not in (1, len(names)):
            raise bad_value(key, f"has {len(given)} values; give {len(names)}, or one number for all")
        return np.full(len(names), given, float)

    scale_masses(document, names, per_joint("mass_scale", 1))
    place_base(document, spec.base.matrix)
    tool = mount_tool(document, tip, spec.tool, spec.payload)
    return Robot(
        name=spec.name or path.stem,
        urdf=document.text(),
        joint_names=names,
        prismatic=prismatic,
        lower=np.array(lower),
        upper=np.array(upper),
        home=per_joint("home", np.clip(0, lower, upper)),
        max_effort=per_joint("max_effort", effort),
        max_speed=np.array(speed),
        max_acceleration=per_joint("max_acceleration", _DEFAULT_ACCELERATION),
        rotor_inertia=per_joint("rotor_inertia", 0),
        viscous_friction=per_joint("viscous_friction", viscous),
        coulomb_friction=per_joint("coulomb_friction", coulomb),
        _tool=tool,
        notes=tuple(spec.dh.notes() if spec.dh else ()),
    )
