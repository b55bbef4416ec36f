"""The collision shapes of a body's links, as solids with a size and an inertia."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, Protocol

import numpy as np

from ....assets.frames import Array, pin
from ...model.meshes.links import link_meshes
from ...model.urdf.document import Document, inertia_of, origin_of
from ...model.urdf.joints import link_pose

_GRID_POINTS = 200_000  # over all the overlaps of one link's solids


class Solid(Protocol):
    """A solid in its link's frame."""

    @property
    def points(self) -> Array:
        """(k, 3) points whose convex hull is the solid's."""
        ...

    @property
    def thickness(self) -> float:
        """Its least extent, or that of its thinnest wall, m."""
        ...

    @property
    def inertia(self) -> Any:
        """Its Pinocchio inertia at a density of 1 kg/m³."""
        ...

    def contains(self, points: Array) -> Array: ...


class Primitive:
    """The box, cylinder or sphere of a <collision> or <visual> element. See `Solid`."""

    def __init__(self, shape: ET.Element, geometry: ET.Element) -> None:
        self._kind, self._pose = geometry.tag, origin_of(shape)
        radius = float(geometry.get("radius", 0))
        sides = geometry.get("size", "").split() or [
            2 * radius,
            2 * radius,
            geometry.get("length", 2 * radius),
        ]
        self._half = np.array(sides, float) / 2
        self.thickness = float(2 * self._half.min())

    @property
    def points(self) -> Array:
        if self._kind == "box":
            unit = np.array(list(product((-1, 1), repeat=3)))
        else:
            around = np.linspace(0, 2 * np.pi, 48, endpoint=False)
            heights = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 25 if self._kind == "sphere" else 2))
            radii = np.sqrt(1 - heights**2) if self._kind == "sphere" else np.ones(2)
            rings = (
                np.outer(radii, np.cos(around)),
                np.outer(radii, np.sin(around)),
                np.outer(heights, around**0),
            )
            unit = np.stack(rings, axis=-1).reshape(-1, 3)
        return (unit * self._half) @ self._pose[:3, :3].T + self._pose[:3, 3]

    @property
    def inertia(self) -> Any:
        x, y, z = self._half
        if self._kind == "box":
            centred = pin.Inertia.FromBox(8 * x * y * z, 2 * x, 2 * y, 2 * z)
        elif self._kind == "sphere":
            centred = pin.Inertia.FromSphere(4 / 3 * np.pi * x**3, x)
        else:
            centred = pin.Inertia.FromCylinder(2 * np.pi * x**2 * z, x, 2 * z)
        return pin.SE3(self._pose).act(centred)

    def contains(self, points: Array) -> Array:
        unit = (points - self._pose[:3, 3]) @ self._pose[:3, :3] / self._half
        round_axes = {"box": 0, "sphere": 3}.get(self._kind, 2)
        return (np.abs(unit) < 1).all(axis=1) & (np.linalg.norm(unit[:, :round_axes], axis=1) < 1)


def primitives_of(link: ET.Element, role: str = "collision") -> list[Solid]:
    shapes = [(shape, shape.find("geometry/*")) for shape in link.findall(role)]
    found = [Primitive(shape, solid) for shape, solid in shapes if solid is not None and solid.tag != "mesh"]
    return [each for each in found if each.thickness > 0]


def solids_of(link: ET.Element) -> list[Solid]:
    """A link's collision shapes."""
    meshes: Any = link_meshes(link)  # a type checker takes no cached property for a protocol's property
    return [*primitives_of(link), *(meshes.solids if meshes else ())]


def uniform_inertia(solids: Sequence[Solid]) -> Any:
    """The Pinocchio inertia of the solids' union at 1 kg/m³. Where solids overlap, a grid finds what counts twice."""
    parameters = sum((solid.inertia.toDynamicParameters() for solid in solids), np.zeros(10))
    bounds = [(solid.points.min(axis=0), solid.points.max(axis=0)) for solid in solids]
    overlaps = []
    for index, (low, high) in enumerate(bounds):
        common = [(np.maximum(low, start), np.minimum(high, end)) for start, end in bounds[:index]]
        if others := [other for other, (start, end) in enumerate(common) if (end - start > 1e-6).all()]:
            corners = np.vstack([common[other] for other in others])
            overlaps.append((index, others, corners.min(axis=0), corners.max(axis=0)))
    for index, others, low, high in overlaps:
        from ...model.meshes.solids import inertia_of_points  # trimesh is slow to import

        side = round((_GRID_POINTS / len(overlaps)) ** (1 / 3))
        grid = low + (high - low) * (np.indices((side,) * 3).reshape(3, -1).T + 0.5) / side
        grid = grid[solids[index].contains(grid)]
        if len(twice := grid[np.any([solids[other].contains(grid) for other in others], axis=0)]):
            masses = np.full(len(twice), np.prod(high - low) / side**3)
            parameters -= inertia_of_points(twice, masses).toDynamicParameters()
    return pin.Inertia.FromDynamicParameters(parameters) if parameters[0] > 0 else pin.Inertia.Zero()


def radius_and_thickness(document: Document, positions: Mapping[str, float]) -> tuple[float, float]:
    """See `BodyDescription`. `positions` are those of the joints."""
    centre, radius, thickness = inertia_of(document.links[document.root_link]).lever, 0.0, np.inf
    for name, link in document.links.items():
        pose = link_pose(document, name, positions)
        for solid in solids_of(link):
            offsets = solid.points @ pose[:3, :3].T + pose[:3, 3] - centre
            radius, thickness = (
                max(radius, np.linalg.norm(offsets, axis=1).max()),
                min(thickness, solid.thickness),
            )
    return float(radius), float(thickness)
