"""Expands xacro, through the optional xacrodoc."""

import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from ...errors import InputError
from .packages import FileSearchCache, Packages, find_package


def is_xacro(text: str, path: Path) -> bool:
    return path.suffix.lower() == ".xacro" or "<xacro:" in re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)


def expand_xacro(text: str, path: Path, packages: Packages, arguments: Mapping[str, object]) -> str:
    """Expands xacro text to URDF text. `$(find …)` searches the same folders as `package://`."""
    from unittest.mock import patch

    try:
        xacrodoc, xacro = import_module("xacrodoc"), import_module("xacro")
    except ImportError:
        raise InputError(
            f"{path}: reading xacro needs xacrodoc. Run 'pip install xacrodoc', or give the expanded URDF."
        ) from None

    def find(name: str) -> str:
        if folder := find_package(name, path.parent, packages):
            return folder.as_posix()
        raise LookupError(f"package '{name}' was not found; give its folder under 'packages'")

    absolute = xacro.abs_filename_spec
    as_text = {
        key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in arguments.items()
    }
    try:
        # xacrodoc's own search remembers each package for the life of the process.
        with (
            patch.object(xacrodoc.packages, "get_path", find),
            patch.object(xacro, "abs_filename_spec", lambda name: FileSearchCache.copy_of(absolute(name))),
        ):
            xacro.init_stacks(str(path))  # relative includes start here
            return xacrodoc.XacroDoc.from_string(text, as_text, resolve_packages=False).dom.toxml()
    except Exception as error:
        reason = " ".join(str(error).split())
        lacks_argument = "Undefined substitution argument" in reason
        hint = " Give it under 'xacro_args', or by --xacro-arg." if lacks_argument else ""
        raise InputError(f"{path}: xacro cannot expand this: {reason}.{hint}") from None
