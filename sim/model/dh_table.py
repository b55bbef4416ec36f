"""A user's Denavit-Hartenberg table: its keys, and the URDF that it stands for."""

from dataclasses import replace
from math import pi
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from ...assets.dh import TIP, DHRow, dh_urdf, sketch_links
from ...assets.frames import pin
from ...assets.urdf import Limits, Link
from ..diagnostics import note
from ..errors import bad_value
from ..input.notes import report
from ..input.parameters import Spec, parameter
from ..input.unit_checks import checked_quantity
from ..input.units import Dimension
from ..input.value_types import Angle, Length, Mass, Numbers, Position
from .urdf.inertias import ASSUMED_MASS, tensor_of

_DIMENSIONS: dict[str, tuple[Dimension, Dimension]] = {
    "lower": ("angle", "length"),
    "upper": ("angle", "length"),
    "max_effort": ("torque", "force"),
    "max_speed": ("angular speed", "speed"),
}


class DHJoint(Spec):
    """One row of a DH table. The joint's value adds to `theta`, or to `d` if the joint is prismatic."""

    name: str | None = parameter(None, "the joint's name; left out: joint1, joint2, …", min_length=1)
    type: Literal["revolute", "prismatic"] = parameter("revolute", "whether the joint turns or slides")
    a: Length = parameter(0, "link length, m")
    alpha: Angle = parameter(0, "link twist, rad")
    d: Length = parameter(0, "link offset, m")
    theta: Angle = parameter(0, "joint angle offset, rad")
    lower: float = parameter(-2 * pi, "lower joint limit, rad or m")
    upper: float = parameter(2 * pi, "upper joint limit, rad or m")
    max_effort: float | None = parameter(None, "effort limit, N·m or N; left out: none", gt=0)
    max_speed: float | None = parameter(None, "rated speed, rad/s or m/s; left out: none", gt=0)
    mass: Mass | None = parameter(None, "the moved link's mass, kg; left out: 1", ge=0)
    com: Position | None = parameter(None, "its centre of mass in this row's DH frame, m")
    inertia: Numbers | None = parameter(None, "Ixx, Iyy, Izz and maybe Ixy, Ixz, Iyz about `com`, kg·m²")

    @field_validator(*_DIMENSIONS, mode="before")
    @classmethod
    def _in_the_joints_units(cls, value: Any, info: ValidationInfo) -> float | None:
        dimension = _DIMENSIONS[str(info.field_name)][info.data.get("type") == "prismatic"]
        if value is None:
            return None
        # A prismatic joint's range is ±2π if it is left out, and so in a resolved scenario.
        return value if value in (-2 * pi, 2 * pi) else checked_quantity(value, dimension)

    @model_validator(mode="after")
    def _check_physical(self) -> Self:
        if self.lower >= self.upper:
            raise bad_value("upper", f"must be above 'lower', which is {self.lower:g}")
        for key in ("alpha", "theta"):
            if abs(angle := getattr(self, key)) > 2 * pi + 1e-3:
                message = f"{angle:g} rad is more than a turn. For degrees, write '{angle:g} deg'."
                raise bad_value(key, message)
        if self.inertia is not None:
            tensor_of(self.inertia)
        return self


class DHTable(Spec):
    """Standard rows are Rz(θ) Tz(d) Tx(a) Rx(α); modified rows are Rx(α) Tx(a) Rz(θ) Tz(d)."""

    convention: Literal["standard", "modified"] = parameter(doc="which DH convention the rows follow")
    joints: list[DHJoint] = parameter(doc="one row for each joint, from the base", min_length=1)

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        names = self._names()
        for index, name in enumerate(names):
            if name in (*names[:index], f"{TIP}_mount"):
                raise bad_value(("joints", index, "name"), f"'{name}' is taken; choose another name")
        return self

    def urdf(self) -> str:
        rows = []
        for number, (name, row) in enumerate(zip(self._names(), self.joints), start=1):
            limits = Limits(row.lower, row.upper, row.max_effort or 0, row.max_speed or 0)
            link = Link(f"link{number}")
            rows.append(DHRow(name, link, limits, row.a, row.alpha, row.d, row.theta, row.type))
        base, *links = sketch_links(self.convention, rows)
        rows = [replace(row, link=link) for row, link in zip(rows, map(_with_inertia, links, self.joints))]
        return dh_urdf("dh", self.convention, base, rows)

    def report_assumptions(self) -> None:
        """Reports the masses, centres of mass and inertias that the table leaves out."""
        inertia = "that of the drawn link, filled evenly"
        assumptions = {"mass": f"{ASSUMED_MASS:g} kg", "com": "the drawn link's centre", "inertia": inertia}
        assumed = []
        for key, value in assumptions.items():
            if names := [name for name, row in zip(self._names(), self.joints) if getattr(row, key) is None]:
                rows = "any joint" if len(names) == len(self.joints) else ", ".join(names)
                assumed.append(f"no {key} for {rows} (assumed: {value})")
        if assumed:
            message = f"The DH table gives {'; '.join(assumed)}. Efforts rest on these."
            report(note("inertia_assumed", message))

    def _names(self) -> list[str]:
        return [row.name or f"joint{number}" for number, row in enumerate(self.joints, start=1)]


def _with_inertia(sketch: Link, row: DHJoint) -> Link:
    """Returns the link with the row's inertia. Missing values come from `sketch`, the drawn link of 1 kg."""
    mass = ASSUMED_MASS if row.mass is None else row.mass
    com = sketch.inertia.lever if row.com is None else row.com
    tensor = mass * sketch.inertia.inertia if row.inertia is None else tensor_of(row.inertia)
    return Link(sketch.name, pin.Inertia(mass, np.array(com), tensor), sketch.shapes)
