"""Primitive solids, which give a link its appearance, its collision geometry and its inertia."""

from dataclasses import dataclass, replace
from math import cos, pi, sin
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .frames import Array, pin, transform, z_along

COLOURS = {
    "aluminium": (0.78, 0.79, 0.81),
    "blue": (0.49, 0.68, 0.82),
    "graphite": (0.24, 0.25, 0.27),
    "orange": (0.93, 0.50, 0.13),
    "oxide": (0.56, 0.24, 0.17),
    "steel": (0.52, 0.54, 0.57),
    "white": (0.93, 0.93, 0.91),
    "yellow": (0.96, 0.77, 0.13),
}


@dataclass(frozen=True)
class Shape:
    """A solid in a link. `size`, m, is (x, y, z) for a box, (radius, length) for a cylinder, or (radius,)."""

    kind: Literal["box", "cylinder", "sphere"]
    size: tuple[float, ...]
    pose: Array
    colour: str
    collides: bool = True

    def moved(self, pose: Array) -> "Shape":
        return replace(self, pose=pose @ self.pose)

    def trim(self) -> "Shape":
        """Returns the same shape as decoration: it is drawn, but does not collide."""
        return replace(self, collides=False)

    def solid(self, mass: float) -> Any:
        """The Pinocchio inertia of this shape filled evenly with `mass` kg, in the link's frame."""
        fill = getattr(pin.Inertia, f"From{self.kind.capitalize()}")  # FromBox, FromCylinder or FromSphere
        return pin.SE3(self.pose).act(fill(mass, *self.size))


def box(centre: ArrayLike, size: tuple[float, ...], colour: str, yaw: float = 0.0) -> Shape:
    return Shape("box", size, transform(centre, (0, 0, yaw)), colour)


def ring_of_boxes(count: int, radius: float, z: float, size: tuple[float, ...], colour: str) -> list[Shape]:
    """Boxes whose centres are spaced evenly on a circle about the z axis, each with its x pointing outwards."""
    yaws = (2 * pi * side / count for side in range(count))
    return [box((radius * cos(yaw), radius * sin(yaw), z), size, colour, yaw) for yaw in yaws]


def rod(start: ArrayLike, end: ArrayLike, radius: float, colour: str) -> Shape:
    """A cylinder between two points."""
    span = np.asarray(end, float) - np.asarray(start, float)
    pose = z_along(span, np.asarray(start, float) + span / 2)
    return Shape("cylinder", (radius, float(np.linalg.norm(span))), pose, colour)


def ball(centre: ArrayLike, radius: float, colour: str) -> Shape:
    return Shape("sphere", (radius,), transform(centre), colour)


def inertia(mass: float, com: ArrayLike, moments: ArrayLike) -> Any:
    """A Pinocchio inertia from kg, the centre of mass, and (Ixx, Iyy, Izz) about that centre."""
    return pin.Inertia(float(mass), np.asarray(com, float), np.diag(np.asarray(moments, float)))
