"""Reads a mesh file's triangles, and gives the inertia of the solid that they enclose."""

from functools import reduce
from operator import add
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.frames import pin
from ..errors import InputError
from ..input.mesh_files import mesh_source

MAX_TRIANGLES = 200_000


def solid_inertia(path: Path, scale: tuple[float, ...]) -> tuple[Any, float]:
    """The Pinocchio inertia of a mesh that is filled evenly with 1 kg, and its longest side, m."""
    mesh = reduce(add, read_meshes(path, scale))
    body, size = mesh if mesh.is_volume else mesh.convex_hull, float(mesh.extents.max())
    if not body.volume > 1e-9 * size**3:  # it is flat
        return pin.Inertia.FromSphere(1.0, size / 2), size
    return pin.Inertia(1.0, np.array(body.center_mass), body.moment_inertia / body.volume), size


def read_meshes(path: Path, scale: tuple[float, ...]) -> list[Any]:
    """Each object in the file, in metres."""
    with path.open("rb") as file:
        stated = int.from_bytes(file.read(84)[80:], "little")
    if path.stat().st_size == 84 + 50 * stated:  # a binary STL can be refused unread
        _require_few_enough(path, stated)
    import trimesh

    try:
        scene = trimesh.load_scene(
            **mesh_source(path), split_objects=True, skip_materials=True, ignore_broken=True
        )
        if scene.units and path.suffix.lower() == ".dae":
            scene = scene.convert_units("m")
        found = [each for each in scene.dump() if isinstance(each, trimesh.Trimesh) and len(each.faces)]
    except Exception as error:
        raise InputError(f"{path}: cannot be read as a mesh ({error}). Save it as STL or OBJ.") from None
    _require_few_enough(path, sum(len(each.faces) for each in found))
    return [trimesh.Trimesh(each.vertices, each.faces).apply_scale(scale) for each in found]


def _require_few_enough(path: Path, triangles: int) -> None:
    if not 0 < triangles <= MAX_TRIANGLES:
        raise InputError(
            f"{path}: has {triangles:,} triangles, but a mesh that collides may have 1 to {MAX_TRIANGLES:,}. "
            "Simplify it, or check the file."
        )
