"""Finds the files that a URDF or a scenario names, without ROS."""

import os
import re
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import ClassVar
from urllib.parse import unquote

SCHEME = "package://"
Packages = Mapping[str, Path]


class FileSearchCache:
    """A record of file searches, so that a sweep's worker on another machine finds its copies of the same files.

    `answers` maps each search to the original's path; None turns recording off. The copies are in the folder `root`.
    """

    answers: ClassVar[dict[str, str | None] | None] = None
    root: ClassVar[str] = ""

    @classmethod
    def cached(
        cls, name: str, near: Path, packages: Packages, search: Callable[[], Path | None]
    ) -> Path | None:
        if cls.answers is None:
            return search()
        places = (f"{package}={folder}" for package, folder in sorted(packages.items()))
        query = "\n".join([name, str(near.resolve()), *places]).replace(cls.root, "")
        if query not in cls.answers:
            if cls.root:
                return search()
            cls.answers[query] = (found := search()) and str(found)
        return Path(cls.root + answer) if (answer := cls.answers[query]) else None

    @classmethod
    def copy_of(cls, path: str) -> str:
        return cls.root + path if os.path.lexists(cls.root + path) else path


def find_package(name: str, near: Path, packages: Packages) -> Path | None:
    folders = package_folders(name, near, packages)  # lazy: it searches only when asked
    return FileSearchCache.cached(f"$(find {name})", near, packages, lambda: next(folders, None))


def package_folders(name: str, near: Path, packages: Packages) -> Iterator[Path]:
    """The folders that package `name` may be, best first. `near` is the folder of the file that asks."""
    return filter(os.path.isdir, _candidate_folders(name, near.resolve(), packages))


def find_file(reference: str, near: Path, packages: Packages) -> Path | None:
    """Returns the file that `package://…`, `file://…` or a path refers to. `near` is the referring file's folder."""
    return FileSearchCache.cached(reference, near, packages, lambda: _search(reference, near, packages))


def installed_name(path: Path, near: Path, packages: Packages) -> str | None:
    """The `package://…` that finds this resolved file from `near`, if pip installed it."""
    installed = Path(sysconfig.get_path("purelib")).resolve()
    for folder in reversed(path.parents):
        if installed in folder.parents:
            reference = SCHEME + path.relative_to(folder.parent).as_posix()
            if (found := _search(reference, near, packages)) and found.resolve() == path:
                return reference
    return None


def _search(reference: str, near: Path, packages: Packages) -> Path | None:
    reference = reference.strip().replace("\\", "/")
    for spelling in dict.fromkeys((reference, unquote(reference))):
        for place in _candidate_files(spelling, near.resolve(), packages):
            if found := _find_ignoring_case(place):
                return found.absolute()
    return None


def _candidate_folders(name: str, near: Path, packages: Packages) -> Iterator[Path]:
    if name in packages:
        yield packages[name]
        return
    for folder in (near, *near.parents):
        yield folder if _declared_name(folder) == name else folder / name
    for root in _paths_in_variable("ROS_PACKAGE_PATH"):
        yield root / name
        manifests = (path for depth in range(3) for path in root.glob("*/" * depth + "package.xml"))
        yield from (path.parent for path in manifests if _declared_name(path.parent) == name)
    # Pinocchio's family of wheels, such as example-robot-data, has a prefix of its own.
    wheels = Path(sysconfig.get_path("purelib"), "cmeel.prefix")
    for prefix in (*_paths_in_variable("AMENT_PREFIX_PATH"), Path(sys.prefix), wheels):
        yield prefix / "share" / name
    if name.isidentifier() and name != "__main__" and (module := find_spec(name)):
        yield from map(Path, module.submodule_search_locations or ())


def _paths_in_variable(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def _declared_name(folder: Path) -> str | None:
    try:
        manifest = (folder / "package.xml").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    match = re.search(r"<name>\s*(.*?)\s*</name>", manifest)
    return match[1] if match else None


def _candidate_files(reference: str, near: Path, packages: Packages) -> Iterator[Path]:
    if reference.startswith(SCHEME):
        name, _, inside = reference.removeprefix(SCHEME).partition("/")
        yield from (folder / inside for folder in package_folders(name, near, packages))
        if name not in packages:
            # The package's folder may have been renamed, as a download's often is.
            yield from (near / inside, near.parent / inside)
        return
    path = re.sub(r"^file://(/(?=[A-Za-z]:))?", "", reference)
    yield near / path
    # A path from another machine still ends as it did there.
    parts = [part for part in path.split("/") if part]
    for start in range(max(len(parts) - 1, 1)):
        yield from (folder.joinpath(*parts[start:]) for folder in (near, near.parent))


def _find_ignoring_case(path: Path) -> Path | None:
    """Returns the file at `path`, ignoring case in its name: files made on Windows often say .STL for .stl."""
    try:
        if path.is_file():
            return path
        return next((file for file in path.parent.iterdir() if file.name.lower() == path.name.lower()), None)
    except OSError:
        return None
