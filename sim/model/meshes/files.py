"""Reads the triangles of a mesh file."""

from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...input.mesh_files import mesh_source

MAX_TRIANGLES = 200_000
MAX_SILENT_ERROR = 2e-4  # m; a mesh that collides farther off its surface gets a warning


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
    if not all(np.isfinite(each.vertices).all() for each in found):
        raise InputError(f"{path}: has a vertex that is not a finite number. Export the mesh again.")
    mirrored = np.prod(scale) < 0
    return [
        trimesh.Trimesh(each.vertices * scale, each.faces[:, :: -1 if mirrored else 1], process=False)
        for each in found
    ]


def _require_few_enough(path: Path, triangles: int) -> None:
    if not 0 < triangles <= MAX_TRIANGLES:
        raise InputError(
            f"{path}: has {triangles:,} triangles, but a mesh that collides may have 1 to {MAX_TRIANGLES:,}. "
            "Simplify it, or check the file."
        )


def mesh_reference(mesh: Any) -> tuple[Path, tuple[float, ...]]:
    """The file and the scale of a URDF's <mesh> element."""
    return Path(mesh.attrib["filename"]), tuple(map(float, mesh.get("scale", "1 1 1").split()))
