"""Rewrites a URDF's meshes for PyBullet, which would collide each as its hull, or as triangles with no inside."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from itertools import count
from pathlib import Path

import numpy as np

from ....assets.frames import Array
from ...input.mesh_files import text_stl_as_binary
from ...model.meshes.files import mesh_reference, read_meshes
from ...model.meshes.links import convex_pieces, link_meshes
from ...model.urdf.document import attribute, origin_of, remove
from ...model.urdf.shapes import is_readable

# PyBullet pads a mesh by 1 mm, and lets that be changed on a root link only. On others the mesh is shrunk instead.
ROOT_MARGIN, _MARGIN = 1e-5, 1e-3
_file_numbers = count()


def with_convex_parts(
    urdf: str, folder: Path, links: Collection[str] | bool, shown: bool
) -> tuple[str, bool]:
    """A URDF in which the meshes of these `links`, or of all, keep their holes and hollows.

    The new mesh files go to `folder`. It also returns whether the root link has such a mesh.
    """
    from ...model.meshes.convex_parts import hull_triangles  # trimesh is slow to import

    robot, meshed_root = ET.fromstring(urdf), False
    carried = {end.get("link") for end in robot.iterfind("joint/child")}
    for link in robot.findall("link"):
        if not (links is True or (links and link.get("name") in links)) or not (meshes := link_meshes(link)):
            continue
        meshed_root |= (root := link.get("name") not in carried)
        parts = convex_pieces(link, 0.0 if root else _MARGIN)
        if shown:
            _draw_as_read(link, meshes.picture(), folder)
        for collision in link.findall("collision/geometry/mesh/../.."):
            link.remove(collision)
        for part in parts:
            _add_mesh(ET.SubElement(link, "collision"), hull_triangles(part), folder)
    for mesh in robot.iterfind("link/visual/geometry/mesh"):
        if not is_readable(path := Path(mesh.attrib["filename"])):  # PyBullet cannot draw this format
            triangles = np.concatenate([each.triangles for each in read_meshes(path, (1.0, 1.0, 1.0))])
            mesh.set("filename", _write_stl(triangles, folder))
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


def _draw_as_read(link: ET.Element, picture: Array, folder: Path) -> None:
    """Draws the link's collision meshes as they were repaired, unless the link has other meshes to show."""

    def placed_meshes(role: str) -> set[object]:
        shapes = link.findall(f"{role}/geometry/mesh/../..")
        return {(mesh_reference(each.find("geometry/mesh")), origin_of(each).tobytes()) for each in shapes}

    if link.find("visual") is None:
        for collision in link.findall("collision"):
            ET.SubElement(link, "visual").extend(collision.findall("origin") + collision.findall("geometry"))
    visuals = link.findall("visual/geometry/mesh/../..")
    colours = {attribute(visual, "material/color", "rgba") for visual in visuals}
    if placed_meshes("visual") == placed_meshes("collision") and len(colours) == 1:
        for visual in visuals[1:]:
            link.remove(visual)
        remove(visuals[0], "origin", "geometry")
        _add_mesh(visuals[0], picture, folder)


def _add_mesh(shape: ET.Element, triangles: Array, folder: Path) -> None:
    ET.SubElement(ET.SubElement(shape, "geometry"), "mesh", filename=_write_stl(triangles, folder))


def _write_stl(triangles: Array, folder: Path) -> str:
    """Writes (F, 3, 3) triangles to a new binary STL file, and returns its path."""
    from trimesh import Trimesh  # slow to import

    mesh = Trimesh(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3), process=False)
    mesh.export(file := folder / f"{next(_file_numbers)}.stl")
    return str(file)
