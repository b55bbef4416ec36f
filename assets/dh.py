"""Turns a Denavit-Hartenberg table into URDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .frames import pin, transform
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


def dh_urdf(name: str, convention: Literal["standard", "modified"], base: Link, rows: Sequence[DHRow]) -> str:
    """The URDF of a serial arm. Its root is DH frame 0, and its link `flange` is the last DH frame."""
    links, joints = [base], []
    # URDF puts a link's frame on its joint; standard DH puts it at the link's far end.
    dh_frame = np.eye(4)
    for row in rows:
        along_z = transform((0, 0, row.d), (0, 0, row.theta))
        along_x = transform((row.a, 0, 0), (row.alpha, 0, 0))
        if convention == "standard":
            origin, dh_frame = dh_frame, along_z @ along_x
        else:
            origin = along_x @ along_z
        joints.append(Joint(row.joint, links[-1].name, row.link.name, origin, row.kind, row.limits))
        shapes = [shape.moved(dh_frame) for shape in row.link.shapes]
        links.append(Link(row.link.name, pin.SE3(dh_frame).act(row.link.inertia), shapes))
    joints.append(Joint(f"{TIP}_mount", links[-1].name, TIP, dh_frame))
    return urdf_text(name, [*links, Link(TIP)], joints)
