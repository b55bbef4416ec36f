"""Reads the meshes of a URDF's link, for either engine. Each set of files is read once."""

import xml.etree.ElementTree as ET
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....assets.frames import Array
from ...diagnostics import note, warning
from ...input.notes import report
from ..urdf.document import origin_of
from .files import MAX_SILENT_ERROR, mesh_reference, read_meshes

if TYPE_CHECKING:
    from .solids import LinkMeshes


class _PlacedFile(NamedTuple):
    path: Path
    modified: int
    scale: tuple[float, ...]
    pose: tuple[float, ...]

    def objects(self) -> list[Array]:
        """The (F, 3, 3) triangles of each object in the file, in the link's frame."""
        pose = np.reshape(self.pose, (4, 4))
        meshes = read_meshes(self.path, self.scale)
        return [np.array(mesh.triangles) @ pose[:3, :3].T + pose[:3, 3] for mesh in meshes]


def link_meshes(link: ET.Element) -> "LinkMeshes | None":
    """The solids that a link's collision meshes make up together; None if it has no such mesh."""
    return _read(files) if (files := _files_of(link)) else None


def convex_pieces(link: ET.Element, padding: float = 0.0) -> list[Array]:
    """The corners, each (k, 3), of convex solids that make up a link's meshes once each is padded by `padding`, m.

    They are in the link's frame. What had to be assumed about the shape is reported, and so is its error.
    """
    if (meshes := link_meshes(link)) is None:
        return []
    parts, error = meshes.parts(padding)
    if meshes.holes:
        holes = f"{len(meshes.holes)} hole(s) in its surface, up to {1e3 * max(meshes.holes):.3g} mm wide"
        report(note("mesh_repaired", f"{meshes.name} has {holes}. They were filled, to make it a solid."))
    for wall in (solid.thickness for solid in meshes.solids if not solid.closed):
        assumed = f"It is assumed to be a wall {1e3 * wall:g} mm thick, behind its upper or hollow side."
        report(note("mesh_repaired", f"{meshes.name} has an open surface. {assumed}"))
    if error > MAX_SILENT_ERROR:
        cause = "It is too finely curved, or its surface crosses itself. Simplify it, or give convex parts."
        if min(solid.thickness for solid in meshes.solids) < 2 * padding:
            cause = f"PyBullet makes no wall of it thinner than {2e3 * padding:g} mm. Use 'engine: mujoco'."
        found = f"{meshes.name} collides up to {round(1e3 * error, 2):.3g} mm off its surface."
        report(warning("mesh_error", f"{found} {cause}"))
    return parts


def convex_hulls(link: ET.Element) -> list[Array]:
    """The vertices of each object of a link's meshes, in its frame. A file with a flat object counts as one object."""
    hulls = []
    for file in _files_of(link):
        objects = [np.unique(each.reshape(-1, 3), axis=0) for each in file.objects()]
        hulls += [np.vstack(objects)] if any(map(_is_flat, objects)) else objects
    return convex_pieces(link) if any(map(_is_flat, hulls)) else hulls


def _is_flat(points: Array) -> bool:
    return len(points) < 4 or np.linalg.matrix_rank(points - points.mean(axis=0), rtol=1e-5) < 3


def _files_of(link: ET.Element) -> tuple[_PlacedFile, ...]:
    files = []
    for collision in link.findall("collision"):
        if (mesh := collision.find("geometry/mesh")) is not None:
            path, scale = mesh_reference(mesh)
            files.append(_PlacedFile(path, path.stat().st_mtime_ns, scale, tuple(origin_of(collision).flat)))
    return tuple(files)


@lru_cache(maxsize=64)
def _read(files: tuple[_PlacedFile, ...]) -> "LinkMeshes":
    from .solids import LinkMeshes  # trimesh is slow to import

    name = " with ".join(dict.fromkeys(file.path.name for file in files))
    return LinkMeshes(name, [each for file in files for each in file.objects()])
