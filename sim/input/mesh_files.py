"""Converts mesh files for trimesh, which reads text only as UTF-8, and for PyBullet, which reads only binary STL."""

from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from .encodings import decode


def is_binary_stl(data: bytes) -> bool:
    """Whether the size is that of a binary STL: an 80-byte header, a count, and 50 bytes for each triangle."""
    return len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")


def mesh_source(path: Path) -> dict[str, Any]:
    """Returns the keyword arguments with which trimesh loads this file."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("stl", "obj") or is_binary_stl(data := path.read_bytes()):
        return {"file_obj": path}
    return {"file_obj": BytesIO(_text(data).encode()), "file_type": kind}


def text_stl_as_binary(path: Path) -> bytes | None:
    """Converts a text STL file to binary STL. Returns None for any other file, or an empty or incomplete one."""
    return _converted(path, path.stat().st_mtime_ns) if path.suffix.lower() == ".stl" else None


@lru_cache(maxsize=64)
def _converted(path: Path, modified: int) -> bytes | None:
    if is_binary_stl(data := path.read_bytes()) or "endsolid" not in _text(data).lower():
        return None
    from trimesh import load_mesh  # slow to import
    from trimesh.exchange.stl import export_stl

    try:
        mesh = load_mesh(**mesh_source(path), process=False)
    except (ValueError, IndexError):
        return None
    return export_stl(mesh) if len(mesh.faces) and np.isfinite(mesh.vertices).all() else None


def _text(data: bytes) -> str:
    try:
        text = decode(data)[0]
    except UnicodeDecodeError:  # only names and comments can be other than ASCII, so any code page will do
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")
