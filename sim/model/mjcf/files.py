"""Recognises an MJCF file, and lists the other files that it needs. Neither needs MuJoCo."""

import re
from html import unescape
from itertools import product
from pathlib import Path

from ...errors import InputError
from ...input.files import read_text
from ...input.notes import collecting

_COMMENT = re.compile(r"<!--.*?-->", re.S)


def is_mjcf(path: Path) -> bool:
    """Whether the file's root element is <mujoco>. A URDF may have an element of that name further in."""
    root = re.search(r"<([\w:]+)", _markup(path))
    return root is not None and root[1] == "mujoco"


def files_named_in(path: Path) -> list[Path]:
    """Returns the includes, meshes and textures of an MJCF file, from every folder in which MuJoCo may look."""
    if path.suffix.lower() not in (".xml", ".mjcf") or not is_mjcf(path):
        return []
    sources, names, asset_folders = [path], [], [""]
    for source in sources:
        text = _markup(source)
        asset_folders += _attribute_values(text, "(?:mesh|texture|asset)dir")
        names += _attribute_values(text, r"file\w*")
        for element in re.findall(r"<(?:include|model)\b[^>]*>", text):
            for folder, name in product((path.parent, source.parent), _attribute_values(element, "file")):
                if (file := folder / name).is_file() and not any(map(file.samefile, sources)):
                    sources.append(file)
    names += [Path(name).name for name in names]  # for the compiler's option `strippath`
    places = product({source.parent for source in sources}, set(asset_folders), set(names))
    return sorted({file for parts in places if (file := Path(*parts)).is_file()})


def _markup(path: Path) -> str:
    """Returns the text without comments. An XML parser would refuse some files that MuJoCo reads."""
    try:
        with collecting():  # the file's own reader reports its encoding, and any error
            return _COMMENT.sub("", read_text(path))
    except InputError:
        return ""


def _attribute_values(text: str, name_pattern: str) -> list[str]:
    found = re.findall(rf"""\b{name_pattern}\s*=\s*(["'])(.*?)\1""", text)
    return [unescape(value).replace("\\", "/") for _, value in found]
