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

_REFERENCES = {
    ".urdf": r"""filename\s*=\s*["']([^"']+)""",
    ".obj": r"(?m)^\s*mtllib\s+(.+)",
    ".mtl": r"(?mi)^\s*(?:map_\w+|bump)\s+(.+)",
    ".dae": r"<init_from>([^<]+\.\w+)<",
    ".gltf": r'"uri"\s*:\s*"(?!data:)([^"]+)',
}


def anchored(data: Any, folder: Path) -> Any:
    """`data` with every path to a file made absolute, from `folder`."""

    def anchor(text: str) -> str:
        with suppress(ValueError):  # no path holds a NUL
            if _is_file(path := users_path(text, folder)):
                return str(path)
        return text

    return _with_paths(data, anchor)


def needed_files(data: Any) -> dict[str, bytes]:
    """The files that anchored data names, and the neighbours that its Python files import."""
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

    _with_paths(data, collect)
    return files


def possible_paths(data: Any) -> list[str]:
    """Every text in `data` that could be a path."""
    found: list[str] = []
    _with_paths(data, lambda text: found.append(text) or text)
    return found


def moved(data: Any, places: dict[str, str]) -> Any:
    return _with_paths(data, lambda text: places.get(text, text))


def references(file: Path) -> list[Path]:
    """The files that a description, a mesh or a material names, and that a library may open unseen."""
    if not (pattern := _REFERENCES.get(file.suffix.lower())):
        return []
    names = dict.fromkeys(re.findall(pattern, file.read_text("utf-8", "surrogateescape")))
    # A line may hold one name with spaces, or several names and options.
    words = (word for name in names for word in dict.fromkeys((name, *name.split())))
    return [found for word in words if (found := find_file(word, file.parent, {}))]


def quoted_files(source: Path) -> list[Path]:
    """The files that Python code names in quotes, from its own folder or the current one. It may open them late."""
    names = []
    with suppress(SyntaxError, ValueError):
        nodes = ast.walk(ast.parse(source.read_bytes()))
        names = [
            node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)
        ]
    places = (
        folder / name
        for name in names
        if not Path(name).is_absolute()
        for folder in (source.parent, Path.cwd())
    )
    return list(filter(_is_file, places))


def _with_paths(data: Any, change: Callable[[str], str]) -> Any:
    """Applies `change` to every text that could be a path, and to the file in `file.py:Class`."""
    if isinstance(data, dict):
        return {key: value if key == "name" else _with_paths(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [_with_paths(item, change) for item in data]
    if not isinstance(data, str):
        return data
    file, _, law = data.rpartition(":")
    return f"{change(file)}:{law}" if file.endswith(".py") else change(data)


def _is_file(path: Path) -> bool:
    # Without a suffix it is a word, such as `open`, whatever files lie about.
    return bool(path.suffix) and os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a long text)


def _imports(source: bytes) -> set[str]:
    modules = set()
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module:
                modules.add(node.module)
    return {module.partition(".")[0] for module in modules}
