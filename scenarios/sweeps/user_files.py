"""Finds the user's files that a scenario names, so that they can be sent to another machine."""

import ast
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...sim.input.files import users_path
from ...sim.model.urdf.packages import find_file

_REFERENCES = {  # by a file's suffix, the pattern that finds the names of other files in it
    ".urdf": r"""filename\s*=\s*["']([^"']+)""",
    ".obj": r"(?m)^\s*mtllib\s+(.+)",
    ".mtl": r"(?mi)^\s*(?:map_\w+|bump)\s+(.+)",
    ".dae": r"<init_from>([^<]+\.\w+)<",
    ".gltf": r'"uri"\s*:\s*"(?!data:)([^"]+)',
}


def with_absolute_paths(data: Any, folder: Path) -> Any:
    """Returns `data` with each text that names a file, relative to `folder`, replaced by its absolute path."""

    def anchor(text: str) -> str:
        with suppress(ValueError):  # no path holds a NUL
            if _is_file(path := users_path(text, folder)):
                return str(path)
        return text

    return _map_paths(data, anchor)


def needed_files(data: Any) -> dict[str, bytes]:
    """Reads the files that `data` names by absolute path, and the modules beside them that those import."""
    files: dict[str, bytes] = {}

    def collect(text: str) -> str:
        path = Path(text)
        if text not in files and path.is_absolute() and _is_file(path):
            files[text] = path.read_bytes()
            for module in _imports(files[text]) if path.suffix == ".py" else ():
                collect(str(path.with_name(f"{module}.py")))
                if (path.parent / module / "__init__.py").is_file():
                    for member in (path.parent / module).rglob("*.py"):
                        collect(str(member))
        return text

    _map_paths(data, collect)
    return files


def possible_paths(data: Any) -> list[str]:
    """Returns every text in `data` that could be a path."""
    found: list[str] = []
    _map_paths(data, lambda text: found.append(text) or text)
    return found


def relocate(data: Any, new_paths: dict[str, str]) -> Any:
    """Returns `data` with each path that is a key of `new_paths` replaced by its value."""
    return _map_paths(data, lambda text: new_paths.get(text, text))


def references(file: Path) -> list[Path]:
    """Returns the files that a URDF, a mesh or a material names. C++ libraries open them unseen by Python."""
    if not (pattern := _REFERENCES.get(file.suffix.lower())):
        return []
    names = dict.fromkeys(re.findall(pattern, file.read_text("utf-8", "surrogateescape")))
    # A line may hold one name with spaces, or several names and options.
    words = (word for name in names for word in dict.fromkeys((name, *name.split())))
    return [found for word in words if (found := find_file(word, file.parent, {}))]


def quoted_files(source: Path) -> list[Path]:
    """Returns the files that a Python file names in strings, relative to its own folder or the current one."""
    constants = (node.value for node in _syntax_nodes(source.read_bytes()) if isinstance(node, ast.Constant))
    names = [value for value in constants if isinstance(value, str)]
    relative = [name for name in names if not Path(name).is_absolute()]
    paths = (folder / name for name in relative for folder in (source.parent, Path.cwd()))
    return list(filter(_is_file, paths))


def _map_paths(data: Any, change: Callable[[str], str]) -> Any:
    """Applies `change` to every text that could be a path, and to the file in `file.py:Class`."""
    if isinstance(data, dict):
        return {key: value if key == "name" else _map_paths(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [_map_paths(item, change) for item in data]
    if not isinstance(data, str):
        return data
    file, _, name = data.rpartition(":")
    return f"{change(file)}:{name}" if file.endswith(".py") else change(data)


def _is_file(path: Path) -> bool:
    # A text without a suffix, such as `open`, is a plain value, even if a file has that name.
    return bool(path.suffix) and os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a long text)


def _syntax_nodes(source: bytes) -> list[ast.AST]:
    with suppress(SyntaxError, ValueError):
        return list(ast.walk(ast.parse(source)))
    return []


def _imports(source: bytes) -> set[str]:
    nodes = _syntax_nodes(source)
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return {module.partition(".")[0] for module in modules}
