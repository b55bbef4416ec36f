"""One body of a scenario's `scene` section."""

from math import pi
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ....assets.frames import Array, rpy_of, transform
from ...errors import bad_value
from ...input.parameters import Spec, parameter
from ...input.value_types import (
    ARRAY_SCHEMA,
    AS_LIST,
    Angle,
    Angles,
    Damping,
    File,
    Length,
    Mass,
    Number,
    PerAxis,
    Position,
    Seconds,
    Stiffness,
    vector_of,
)
from ...model.spec import DescriptionFile, Folder

SHAPES = ("box", "sphere", "cylinder", "mesh", "urdf")
Colour = Literal["aluminium", "blue", "graphite", "orange", "oxide", "steel", "white", "yellow"]


_Velocity = Annotated[Array, vector_of("speed", "speed", "speed"), AS_LIST, ARRAY_SCHEMA]
_Spin = Annotated[Array, vector_of("angular speed", "angular speed", "angular speed"), AS_LIST, ARRAY_SCHEMA]
_Cylinder = Annotated[Array, vector_of("length", "length"), AS_LIST, ARRAY_SCHEMA]
# Whether these are angles or lengths is known only once the file has been read.
_Amount = float | str


class JointSpec(Spec):
    """A body's joint has the effort −spring · (q − rest) − damping · q̇, besides friction, detents and stops."""

    start: _Amount | None = parameter(None, "initial position, rad or m; left out: 0, or the nearest stop")
    friction: _Amount | None = parameter(None, "Coulomb friction, N·m or N; left out: the file's")
    damping: _Amount | None = parameter(None, "viscous damping, N·m·s/rad or N·s/m; left out: the file's")
    spring: _Amount = parameter(0, "spring stiffness, N·m/rad or N/m")
    rest: _Amount = parameter(0, "the spring's rest position, rad or m")
    lower: _Amount | None = parameter(None, "the lower stop; left out: the file's")
    upper: _Amount | None = parameter(None, "the upper stop; left out: the file's")
    detent: _Amount = parameter(0, "a detent's peak pull towards each stop, N·m or N")
    detent_width: _Amount | None = parameter(None, "the detent's width; left out: 5° or 5 mm")


class Motion(Spec):
    """The offset from `position` is velocity · t + amplitude · sin(2π t / period + phase) + the path's."""

    velocity: _Velocity = parameter((0, 0, 0), "linear velocity in base axes, m/s")
    spin: _Spin = parameter((0, 0, 0), "angular velocity about the body's origin, base axes, rad/s")
    amplitude: Position = parameter((0, 0, 0), "the sine's amplitude along each base axis, m")
    period: Seconds | None = parameter(None, "the sine's period, s", gt=0)
    phase: Angle = parameter(0, "the sine's phase, rad")
    times: list[Seconds] = parameter([], "the time of each offset, s")
    offsets: list[Position] = parameter([], "a path's waypoints, joined by straight lines, m")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.amplitude.any() and self.period is None:
            raise bad_value("period", "a sine needs its period; add it")
        if len(self.times) != len(self.offsets) or (np.diff(self.times) <= 0).any():
            raise bad_value("times", "give one for each of 'offsets', and let them rise")
        return self

    def offset(self, t: float) -> Array:
        """(3,), at time t."""
        offset = self.velocity * t
        if self.period:
            offset = offset + self.amplitude * np.sin(2 * pi * t / self.period + self.phase)
        if self.times:
            offset = offset + [np.interp(t, self.times, axis) for axis in zip(*self.offsets)]
        return offset


class Offset(Spec):
    """How far a body truly is from its `position` and `rpy`. Programs and controllers do not know it."""

    position: Position = parameter((0, 0, 0), "the shift along the base axes, m")
    rpy: Angles = parameter((0, 0, 0), "the rotation about the body's origin, in base axes, rad")


class BodySpec(Spec):
    """One shape, or one file. It is fixed unless it has a `mass` or a `density`, is `free`, or has a `motion`."""

    box: Position | None = parameter(None, "a box's full lengths along x, y and z, m")
    sphere: Length | None = parameter(None, "a sphere's radius, m", gt=0)
    cylinder: _Cylinder | None = parameter(None, "a cylinder's radius, and its length along z, m")
    mesh: File | None = parameter(None, "an STL, OBJ or DAE file")
    scale: PerAxis = parameter(1, "multiplies a mesh's or a URDF's lengths; masses stay")
    packages: dict[str, Folder] = parameter({}, "the folder of each package that is not found by itself")
    urdf: DescriptionFile | None = parameter(None, "a URDF or xacro file")
    urdf_text: str | None = parameter(None, "or the URDF itself, as a task may make it")
    xacro_args: dict[str, str | bool | int | float] = parameter({}, "values for a xacro's arguments")
    position: Position = parameter((0, 0, 0), "a primitive's centre, or a file's origin, m")
    rpy: Angles = parameter((0, 0, 0), "roll, pitch and yaw, as in URDF")
    offset: Offset | None = parameter(None, "the true pose's error, which controllers do not know")
    mass: Mass | None = parameter(None, "the total mass, kg, which makes the body free", gt=0)
    density: Number | None = parameter(None, "makes it free, with its shapes filled evenly, kg/m³", gt=0)
    free: bool = parameter(False, "makes a URDF free, with its own masses")
    motion: Motion | None = parameter(None, "a prescribed motion, which no force disturbs")
    friction: Number | None = parameter(
        None, "the friction coefficient; left out: the other body's, or else 0.5", ge=0, le=10
    )
    stiffness: Stiffness | None = parameter(None, "stiffness per contact point, N/m; left out: rigid", gt=0)
    damping: Damping = parameter(0, "damping per contact point, N·s/m", ge=0)
    joints: dict[str, JointSpec] = parameter({}, "joint settings, by URDF name")
    ignore: list[str] = parameter([], "the bodies that it passes through")
    colour: Colour | None = parameter(None, "a primitive's or mesh's colour")
    _nominal: "BodySpec | None" = None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        shapes = [key for key in (*SHAPES, "urdf_text") if getattr(self, key) is not None]
        if len(shapes) != 1:
            raise ValueError(f"give exactly one of: {', '.join(SHAPES)}")
        for key in ("box", "cylinder", "scale"):
            if (sizes := getattr(self, key)) is not None and (sizes <= 0).any():
                raise bad_value(key, "must be above 0")
        described = shapes[0].startswith("urdf")
        mistakes = {
            "scale": (
                not self.mesh and (self.scale != (self.scale[0] if described else 1)).any(),
                "a URDF takes one factor for all axes"
                if described
                else "only a mesh or a URDF is scaled; remove it",
            ),
            "density": (self.density and self.mass, "give a 'mass' or a 'density', not both"),
            "free": (
                self.free and not (described or self.mass or self.density),
                "a shape has no mass of its own; give a 'mass' or a 'density'",
            ),
            "motion": (
                self.motion and self.is_free,
                "a free body moves by its forces; remove this, or its 'mass'",
            ),
            "damping": (self.damping and not self.stiffness, "a rigid contact has none; add a 'stiffness'"),
        }
        for key, (wrong, remedy) in mistakes.items():
            if wrong:
                raise bad_value(key, remedy)
        return self

    @property
    def is_free(self) -> bool:
        return self.free or self.mass is not None or self.density is not None

    @property
    def moves(self) -> bool:
        """Whether its root link can move."""
        return self.is_free or self.motion is not None

    @property
    def pose(self) -> Array:
        return transform(self.position, self.rpy)

    def displaced(self) -> Self:
        """Returns the body where it truly is: its `offset` is moved into its `position` and `rpy`."""
        if self.offset is None:
            return self
        rpy = rpy_of(transform(rpy=self.offset.rpy) @ self.pose)
        true = self.model_copy(
            update={"position": self.position + self.offset.position, "rpy": rpy, "offset": None}
        )
        true._nominal = self
        return true

    @property
    def nominal(self) -> "BodySpec":
        """The body as it was written, before `displaced`."""
        return self._nominal or self
