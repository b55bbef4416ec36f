"""What a user can say about a robot: the `robot` section of a scenario, and `load_robot`'s keywords."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo, model_validator

from ...assets import asset_names
from ...assets.frames import Array, rpy_of, transform
from ..errors import bad_value, unknown
from ..input.files import WHERE_PATHS_START, users_path
from ..input.parameters import Spec, parameter
from ..input.slips import measured
from ..input.spelling import respelt, with_keys_respelt
from ..input.value_types import (
    ARRAY_SCHEMA,
    AS_LIST,
    NOT_NEGATIVE,
    Angles,
    File,
    Force,
    Mass,
    Numbers,
    PerAxis,
    Position,
    Seconds,
    Speed,
    read_vector,
)
from .dh_table import DHTable
from .motors import Motor
from .robot_file import is_robot_file, overlaid, read_robot_file
from .rotations import as_pose
from .urdf.inertias import is_possible, tensor_of
from .urdf.packages import SCHEME, find_file


def name_or_urdf(data: Any) -> Any:
    if isinstance(data, PathLike) or (isinstance(data, str) and ("." in data or "/" in data)):
        return {"file" if is_robot_file(data) else "urdf": data}
    return {"name": data} if isinstance(data, str) else data


def _built_in_respelt(data: Any, names: list[str]) -> Any:
    return (
        data | {"name": respelt(data["name"], names)} if isinstance(data, dict) and "name" in data else data
    )


def _start(info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "."))


def _out_of_its_package(path: Any, info: ValidationInfo) -> Any:
    if not (isinstance(path, str) and path.startswith(SCHEME)):
        return path
    if found := find_file(path, _start(info), info.data.get("packages", {})):
        return found
    raise ValueError(f"{path} was not found; install the package, or give its folder under 'packages'")


def _existing_folder(path: Path, info: ValidationInfo) -> Path:
    if not (path := users_path(str(path), _start(info))).is_dir():
        raise ValueError(f"there is no folder {path}; {WHERE_PATHS_START}")
    return path


DescriptionFile = Annotated[File, BeforeValidator(_out_of_its_package)]
Folder = Annotated[Path, AfterValidator(_existing_folder)]


class Frame(Spec):
    """A constant transform. In Python, a (4, 4) matrix will do."""

    position: Position = parameter((0, 0, 0), "m")
    rpy: Angles = parameter((0, 0, 0), "roll, pitch and yaw, as in URDF")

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
    """What is bolted to the F/T sensor. `position` and `rpy` move the TCP from where the tool has it."""

    name: str | None = parameter(None, "a built-in tool")
    urdf: DescriptionFile | None = parameter(None, "a tool whose link `tcp`, if any, is its centre point")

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

    mass: Mass = parameter(0, "kg", ge=0)
    com: Position = parameter((0, 0, 0), "its centre of mass")
    inertia: PerAxis = parameter(0, "Ixx, Iyy, Izz about that centre, kg·m²")

    @classmethod
    def _expand(cls, data: Any) -> Any:
        return {"mass": data} if isinstance(data, int | float | str) else data

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not is_possible(np.diag(self.inertia)):
            raise bad_value(
                "inertia", "no body has these moments: each must be at most the sum of the others"
            )
        return self


class LinkInertia(Spec):
    """Of all that a joint carries up to the next joint or the F/T sensor, in its link's frame."""

    mass: Mass = parameter(doc="kg", gt=0)
    com: Position = parameter(doc="its centre of mass")
    inertia: Numbers = parameter(doc="Ixx, Iyy, Izz and maybe Ixy, Ixz, Iyz about that centre")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        tensor_of(self.inertia)
        return self


class GripperSpec(Spec):
    """The fingers that move, in the arm's file or in the tool's."""

    joints: list[str] = parameter([], "their joints; those that mimic them come along")
    max_force: Force | None = parameter(None, "of each finger; left out: from the joints' limits", gt=0)
    max_speed: Speed | None = parameter(None, "at which the width changes; left out: likewise", gt=0)


def _downwards(value: Any, _: ValidationInfo) -> Array:
    if isinstance(value, list | tuple | np.ndarray):
        return read_vector(value, ("acceleration",) * 3)
    if (size := measured(value, "acceleration")) < 0:
        raise ValueError(
            f"one number is its size, along −z: write {-size:g}, or a vector such as [0, 0, {size:g}]"
        )
    return read_vector((0, 0, 0.0 - size), ("number",) * 3)


GRAVITY = 9.81
Gravity = Annotated[Array, PlainValidator(_downwards), AS_LIST, ARRAY_SCHEMA]
_Amounts = Annotated[Numbers, NOT_NEGATIVE]


class RobotSpec(Spec):
    """Per-joint values take one number for all; left out, they are the robot's own."""

    file: str | None = parameter(None, "a robot file, whose keys the others here replace", exclude=True)
    name: str | None = parameter(None, "a built-in robot")
    packages: dict[str, Folder] = parameter({}, "the folder of each package that is not found by itself")
    urdf: DescriptionFile | None = parameter(None, "or a URDF or xacro file: a path, or package://NAME/PATH")
    xacro_args: dict[str, str | bool | int | float] = parameter({}, "values for a xacro's arguments")
    dh: DHTable | None = parameter(None, "or a Denavit-Hartenberg table")
    tip: str | None = parameter(None, "the link that carries the F/T sensor and the tool")
    base: Frame = parameter({}, "where the arm stands")
    gravity: Gravity = parameter(GRAVITY, "m/s²: its size, along −z, or a vector")
    tool: Tool = parameter({})
    gripper: GripperSpec | None = parameter(None)
    payload: Payload = parameter({})
    rotor_inertia: _Amounts | None = parameter(None, "reflected to the joint, kg·m² or kg")
    viscous_friction: _Amounts | None = parameter(None, "N·m·s/rad or N·s/m")
    coulomb_friction: _Amounts | None = parameter(None, "N·m or N")
    friction_exponent: _Amounts | None = parameter(None, "of the speed in viscous friction; under 1, concave")
    torque_offset: Numbers | None = parameter(None, "what a drive's effort reads too high, N·m or N")
    max_effort: _Amounts | None = parameter(None, "the drives' limit, N·m or N")
    max_speed: _Amounts | None = parameter(None, "rated, rad/s or m/s")
    max_acceleration: _Amounts | None = parameter(None, "that paths are timed for, rad/s² or m/s²")
    motors: list[Motor] | None = parameter(None, "one a joint")
    drive: Literal["torque", "dc_motor"] = parameter("torque", "whether controllers command efforts or volts")
    mass_scale: _Amounts = parameter(1, "multiplies the mass and inertia of each joint's link")
    links: dict[str, LinkInertia] = parameter({}, "by the joint's name, instead of the description's")
    joint_stiffness: _Amounts | None = parameter(None, "between motor and link; 0 is rigid, N·m/rad or N/m")
    joint_damping: _Amounts | None = parameter(None, "beside that spring, N·m·s/rad or N·s/m")
    backlash: _Amounts | None = parameter(None, "the whole play, rad or m")
    encoder_counts: _Amounts | None = parameter(None, "in a turn of the joint or a metre; 0 is exact")
    encoder_noise: _Amounts | None = parameter(None, "1σ, rad or m")
    encoder_side: Literal["motor", "link"] = parameter("motor", "of a flexible joint")
    command_delay: Seconds = parameter(0, "until a command reaches the drives", ge=0, le=10)

    @model_validator(mode="before")
    @classmethod
    def _over_its_file(cls, data: Any, info: ValidationInfo) -> Any:
        section = name_or_urdf(data)
        if not isinstance(section, Mapping):
            return data
        section = with_keys_respelt(section, cls.model_fields)
        if not (file := section.pop("file", None)):
            return data
        given = {key: value for key, value in section.items() if value is not None}
        return overlaid(read_robot_file(users_path(str(file), _start(info)), cls), given)

    @classmethod
    def _expand(cls, data: Any) -> Any:
        return _built_in_respelt(name_or_urdf(data), asset_names("robots"))

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.name, self.urdf, self.dh].count(None) != 2:
            raise ValueError("give either the 'name' of a built-in robot, a 'urdf' file or a 'dh' table")
        if self.name is not None and self.name not in asset_names("robots"):
            raise bad_value("name", unknown("robot", self.name, asset_names("robots")))
        if self.friction_exponent is not None and self.friction_exponent.max() > 1:
            raise bad_value("friction_exponent", "must be at most 1")
        for key in ("max_speed", "max_acceleration", "mass_scale", "friction_exponent"):
            if (values := getattr(self, key)) is not None and not values.all():
                raise bad_value(key, "must be above 0")
        return self
