"""Loads a robot, and makes sure that the plant and the model read a user's robot alike."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError, bad_value
from .input.notes import collecting, diagnostics_of
from .input.parameters import parse
from .input.spelling import with_keys_respelt
from .input.units import dimensions_named, quantity
from .input.yaml_io import read_yaml_text
from .model import Robot
from .model.builder import build_robot
from .model.robot_file import keys_in
from .model.spec import RobotSpec, name_or_urdf

_RATINGS = (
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
    """A built-in robot by name, a URDF, xacro or robot file, or a scenario's `robot` section, such as {"dh": …}.

    `options` are more keys of that section, such as tip, base, tool and payload.
    `notes` says what was assumed or mended.
    """
    section = name_or_urdf(robot)
    section = {**section, **options} if isinstance(section, Mapping) else section
    with collecting() as heard:
        spec = parse(RobotSpec, section)
    require_joints_units(section, arm := load_spec(spec))
    arm.add_diagnostics(diagnostics_of(heard))
    return arm


def section_of(robot: Robot) -> dict[str, Any]:
    """The scenario's `robot` section that gives this robot, with the ratings and friction that it has now."""
    section, loaded = robot.spec.model_dump(mode="json"), load_spec(robot.spec, simulated=False)
    for key in (*_RATINGS, "lower", "upper", "home"):
        if not np.array_equal(values := getattr(robot, key), getattr(loaded, key)):
            if key not in _RATINGS:
                raise InputError(
                    f"this robot's '{key}' was changed after loading; say it in its description, or by 'start'"
                )
            section[key] = np.asarray(values).tolist()
    return section


def require_joints_units(section: object, robot: Robot) -> None:
    """Refuses mm/s for a joint that turns, and the like. The section was read before its joints were known."""
    given = with_keys_respelt(section, RobotSpec.model_fields) if isinstance(section, Mapping) else {}
    if robot.spec.file:
        path = Path(robot.spec.file)
        given = keys_in(read_yaml_text(path), path) | {k: v for k, v in given.items() if v is not None}
    for key, field in RobotSpec.model_fields.items():
        kinds = dimensions_named(field.description or "")
        if len(kinds) == 2 and (value := given.get(key)) is not None:
            entries = np.resize(np.array(value, object), robot.dof)
            for joint, (entry, slides) in enumerate(zip(entries, robot.prismatic)):
                try:
                    quantity(entry, kinds[1 if slides else 0])
                except ValueError as error:
                    raise bad_value(key, f"for joint '{robot.joint_names[joint]}', {error}") from None


def load_spec(spec: RobotSpec, simulated: bool = True) -> Robot:
    """A robot that is not `simulated` is only a controller's belief, so PyBullet need not agree with it."""
    if spec.name and not spec.tool.urdf:
        return build_robot(spec)
    # PyBullet is slow to import, and a built-in arm's kinematics do without it.
    from .physics.agreement import require_agreement
    from .physics.engine import captured_output

    source = spec.urdf or spec.tool.urdf or "the DH table"
    with captured_output(), collecting() as heard:
        robot = build_robot(spec)
        if simulated:
            try:
                require_agreement(robot)
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
    robot.add_diagnostics(diagnostics_of(heard))
    return robot
