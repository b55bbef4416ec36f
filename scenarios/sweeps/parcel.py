"""The user's files, packed so that another machine can lay them out as they are here."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .plan import Plan
from .user_files import moved, possible_paths
from .worker import LOOKUPS, Job

_XACRO_VARIABLE = re.compile(rb"\$\((?:opt)?env\s+(\w+)")


class Parcel(NamedTuple):
    """All paths are absolute, and those of the sending machine.

    files, folders, links   the tree, by real paths; a link has its target
    named                   the path behind each text in the jobs that names a file or a package's folder
    answers                 what each search for a package or a mesh found
    variables               those of the environment that a xacro asks for; None if not set
    """

    files: dict[str, bytes]
    folders: list[str]
    links: dict[str, str]
    named: dict[str, str]
    answers: dict[str, str | None]
    variables: dict[str, str | None]
    current_folder: str

    def unpack(self, root: Path) -> dict[str, str | None]:
        """Lays the tree out below `root`. Returns the environment variables for a process that is to use it."""
        for folder in self.folders:
            Path(f"{root}{folder}").mkdir(parents=True, exist_ok=True)
        for file, data in self.files.items():
            Path(f"{root}{file}").write_bytes(data)
        for link, target in self.links.items():
            Path(f"{root}{link}").symlink_to(f"{root}{target}")
        lookups = root / "armrig-lookups.json"
        lookups.write_text(json.dumps(self.answers), encoding="utf-8")
        return {**self.variables, LOOKUPS: str(lookups)}

    def moved(self, job: Job, root: Path) -> Job:
        places = {text: f"{root}{path}" for text, path in self.named.items()}
        return Job(
            moved(job.scenario, places),
            f"{root}{job.folder}",
            moved(job.overrides, places),
            job.seed,
            job.objects,
        )


def pack(plan: Plan) -> Parcel:
    jobs, found, here = plan.first_jobs(), plan.survey, Path.cwd()
    starts = [here, Path(jobs[0].folder)]
    packages = {text: Path(text).expanduser() for job in jobs for text in _package_folders(list(job))}
    named = {text: str(path) for text, path in packages.items() if path.is_absolute()}
    named |= {file: file for file in plan.files}
    answers = filter(None, found.answers.values())
    paths = [*starts, *(start / path for start in starts for path in packages.values())]
    paths += map(Path, (*plan.files, *found.read, *found.quoted, *answers))
    steps = {step for path in paths for step in _steps(path)}
    links = {str(step): str(step.resolve()) for step in steps if step.is_symlink()}
    files = {str(step): step.read_bytes() for step in steps if str(step) not in links and step.is_file()}
    folders = sorted(str(step) for step in steps if str(step) not in links and step.is_dir())
    asked = {name.decode() for data in files.values() for name in _XACRO_VARIABLE.findall(data)}
    variables = {name: os.environ.get(name) for name in asked}
    return Parcel(files, folders, links, named, found.answers, variables, str(here))


def _steps(path: Path) -> Iterator[Path]:
    """Each folder, link and file that the system passes on its way along `path`."""
    place = Path(path.anchor)
    for part in path.parts[1:]:
        place = place.parent if part == ".." else place / part
        yield place
        if place.is_symlink():
            place = place.resolve()
            yield from (place, *place.parents)


def _package_folders(data: Any) -> Iterator[str]:
    """The texts under any key `packages`, dotted or not."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if "packages" in str(key).lower().split("."):
            yield from possible_paths(value)
        elif isinstance(value, dict | list):
            yield from _package_folders(value)
