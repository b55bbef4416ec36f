"""Rewrites a URDF's meshes for PyBullet, which would collide each as its convex hull."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from copy import deepcopy
from functools import reduce
from itertools import count
from operator import add
from pathlib import Path
from typing import Any

from ...input.mesh_files import text_stl_as_binary
from ...model.urdf.shapes import is_readable
from ..meshes import convex_pieces, mesh_reference, read_meshes

# PyBullet pads a mesh by 1 mm, and lets that be changed on a root link only. On others the mesh is shrunk instead.
ROOT_MARGIN, _MARGIN = 1e-5, 1e-3
_file_numbers = count()


def with_concave_meshes(
    urdf: str, folder: Path, links: Collection[str] | bool, fixed: bool
) -> tuple[str, bool]:
    """A URDF in which the meshes of these `links`, or of all, keep their holes and hollows.

    The new mesh files go to `folder`. It also returns whether the root link has such a mesh.
    """
    robot, meshed_root = ET.fromstring(urdf), False
    carried = {end.get("link") for end in robot.iterfind("joint/child")}
    for link in robot.findall("link/collision/geometry/mesh/../../.."):
        if links is True or (links and link.get("name") in links):
            _replace_meshes(link, folder, root := link.get("name") not in carried, fixed)
            meshed_root |= root
    for mesh in robot.iterfind("link/visual/geometry/mesh"):
        if not is_readable(path := Path(mesh.attrib["filename"])):  # PyBullet cannot draw this format
            mesh.set("filename", str(file := folder / f"{next(_file_numbers)}.stl"))
            file.write_bytes(_stl(reduce(add, read_meshes(path, (1.0, 1.0, 1.0)))))
    ET.indent(robot)  # PyBullet breaks a line at 8,192 characters
    return ET.tostring(robot, encoding="unicode"), meshed_root


def with_binary_stls(urdf: str, folder: Path) -> str:
    """The URDF with each text STL replaced by a binary one in `folder`."""
    robot, changed = ET.fromstring(urdf), False
    for mesh in robot.iterfind("link/*/geometry/mesh"):
        if (path := Path(mesh.attrib["filename"])).is_file() and (data := text_stl_as_binary(path)):
            mesh.set("filename", str(file := folder / f"{next(_file_numbers)}.stl"))
            file.write_bytes(data)
            changed = True
    return ET.tostring(robot, encoding="unicode") if changed else urdf


def _replace_meshes(link: ET.Element, folder: Path, root: bool, fixed: bool) -> None:
    """Replaces the link's collision meshes by files in `folder`, in place.

    On the `root` link of a `fixed` body, a concave mesh is its own triangles. On any other it is cut into
    convex parts, since PyBullet finds no contact between two sets of triangles.
    """
    from ..convex_parts import TOLERANCES, as_mesh, convex_hull  # trimesh is slow to import

    for collision in link.findall("collision"):
        if (mesh := collision.find("geometry/mesh")) is None:
            continue
        path, scale = mesh_reference(mesh)
        parts = read_meshes(path, scale) if root and fixed else []
        if any(convex_hull(part).error > TOLERANCES[0] for part in parts):
            collision.set("concave", "yes")
        else:
            parts = map(as_mesh, convex_pieces(path, scale, True, 0.0 if root else _MARGIN))
        link.remove(collision)
        for part in parts:
            (file := folder / f"{next(_file_numbers)}.stl").write_bytes(_stl(part))
            mesh.attrib = {"filename": str(file)}
            link.append(deepcopy(collision))


def _stl(mesh: Any) -> bytes:
    return mesh.export(file_type="stl")
