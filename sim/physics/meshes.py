"""Makes a link's meshes collide as they are drawn."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from copy import deepcopy
from functools import lru_cache, reduce
from itertools import count
from operator import add
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import pin
from ..errors import InputError
from ..input.mesh_files import mesh_source, text_stl_as_binary
from ..model.urdf.shapes import is_readable

MOST_TRIANGLES = 200_000
# PyBullet pads a mesh by 1 mm, and lets that be changed on a root link only. On others the mesh is shrunk instead.
ROOT_MARGIN, _MARGIN = 1e-5, 1e-3
_WORTH_A_NOTE = 2e-4
_file_numbers = count()


class _Shape(NamedTuple):
    """An STL file for each part, and how far they may be from the mesh, m."""

    parts: list[bytes]
    error: float
    concave: bool = False


def hollowed(
    urdf: str, folder: Path, links: Collection[str] | bool, fixed: bool
) -> tuple[str, bool, list[str]]:
    """The URDF with these links' meshes, or all, hollowed out; whether its root link has one of them; and notes."""
    robot, notes, meshed_root = ET.fromstring(urdf), [], False
    carried = {end.get("link") for end in robot.iterfind("joint/child")}
    for link in robot.findall("link/collision/geometry/mesh/../../.."):
        if links is True or (links and link.get("name") in links):
            notes += _hollow_out(link, folder, root := link.get("name") not in carried, fixed)
            meshed_root |= root
    for mesh in robot.iterfind("link/visual/geometry/mesh"):
        if not is_readable(path := Path(mesh.attrib["filename"])):  # by PyBullet
            mesh.set("filename", str(file := folder / f"{next(_file_numbers)}.stl"))
            file.write_bytes(_stl(reduce(add, read_meshes(path, (1.0, 1.0, 1.0)))))
    ET.indent(robot)  # PyBullet breaks a line at 8,192 characters
    return ET.tostring(robot, encoding="unicode"), meshed_root, notes


def with_binary_stls(urdf: str, folder: Path) -> str:
    """The URDF with each text STL replaced by a binary one in `folder`."""
    robot, changed = ET.fromstring(urdf), False
    for mesh in robot.iterfind("link/*/geometry/mesh"):
        if (path := Path(mesh.attrib["filename"])).is_file() and (data := text_stl_as_binary(path)):
            mesh.set("filename", str(file := folder / f"{next(_file_numbers)}.stl"))
            file.write_bytes(data)
            changed = True
    return ET.tostring(robot, encoding="unicode") if changed else urdf


def solid_inertia(path: Path, scale: tuple[float, ...]) -> tuple[Any, float]:
    """The Pinocchio inertia of a mesh that is filled evenly with 1 kg, and its longest side, m."""
    mesh = reduce(add, read_meshes(path, scale))
    body, size = mesh if mesh.is_volume else mesh.convex_hull, float(mesh.extents.max())
    if not body.volume > 1e-9 * size**3:  # it is flat
        return pin.Inertia.FromSphere(1.0, size / 2), size
    return pin.Inertia(1.0, np.array(body.center_mass), body.moment_inertia / body.volume), size


def _hollow_out(link: ET.Element, folder: Path, root: bool, fixed: bool) -> list[str]:
    """Replaces the link's collision meshes by files in `folder`, in place. Returns notes.

    On the `root` link of a `fixed` body, a concave mesh is its own triangles. On any other it is cut into
    convex parts, since PyBullet finds no contact between two sets of triangles.
    """
    notes = []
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
        if shape.error > _WORTH_A_NOTE:
            notes.append(
                f"Warning: {path.name} collides up to {1e3 * shape.error:.2g} mm off its surface, so its hollows "
                "are not true. It is not watertight, too finely curved, or under 2 mm thick. Mend it, or give "
                "convex parts."
            )
    return notes


@lru_cache(maxsize=64)
def _shape(path: Path, modified: int, scale: tuple[float, ...], padding: float, still: bool) -> _Shape:
    from .convex_parts import TOLERANCES, as_mesh, convex_parts, whole  # trimesh is slow to import

    meshes = read_meshes(path, scale)
    if still and max(whole(mesh).error for mesh in meshes) > TOLERANCES[0]:
        return _Shape([_stl(mesh) for mesh in meshes], 0.0, concave=True)
    cut = [convex_parts(mesh, padding) for mesh in meshes]
    return _Shape(
        [_stl(as_mesh(part)) for each in cut for part in each.corners], max(each.error for each in cut)
    )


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
    if not 0 < triangles <= MOST_TRIANGLES:
        raise InputError(
            f"{path}: has {triangles:,} triangles, but a mesh that collides may have 1 to {MOST_TRIANGLES:,}. "
            "Simplify it, or check the file."
        )


def _stl(mesh: Any) -> bytes:
    return mesh.export(file_type="stl")
