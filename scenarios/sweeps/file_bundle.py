"""Packs the user's files, so that a cluster's worker can rebuild the same tree of folders below a temporary one."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .dependencies import TrialFiles
from .job import Job
from .user_files import possible_paths, relocate
from .worker import LOOKUPS

_XACRO_VARIABLE = re.compile(rb"\$\((?:opt)?env\s+(\w+)")


class FileBundle(NamedTuple):
    """The files that a sweep needs. All paths are absolute, and are those of the sending machine.

    files, folders, links   each file's content, each folder, and each symbolic link's target
    named                   for each text in the jobs that names a file or a ROS package's folder, its path
    lookups                 the result of each search for a ROS package or a mesh
    variables               the environment variables that xacro files read; None for one that is not set
    """

    files: dict[str, bytes]
    folders: list[str]
    links: dict[str, str]
    named: dict[str, str]
    lookups: dict[str, str | None]
    variables: dict[str, str | None]
    current_folder: str

    def unpack(self, root: Path) -> dict[str, str | None]:
        """Writes the files below `root`. Returns the environment variables for the process that will use them."""
        for folder in self.folders:
            Path(f"{root}{folder}").mkdir(parents=True, exist_ok=True)
        for file, data in self.files.items():
            Path(f"{root}{file}").write_bytes(data)
        for link, target in self.links.items():
            Path(f"{root}{link}").symlink_to(f"{root}{target}")
        lookups_file = root / "armrig-lookups.json"
        lookups_file.write_text(json.dumps(self.lookups), encoding="utf-8")
        return {**self.variables, LOOKUPS: str(lookups_file)}

    def relocate(self, job: Job, root: Path) -> Job:
        """Returns the job with its paths changed to those of the copy below `root`."""
        new_paths = {text: f"{root}{path}" for text, path in self.named.items()}
        scenario, overrides = relocate(job.scenario, new_paths), relocate(job.overrides, new_paths)
        return job._replace(scenario=scenario, folder=f"{root}{job.folder}", overrides=overrides)


def pack(needed: TrialFiles) -> FileBundle:
    """Collects every file, folder, link and environment variable that the trials need."""
    jobs, found, here = needed.jobs, needed.dependencies, Path.cwd()
    starts = [here, Path(jobs[0].folder)]
    packages = {text: Path(text).expanduser() for job in jobs for text in _package_folders(list(job))}
    named = {text: str(path) for text, path in packages.items() if path.is_absolute()}
    named |= {file: file for file in needed.named}
    lookups = filter(None, found.lookups.values())
    paths = [*starts, *(start / path for start in starts for path in packages.values())]
    paths += map(Path, (*needed.named, *found.read, *found.quoted, *lookups))
    components = {part for path in paths for part in _path_components(path)}
    links = {str(part): str(part.resolve()) for part in components if part.is_symlink()}
    files = {str(part): part.read_bytes() for part in components if str(part) not in links and part.is_file()}
    folders = sorted(str(part) for part in components if str(part) not in links and part.is_dir())
    asked = {name.decode() for data in files.values() for name in _XACRO_VARIABLE.findall(data)}
    variables = {name: os.environ.get(name) for name in asked}
    return FileBundle(files, folders, links, named, found.lookups, variables, str(here))


def _path_components(path: Path) -> Iterator[Path]:
    """Yields each folder, symbolic link and file that the operating system visits to resolve `path`."""
    place = Path(path.anchor)
    for part in path.parts[1:]:
        place = place.parent if part == ".." else place / part
        yield place
        if place.is_symlink():
            place = place.resolve()
            yield from (place, *place.parents)


def _package_folders(data: Any) -> Iterator[str]:
    """Yields the paths under every key `packages` in `data`, also within a dotted key such as `robot.packages`."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if "packages" in str(key).lower().split("."):
            yield from possible_paths(value)
        elif isinstance(value, dict | list):
            yield from _package_folders(value)
