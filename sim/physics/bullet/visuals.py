"""A multibody's visual shapes, as triangles for another renderer."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array, pin
from ...errors import InputError
from ...model.meshes.files import read_meshes
from .client import bullet
from .multibody import ROOT, MultiBody

_SIDES = 24


class Visual(NamedTuple):
    """`vertices`, (V, 3), are in the link's frame. `faces` is (F, 3), and `colour` is red, green, blue and alpha."""

    vertices: Array
    faces: Array
    colour: tuple[float, ...]


def visuals_of(body: MultiBody) -> list[tuple[int, Visual]]:
    """Each shape, after the index of its link. A mesh that is too large or cannot be read has no faces."""
    visuals = []
    for _, link, kind, size, file, position, turn, colour, *_ in bullet.getVisualShapeData(
        body.handle, physicsClientId=body.client
    ):
        rotation = pin.Quaternion(np.array(turn)).matrix()
        for vertices, faces in _triangles(kind, size, Path(file.decode())):
            visuals.append((link, Visual(vertices @ rotation.T + position, faces, colour)))
    return visuals


def link_poses(body: MultiBody) -> dict[int, list[float]]:
    """The position and the quaternion x y z w of each link's frame."""
    links = list(body.links.values())
    states: Any = bullet.getLinkStates(body.handle, links, 0, 1, body.client) if links else []
    return {ROOT: list(body.pose())} | {link: [*state[4], *state[5]] for link, state in zip(links, states)}


def coarser(visual: Visual, cell: float) -> Visual:
    """The shape with fewer triangles: the vertices within each cube of side `cell` are merged."""
    cubes = np.floor((visual.vertices - visual.vertices.min(axis=0)) / cell)
    numbers = cubes @ (cubes.max() + 1) ** np.arange(3)  # sorting numbers is much faster than sorting rows
    _, index, counts = np.unique(numbers, return_inverse=True, return_counts=True)
    vertices = np.column_stack([np.bincount(index, axis) / counts for axis in visual.vertices.T])
    faces = index[visual.faces]
    return visual._replace(vertices=vertices, faces=faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])


def _triangles(kind: int, size: tuple[float, ...], file: Path) -> list[tuple[Array, Array]]:
    half_turn = np.linspace(-np.pi / 2, np.pi / 2, 10)
    if kind == bullet.GEOM_BOX:
        vertices, faces = _revolved([0, 0.5**0.5, 0.5**0.5, 0], [-0.5, -0.5, 0.5, 0.5], 4)
        return [(vertices * size, faces)]
    if kind == bullet.GEOM_CYLINDER:
        return [_revolved(size[1] * np.array([0, 1, 1, 0]), size[0] / 2 * np.array([-1, -1, 1, 1]))]
    if kind in (bullet.GEOM_SPHERE, bullet.GEOM_CAPSULE):
        length, radius = size[:2] if kind == bullet.GEOM_CAPSULE else (0, size[0])
        return [
            _revolved(
                radius * np.cos(half_turn), radius * np.sin(half_turn) + length / 2 * np.sign(half_turn)
            )
        ]
    if kind == bullet.GEOM_MESH and file.is_file():
        with suppress(InputError):  # a mesh that is only for show must not cost a report
            meshes = [mesh.process() for mesh in read_meshes(file, size)]  # with each vertex once
            return [(np.array(mesh.vertices), np.array(mesh.faces)) for mesh in meshes]
        return [(np.empty((0, 3)), np.empty((0, 3), int))]
    return []


def _revolved(
    radii: Array | list[float], heights: Array | list[float], sides: int = _SIDES
) -> tuple[Array, Array]:
    """The vertices and faces of a surface of revolution about z."""
    angles = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    rings = (
        np.outer(radii, np.cos(angles)),
        np.outer(radii, np.sin(angles)),
        np.outer(heights, np.ones(sides)),
    )
    index = np.arange(len(radii) * sides).reshape(-1, sides)
    a, b, c, d = index[:-1], np.roll(index, -1, 1)[:-1], np.roll(index, -1, 1)[1:], index[1:]
    return np.stack(rings, -1).reshape(-1, 3), np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)
