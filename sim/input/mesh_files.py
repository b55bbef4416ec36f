"""Hands a mesh file to trimesh, which reads text only as plain UTF-8."""

from io import BytesIO
from pathlib import Path
from typing import Any

from .encodings import decode


def is_binary_stl(data: bytes) -> bool:
    """An 80-byte header, a count, and 50 bytes for each triangle."""
    return len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")


def mesh_source(path: Path) -> dict[str, Any]:
    """The keywords by which trimesh's loaders take this file."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("stl", "obj") or is_binary_stl(data := path.read_bytes()):
        return {"file_obj": path}
    try:
        text = decode(data)[0]
    except UnicodeDecodeError:  # only names and comments can be other than ASCII, so any code page will do
        text = data.decode("latin-1")
    return {"file_obj": BytesIO(text.replace("\r\n", "\n").replace("\r", "\n").encode()), "file_type": kind}
