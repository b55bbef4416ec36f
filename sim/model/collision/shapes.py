"""Turns the links of a robot and of obstacles into convex shapes for coal."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array, transform, z_along
from ....assets.shapes import Shape
from ....assets.urdf import Link, urdf_text
from ...errors import InputError
from ...input.notes import collecting
from ..gripper import finger_name
from ..meshes.links import convex_hulls, convex_pieces
from ..robot import Robot
from ..urdf.document import TOOL_LINK, Document, child_of, origin_of
from ..urdf.joints import link_pose

coal: Any = import_module("coal")  # it has no type annotations

TOOL = "the tool"
_ROD_RADIUS = 0.02  # assumed, as a fraction of the arm's length


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A body that the arm must not touch: the text of its URDF, and its root link's pose in the world, (4, 4).

    `joints` holds the positions of its joints, rad or m; the others are at 0. A `free` body can be picked up.
    """

    name: str
    urdf: str = field(repr=False)
    pose: Array = field(default_factory=lambda: np.eye(4))
    joints: Mapping[str, float] = field(default_factory=dict)
    free: bool = False

    @classmethod
    def of_shapes(cls, name: str, shapes: Sequence[Shape]) -> "Obstacle":
        """A fixed obstacle that is made of these solids, placed in the world."""
        return cls(name, urdf_text("body", [Link("body", shapes=shapes)]))

    @property
    def label(self) -> str:
        """The words for the obstacle in a message, such as "'post'" or "the floor"."""
        return "the floor" if self.name == "floor" else f"'{self.name}'"


class ConvexShape(NamedTuple):
    """A coal shape that is centred on `placement`, a pose in the frame of the arm's joint number `joint`.

    Joints count from 1, and 0 is the world. The shape lies in the box ±`half_size` and in the sphere of `radius`, m.
    `owner` is the name of its link or obstacle, and `label` names that in a message.
    """

    geometry: Any
    placement: Array
    half_size: Array
    radius: float
    joint: int = 0
    owner: str = ""
    label: str = ""

    def moved(self, pose: Array, **changes: Any) -> "ConvexShape":
        """Returns the shape in another frame, in which its present frame has this pose."""
        return self._replace(placement=pose @ self.placement, **changes)


def obstacle_shapes(obstacle: Obstacle) -> list[ConvexShape]:
    """The obstacle's shapes, in the frame of its root link."""
    document = Document(obstacle.urdf, Path(obstacle.name))
    return [
        shape.moved(link_pose(document, name, obstacle.joints), owner=obstacle.name, label=obstacle.label)
        for name, link in document.links.items()
        for shape in _link_shapes(link, keep_holes=True)
    ]


class ArmShapes:
    """The shapes of a robot. `rods` names the links that have none, and are taken as rods of `rod_radius`, m."""

    def __init__(self, robot: Robot, rod_radius: float | None = None) -> None:
        self._robot = robot
        self._document = Document(robot.gripper.freed_in(robot.urdf) if robot.gripper else robot.urdf, Path())
        document = self._document
        self._carriers = [
            document.root_link,
            *(child_of(document.moving_joints[j]) for j in robot.joint_names),
        ]
        self._paths = {name: document.path_to(name) for name in document.links}
        self.tool_links = {name for name, path in self._paths.items() if TOOL_LINK in map(child_of, path)}
        self._by_width: dict[float | None, list[ConvexShape]] = {}
        self._in_links: list[ConvexShape] = []
        for name in sorted(self._paths, key=lambda name: len(self._paths[name])):
            joint = sum(each.get("name") in robot.joint_names for each in self._paths[name])
            in_tool = name in self.tool_links
            label = TOOL if in_tool else f"link '{name}'"
            shapes = _link_shapes(document.links[name], keep_holes=in_tool)
            self._in_links += [shape._replace(joint=joint, owner=name, label=label) for shape in shapes]
        self.rod_radius, rods = self._rods(rod_radius)
        self.rods = [rod.owner for rod in rods]
        self._in_links = sorted([*self._in_links, *rods], key=lambda shape: shape.joint)

    def at_width(self, width: float | None) -> list[ConvexShape]:
        """The shapes in the frames of their joints, with a gripper's fingers `width` apart, m."""
        if width not in self._by_width:
            self._by_width = {width: self._placed(width)}  # only the last is kept
        return self._by_width[width]

    def _placed(self, width: float | None) -> list[ConvexShape]:
        positions = {}
        if (gripper := self._robot.gripper) and width is not None:
            opening = np.interp(width, gripper.widths, np.linspace(0, 1, len(gripper.widths)))
            values = gripper.closed + opening * (gripper.open - gripper.closed)
            positions = dict(zip(map(finger_name, gripper.joint_names), values))
        poses = {name: link_pose(self._document, name, positions) for name in self._paths}
        to_joint = [np.eye(4), *(np.linalg.inv(poses[name]) for name in self._carriers[1:])]
        return [shape.moved(to_joint[shape.joint] @ poses[shape.owner]) for shape in self._in_links]

    def _rods(self, radius: float | None) -> tuple[float, list[ConvexShape]]:
        """A capsule from each joint that moves no shape to the next joint, or to the flange."""
        poses = [self._document.pose_of(name) for name in (*self._carriers[1:], TOOL_LINK)]
        ends = [(np.linalg.inv(pose) @ following)[:3, 3] for pose, following in pairwise(poses)]
        lengths = np.linalg.norm(ends, axis=1)
        radius = radius or _ROD_RADIUS * float(lengths.sum())
        shaped, rods = {shape.joint for shape in self._in_links}, []
        for joint, (name, end, length) in enumerate(zip(self._carriers[1:], ends, lengths), start=1):
            # A round end stops short at the base and at the flange, where the arm is meant to touch things.
            first, last = radius * (joint == 1), length - radius * (joint == len(ends))
            if joint not in shaped and last - first > 1e-6:
                pose = z_along(end, end / length * (first + last) / 2)
                rod = _capsule(radius, last - first)
                rods.append(rod.moved(pose, joint=joint, owner=name, label=f"link '{name}'"))
        return radius, rods


def _link_shapes(link: ET.Element, keep_holes: bool) -> list[ConvexShape]:
    """A link's collision shapes in its frame. Its meshes are cut into convex pieces, or else taken as their hulls."""
    with collecting():  # whoever loads the body reports on its meshes
        pieces = (convex_pieces if keep_holes else convex_hulls)(link)
    primitives = [
        _primitive(geometry).moved(origin_of(collision))
        for collision in link.findall("collision")
        for geometry in collision.findall("geometry/*")
        if geometry.tag != "mesh"
    ]
    return [*primitives, *map(_polyhedron, pieces)]


def _primitive(geometry: ET.Element) -> ConvexShape:
    radius, length = float(geometry.get("radius", 0)), float(geometry.get("length", 0))
    match geometry.tag:
        case "box":
            size = np.array(geometry.attrib["size"].split(), float)
            return ConvexShape(coal.Box(*size), np.eye(4), size / 2, float(np.linalg.norm(size / 2)))
        case "sphere":
            return ConvexShape(coal.Sphere(radius), np.eye(4), np.full(3, radius), radius)
        case "cylinder":
            half_size = np.array([radius, radius, length / 2])
            return ConvexShape(
                coal.Cylinder(radius, length), np.eye(4), half_size, np.hypot(radius, length / 2)
            )
        case "capsule":
            return _capsule(radius, length)
    raise InputError(f"cannot check a <{geometry.tag}> for collisions; use a box, cylinder, sphere or mesh")


def _capsule(radius: float, length: float) -> ConvexShape:
    half_size = np.array([0, 0, length / 2]) + radius
    return ConvexShape(coal.Capsule(radius, length), np.eye(4), half_size, half_size[2])


def _polyhedron(points: Array) -> ConvexShape:
    """The convex hull of (k, 3) points."""
    from scipy.spatial import ConvexHull  # slow to import

    hull = ConvexHull(points)
    centre = (hull.min_bound + hull.max_bound) / 2
    corners = points[hull.vertices] - centre
    vertices, triangles = coal.StdVec_Vec3s(), coal.StdVec_Triangle()
    vertices.extend(list(corners))
    triangles.extend(
        [coal.Triangle(*face) for face in np.searchsorted(hull.vertices, hull.simplices).tolist()]
    )
    radius = float(np.linalg.norm(corners, axis=1).max())
    return ConvexShape(coal.Convex(vertices, triangles), transform(centre), corners.max(axis=0), radius)
