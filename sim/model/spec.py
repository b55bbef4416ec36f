"""What a user can say about a robot: the `robot` section of a scenario, and `load_robot`'s keywords."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo, model_validator

from ...assets import asset_names
from ...assets.frames import Array, rpy_of, transform
from ..errors import InputError, bad_value, unknown
from ..input import value_types
from ..input.files import WHERE_PATHS_START, users_path
from ..input.parameters import Spec, parameter
from ..input.spelling import match_name, with_matched_keys
from ..input.unit_checks import checked_quantity
from ..input.value_types import Angles, File, Force, Mass, Numbers, PerAxis, Position, Seconds, Speed
from .dh_table import DHTable
from .motors import Motor
from .robot_file import is_robot_file, read_robot_file, with_overrides
from .rotations import as_pose
from .urdf.inertias import is_physically_consistent, tensor_of
from .urdf.packages import SCHEME, find_file


def name_or_urdf(data: Any) -> Any:
    """Expands the short form of a robot or a tool, which is a built-in name or a path, into a mapping."""
    if isinstance(data, PathLike) or (isinstance(data, str) and ("." in data or "/" in data)):
        return {"file" if is_robot_file(data) else "urdf": data}
    return {"name": data} if isinstance(data, str) else data


def _built_in_respelt(data: Any, names: list[str]) -> Any:
    has_name = isinstance(data, dict) and "name" in data
    return data | {"name": match_name(data["name"], names)} if has_name else data


def _resolve_package_path(path: Any, info: ValidationInfo) -> Any:
    if not (isinstance(path, str) and path.startswith(SCHEME)):
        return path
    if found := find_file(path, value_types.starting_folder(info), info.data.get("packages", {})):
        return found
    raise ValueError(f"{path} was not found; install the package, or give its folder under 'packages'")


def _existing_folder(path: Path, info: ValidationInfo) -> Path:
    if not (path := users_path(str(path), value_types.starting_folder(info))).is_dir():
        raise ValueError(f"there is no folder {path}; {WHERE_PATHS_START}")
    return path


DescriptionFile = Annotated[File, BeforeValidator(_resolve_package_path)]
Folder = Annotated[Path, AfterValidator(_existing_folder)]


class Frame(Spec):
    """A constant transform. In Python, it may be given as a (4, 4) matrix."""

    position: Position = parameter((0, 0, 0), "x, y and z, m")
    rpy: Angles = parameter((0, 0, 0), "roll, pitch and yaw as in URDF, rad")

    @classmethod
    def _expand(cls, data: Any) -> Any:
        if isinstance(data, np.ndarray | list):
            pose = as_pose(data)
            return {"position": pose[:3, 3], "rpy": rpy_of(pose)}
        return data

    @property
    def matrix(self) -> Array:
        return transform(self.position, self.rpy)


class Tool(Frame):
    """The tool on the F/T sensor. `position` and `rpy` move the TCP from the tool's own TCP."""

    name: str | None = parameter(None, "a built-in tool")
    urdf: DescriptionFile | None = parameter(
        None, "or a URDF or xacro file; its link `tcp`, if any, is the TCP"
    )

    @classmethod
    def _expand(cls, data: Any) -> Any:
        return super()._expand(_built_in_respelt(name_or_urdf(data), asset_names("tools")))

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.name is not None and self.urdf:
            raise ValueError("give either 'name' or 'urdf', not both")
        if self.name is not None and self.name not in asset_names("tools"):
            raise bad_value("name", unknown("tool", self.name, asset_names("tools")))
        return self


class Payload(Spec):
    """A load held by the tool, in the TCP's frame."""

    mass: Mass = parameter(0, "its mass, kg", ge=0)
    com: Position = parameter((0, 0, 0), "its centre of mass, m")
    inertia: PerAxis = parameter(0, "Ixx, Iyy, Izz about `com`, kg·m²")

    @classmethod
    def _expand(cls, data: Any) -> Any:
        return {"mass": data} if isinstance(data, int | float | str) else data

    @model_validator(mode="after")
    def _check_physical(self) -> Self:
        if not is_physically_consistent(np.diag(self.inertia)):
            message = "no body has these moments: each must be at most the sum of the others"
            raise bad_value("inertia", message)
        return self


class LinkInertia(Spec):
    """The inertia of all that a joint carries, up to the next joint or the F/T sensor, in its link's frame."""

    mass: Mass = parameter(doc="its mass, kg", gt=0)
    com: Position = parameter(doc="its centre of mass, m")
    inertia: Numbers = parameter(doc="Ixx, Iyy, Izz and maybe Ixy, Ixz, Iyz about `com`, kg·m²")

    @model_validator(mode="after")
    def _check_physical(self) -> Self:
        tensor_of(self.inertia)
        return self


class GripperSpec(Spec):
    """A gripper's finger joints and limits. The joints are in the arm's file or in the tool's."""

    joints: list[str] = parameter([], "the finger joints; joints that mimic them follow")
    max_force: Force | None = parameter(
        None, "each finger's greatest force, N; left out: from the URDF", gt=0
    )
    max_speed: Speed | None = parameter(None, "the width's greatest rate, m/s; left out: from the URDF", gt=0)


def read_gravity(value: Any) -> Array:
    """Returns the gravity vector, (3,) in m/s², from a vector or from a magnitude along −z."""
    if isinstance(value, list | tuple | np.ndarray):
        return value_types.read_vector(value, ("acceleration",) * 3)
    if (size := checked_quantity(value, "acceleration")) < 0:
        message = f"one number is its size, along −z: write {-size:g}, or a vector such as [0, 0, {size:g}]"
        raise InputError(message)
    return value_types.read_vector((0, 0, 0.0 - size), ("number",) * 3)


GRAVITY = 9.81
Gravity = Annotated[Array, PlainValidator(read_gravity), value_types.AS_LIST, value_types.ARRAY_SCHEMA]
_NonNegative = Annotated[Numbers, value_types.NOT_NEGATIVE]


class RobotSpec(Spec):
    """The `robot` section. A per-joint key takes one number for all joints; left out, it is the robot's own."""

    file: str | None = parameter(None, "a robot file; other keys here override its own", exclude=True)
    name: str | None = parameter(None, "a built-in robot")
    packages: dict[str, Folder] = parameter({}, "folders of ROS packages that are not found, by name")
    urdf: DescriptionFile | None = parameter(None, "or a URDF or xacro file: a path, or package://NAME/PATH")
    xacro_args: dict[str, str | bool | int | float] = parameter({}, "values for a xacro's arguments")
    mjcf: DescriptionFile | None = parameter(None, "or an MJCF file; it needs the extra `mujoco`")
    dh: DHTable | None = parameter(None, "or a Denavit-Hartenberg table")
    tip: str | None = parameter(None, "the link that carries the F/T sensor and the tool")
    base: Frame = parameter({}, "the base's pose in the world")
    gravity: Gravity = parameter(GRAVITY, "its size along −z, or a vector, m/s²")
    tool: Tool = parameter({}, "a built-in tool's name, a URDF file, or a section")
    gripper: GripperSpec | None = parameter(None, "the fingers to drive")
    payload: Payload = parameter({}, "a load on the tool: its mass, or a section")
    rotor_inertia: _NonNegative | None = parameter(None, "motor inertia reflected to the joint, kg·m² or kg")
    viscous_friction: _NonNegative | None = parameter(None, "viscous coefficient, N·m·s/rad or N·s/m")
    coulomb_friction: _NonNegative | None = parameter(None, "dry friction, N·m or N")
    friction_exponent: _NonNegative | None = parameter(
        None, "the speed's exponent in viscous friction, at most 1"
    )
    torque_offset: Numbers | None = parameter(None, "a constant added to the effort needed, N·m or N")
    max_effort: _NonNegative | None = parameter(None, "effort limit, N·m or N")
    max_speed: _NonNegative | None = parameter(None, "rated speed, rad/s or m/s")
    max_acceleration: _NonNegative | None = parameter(None, "the limit for timing paths, rad/s² or m/s²")
    motors: list[Motor] | None = parameter(None, "DC motors, one for each joint")
    drive: Literal["torque", "dc_motor"] = parameter("torque", "whether controllers command efforts or volts")
    mass_scale: _NonNegative = parameter(1, "multiplies the mass and inertia of each joint's link")
    links: dict[str, LinkInertia] = parameter({}, "inertias that replace the URDF's, by joint name")
    joint_stiffness: _NonNegative | None = parameter(None, "motor-to-link spring, N·m/rad or N/m; 0 is rigid")
    joint_damping: _NonNegative | None = parameter(None, "motor-to-link damper, N·m·s/rad or N·s/m")
    backlash: _NonNegative | None = parameter(None, "total free play, rad or m")
    encoder_counts: _NonNegative | None = parameter(None, "counts per joint turn, or per metre; 0 is exact")
    encoder_noise: _NonNegative | None = parameter(None, "position noise, 1σ, rad or m")
    encoder_side: Literal["motor", "link"] = parameter("motor", "where a flexible joint is measured")
    command_delay: Seconds = parameter(0, "delay from controller to drives, s", ge=0, le=10)

    @property
    def description_file(self) -> Path | None:
        """The user's URDF, xacro or MJCF file; None for a built-in robot or a DH table."""
        return self.urdf or self.mjcf

    @model_validator(mode="before")
    @classmethod
    def _merge_with_file(cls, data: Any, info: ValidationInfo) -> Any:
        section = name_or_urdf(data)
        if not isinstance(section, Mapping):
            return data
        section = with_matched_keys(section, cls.model_fields)
        if not (file := section.pop("file", None)):
            return data
        given = {key: value for key, value in section.items() if value is not None}
        path = users_path(str(file), value_types.starting_folder(info))
        return with_overrides(read_robot_file(path, cls), given) | {"file": str(path)}

    @classmethod
    def _expand(cls, data: Any) -> Any:
        return _built_in_respelt(name_or_urdf(data), asset_names("robots"))

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.name, self.urdf, self.mjcf, self.dh].count(None) != 3:
            raise ValueError(
                "give either the 'name' of a built-in robot, a 'urdf' or 'mjcf' file, or a 'dh' table"
            )
        if self.name is not None and self.name not in asset_names("robots"):
            raise bad_value("name", unknown("robot", self.name, asset_names("robots")))
        if self.friction_exponent is not None and self.friction_exponent.max() > 1:
            raise bad_value("friction_exponent", "must be at most 1")
        for key in ("max_speed", "max_acceleration", "mass_scale", "friction_exponent"):
            if (values := getattr(self, key)) is not None and not values.all():
                raise bad_value(key, "must be above 0")
        return self
