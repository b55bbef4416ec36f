"""Reads a mesh file, and gives its triangles, its convex pieces and the inertia of its solid."""

from functools import lru_cache, reduce
from operator import add
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.frames import Array, pin
from ..diagnostics import warning
from ..errors import InputError
from ..input.mesh_files import mesh_source
from ..input.notes import report

MAX_TRIANGLES = 200_000
_MAX_SILENT_ERROR = 2e-4  # m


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


def mesh_reference(mesh: Any) -> tuple[Path, tuple[float, ...]]:
    """The file and the scale of a URDF's <mesh> element."""
    return Path(mesh.attrib["filename"]), tuple(map(float, mesh.get("scale", "1 1 1").split()))


def convex_pieces(
    path: Path, scale: tuple[float, ...], keep_holes: bool, padding: float = 0.0
) -> list[Array]:
    """The corners, each (k, 3), of convex solids that make up a mesh once each is padded by `padding`, m.

    Without `keep_holes`, each object in the file is one solid. With it, a shape that is not true is reported.
    """
    pieces, error = _cut(path, path.stat().st_mtime_ns, scale, keep_holes, padding)
    if keep_holes and error > _MAX_SILENT_ERROR:
        message = (
            f"{path.name} collides up to {1e3 * error:.2g} mm off its surface, so its hollows are not "
            "true. It is not watertight, too finely curved, or under 2 mm thick. Mend it, or give convex parts."
        )
        report(warning("mesh_error", message))
    return pieces


@lru_cache(maxsize=64)
def _cut(
    path: Path, modified: int, scale: tuple[float, ...], keep_holes: bool, padding: float
) -> tuple[list[Array], float]:
    from .convex_parts import convex_hull, convex_parts  # trimesh is slow to import

    cut = [(convex_parts if keep_holes else convex_hull)(mesh, padding) for mesh in read_meshes(path, scale)]
    return [corners for each in cut for corners in each.corners], max(each.error for each in cut)
