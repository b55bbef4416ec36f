"""Rewrites a URDF's meshes for PyBullet, which would collide each as its convex hull."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from copy import deepcopy
from functools import lru_cache, reduce
from itertools import count
from operator import add
from pathlib import Path
from typing import Any, NamedTuple

from ...diagnostics import Diagnostic, warning
from ...input.mesh_files import text_stl_as_binary
from ...model.urdf.shapes import is_readable
from ..meshes import read_meshes

# PyBullet pads a mesh by 1 mm, and lets that be changed on a root link only. On others the mesh is shrunk instead.
ROOT_MARGIN, _MARGIN = 1e-5, 1e-3
_MAX_SILENT_ERROR = 2e-4  # m
_file_numbers = count()


class _Shape(NamedTuple):
    """An STL file for each part, and how far they may be from the mesh, m."""

    parts: list[bytes]
    error: float
    concave: bool = False


def with_concave_meshes(
    urdf: str, folder: Path, links: Collection[str] | bool, fixed: bool
) -> tuple[str, bool, list[Diagnostic]]:
    """A URDF in which the meshes of these `links`, or of all, keep their holes and hollows.

    The new mesh files go to `folder`. It also returns whether the root link has such a mesh, and any warnings.
    """
    robot, diagnostics, meshed_root = ET.fromstring(urdf), [], False
    carried = {end.get("link") for end in robot.iterfind("joint/child")}
    for link in robot.findall("link/collision/geometry/mesh/../../.."):
        if links is True or (links and link.get("name") in links):
            diagnostics += _replace_meshes(link, folder, root := link.get("name") not in carried, fixed)
            meshed_root |= root
    for mesh in robot.iterfind("link/visual/geometry/mesh"):
        if not is_readable(path := Path(mesh.attrib["filename"])):  # PyBullet cannot draw this format
            mesh.set("filename", str(file := folder / f"{next(_file_numbers)}.stl"))
            file.write_bytes(_stl(reduce(add, read_meshes(path, (1.0, 1.0, 1.0)))))
    ET.indent(robot)  # PyBullet breaks a line at 8,192 characters
    return ET.tostring(robot, encoding="unicode"), meshed_root, diagnostics


def with_binary_stls(urdf: str, folder: Path) -> str:
    """The URDF with each text STL replaced by a binary one in `folder`."""
    robot, changed = ET.fromstring(urdf), False
    for mesh in robot.iterfind("link/*/geometry/mesh"):
        if (path := Path(mesh.attrib["filename"])).is_file() and (data := text_stl_as_binary(path)):
            mesh.set("filename", str(file := folder / f"{next(_file_numbers)}.stl"))
            file.write_bytes(data)
            changed = True
    return ET.tostring(robot, encoding="unicode") if changed else urdf


def _replace_meshes(link: ET.Element, folder: Path, root: bool, fixed: bool) -> list[Diagnostic]:
    """Replaces the link's collision meshes by files in `folder`, in place. Returns warnings.

    On the `root` link of a `fixed` body, a concave mesh is its own triangles. On any other it is cut into
    convex parts, since PyBullet finds no contact between two sets of triangles.
    """
    diagnostics = []
    for collision in link.findall("collision"):
        if (mesh := collision.find("geometry/mesh")) is None:
            continue
        path, scale = Path(mesh.attrib["filename"]), tuple(map(float, mesh.get("scale", "1 1 1").split()))
        shape = _shape(path, path.stat().st_mtime_ns, scale, 0.0 if root else _MARGIN, root and fixed)
        link.remove(collision)
        for data in shape.parts:
            file = folder / f"{next(_file_numbers)}.stl"
            file.write_bytes(data)
            mesh.attrib = {"filename": str(file)}
            link.append(part := deepcopy(collision))
            if shape.concave:
                part.set("concave", "yes")
        if shape.error > _MAX_SILENT_ERROR:
            message = (
                f"{path.name} collides up to {1e3 * shape.error:.2g} mm off its surface, so its hollows are not "
                "true. It is not watertight, too finely curved, or under 2 mm thick. Mend it, or give convex parts."
            )
            diagnostics.append(warning("mesh_error", message))
    return diagnostics


@lru_cache(maxsize=64)
def _shape(path: Path, modified: int, scale: tuple[float, ...], padding: float, static: bool) -> _Shape:
    from ..convex_parts import TOLERANCES, as_mesh, convex_hull, convex_parts  # trimesh is slow to import

    meshes = read_meshes(path, scale)
    if static and max(convex_hull(mesh).error for mesh in meshes) > TOLERANCES[0]:
        return _Shape([_stl(mesh) for mesh in meshes], 0.0, concave=True)
    cut = [convex_parts(mesh, padding) for mesh in meshes]
    return _Shape(
        [_stl(as_mesh(part)) for each in cut for part in each.corners], max(each.error for each in cut)
    )


def _stl(mesh: Any) -> bytes:
    return mesh.export(file_type="stl")
