"""Turns a Denavit-Hartenberg table into URDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from .frames import Array, pin, transform
from .shapes import Shape, rod
from .urdf import Joint, Limits, Link, urdf_text

TIP = "flange"


@dataclass(frozen=True)
class DHRow:
    """One joint, and the link that it moves, described in that link's DH frame.

    Standard: Rz(θ) Tz(d) Tx(a) Rx(α). Modified: Rx(α) Tx(a) Rz(θ) Tz(d).
    The joint's value adds to θ, or to d for a prismatic joint.
    """

    joint: str
    link: Link
    limits: Limits
    a: float = 0.0
    alpha: float = 0.0
    d: float = 0.0
    theta: float = 0.0
    kind: Literal["revolute", "prismatic"] = "revolute"

    @property
    def along_z(self) -> Array:
        return transform((0, 0, self.d), (0, 0, self.theta))

    @property
    def along_x(self) -> Array:
        return transform((self.a, 0, 0), (self.alpha, 0, 0))


def dh_urdf(name: str, convention: Literal["standard", "modified"], base: Link, rows: Sequence[DHRow]) -> str:
    """The URDF of a serial arm. Its root is DH frame 0, and its link `flange` is the last DH frame."""
    links, joints = [base], []
    # URDF puts a link's frame on its joint; standard DH puts it at the link's far end.
    dh_frame = np.eye(4)
    for row in rows:
        if convention == "standard":
            origin, dh_frame = dh_frame, row.along_z @ row.along_x
        else:
            origin = row.along_x @ row.along_z
        joints.append(Joint(row.joint, links[-1].name, row.link.name, origin, row.kind, row.limits))
        shapes = [shape.moved(dh_frame) for shape in row.link.shapes]
        links.append(Link(row.link.name, pin.SE3(dh_frame).act(row.link.inertia), shapes))
    joints.append(Joint(f"{TIP}_mount", links[-1].name, TIP, dh_frame))
    return urdf_text(name, [*links, Link(TIP)], joints)


def sketch_links(convention: Literal["standard", "modified"], rows: Sequence[DHRow]) -> list[Link]:
    """Draws the base and each row's link, of 1 kg each: a cylinder on the joint, and rods along a and d."""
    radius = 0.025 * (sum(abs(row.a) + abs(row.d) for row in rows) or 1)
    hub = rod((0, 0, -1.5 * radius), (0, 0, 1.5 * radius), 1.4 * radius, "blue")

    def rods(first: Array, second: Array) -> list[Shape]:
        corners = np.zeros(3), first[:3, 3], (first @ second)[:3, 3]
        spans = [(start, end) for start, end in pairwise(corners) if not np.allclose(start, end)]
        return [rod(start, end, radius, "aluminium") for start, end in spans]

    foot = rod((0, 0, -2 * radius), (0, 0, -1.5 * radius), 3 * radius, "graphite")
    if convention == "standard":
        drawn = [[foot]]
        for row in rows:
            to_dh_frame = np.linalg.inv(row.along_z @ row.along_x)
            drawn.append([shape.moved(to_dh_frame) for shape in (hub, *rods(row.along_z, row.along_x))])
    else:
        # A modified row's a and d lead up to its joint, so they belong to the link before.
        next_rods = [rods(row.along_x, row.along_z) for row in rows]
        drawn = [[foot, *next_rods[0]], *([hub, *shapes] for shapes in next_rods[1:]), [hub]]
    names = ["base", *(row.link.name for row in rows)]
    return [Link(name, _uniform_inertia(shapes), shapes) for name, shapes in zip(names, drawn)]


def _uniform_inertia(cylinders: Sequence[Shape]) -> Any:
    """The inertia of 1 kg, shared among the cylinders by volume."""
    volumes = np.array([shape.size[0] ** 2 * shape.size[1] for shape in cylinders])
    first, *others = (shape.solid(share) for shape, share in zip(cylinders, volumes / volumes.sum()))
    return sum(others, first)
