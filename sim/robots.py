"""Loads a robot, and checks that the physics engine and the model read a user's robot in the same way."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError, bad_value
from .input.notes import collecting, diagnostics_of
from .input.parameters import parse
from .input.spelling import with_matched_keys
from .input.units import dimensions_named, quantity
from .input.yaml_io import read_yaml_text
from .model import Robot
from .model.builder import build_robot
from .model.robot_file import keys_in
from .model.spec import RobotSpec, name_or_urdf

_EDITABLE_KEYS = (
    "rotor_inertia",
    "viscous_friction",
    "coulomb_friction",
    "friction_exponent",
    "torque_offset",
    "max_effort",
    "max_speed",
    "max_acceleration",
)


def load_robot(robot: str | PathLike[str] | Mapping[str, Any], **options: Any) -> Robot:
    """Loads a robot. Its `diagnostics`, and their texts in `notes`, say what was assumed or repaired.

    robot    a built-in name; the path of a URDF, xacro, MJCF or robot file; or a `robot` section, such as {"dh": …}
    options  more keys of that section, such as tip, base, tool and payload, in SI units or as text with a unit
    """
    section = name_or_urdf(robot)
    section = {**section, **options} if isinstance(section, Mapping) else section
    with collecting() as reports:
        spec = parse(RobotSpec, section)
    check_units_match_joint_types(section, arm := load_spec(spec))
    arm.add_diagnostics(diagnostics_of(reports))
    return arm


def section_of(robot: Robot) -> dict[str, Any]:
    """Returns a scenario's `robot` section for this robot, with the limits and friction that it has now."""
    section, loaded = robot.spec.model_dump(mode="json"), load_spec(robot.spec, simulated=False)
    for key in (*_EDITABLE_KEYS, "lower", "upper", "home"):
        if not np.array_equal(values := getattr(robot, key), getattr(loaded, key)):
            if key not in _EDITABLE_KEYS:
                raise InputError(
                    f"this robot's '{key}' was changed after loading; set it in the URDF or robot file, or use 'start'"
                )
            section[key] = np.asarray(values).tolist()
    return section


def check_units_match_joint_types(section: object, robot: Robot) -> None:
    """Refuses a unit of the wrong joint type, such as mm/s for a revolute joint. Parsing cannot know the types."""
    given = with_matched_keys(section, RobotSpec.model_fields) if isinstance(section, Mapping) else {}
    if robot.spec.file:
        path = Path(robot.spec.file)
        given = keys_in(read_yaml_text(path), path) | {k: v for k, v in given.items() if v is not None}
    for key, field in RobotSpec.model_fields.items():
        kinds = dimensions_named(field.description or "")
        # A key with a value for each joint names two units in its description: revolute, then prismatic.
        if len(kinds) == 2 and (value := given.get(key)) is not None:
            entries = np.resize(np.array(value, object), robot.dof)
            for joint, (entry, is_prismatic) in enumerate(zip(entries, robot.prismatic)):
                try:
                    quantity(entry, kinds[1 if is_prismatic else 0])
                except ValueError as error:
                    raise bad_value(key, f"for joint '{robot.joint_names[joint]}', {error}") from None


def load_spec(spec: RobotSpec, simulated: bool = True) -> Robot:
    """Builds a robot. One that is not `simulated` is only a controller's model, and is not checked by the engine."""
    if spec.name and not spec.tool.urdf:  # a built-in arm with a built-in tool
        return build_robot(spec)
    # PyBullet is slow to import, and a built-in arm's kinematics do without it.
    from .physics.bullet.agreement import require_agreement
    from .physics.bullet.client import captured_output

    source = spec.description_file or spec.tool.urdf or "the DH table"
    with captured_output(), collecting() as reports:
        robot = build_robot(spec)
        if simulated:
            try:
                require_agreement(robot)
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
    robot.add_diagnostics(diagnostics_of(reports))
    return robot
