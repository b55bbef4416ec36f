"""Finds the files that a sweep's trials read, by loading the trials in a new process with an audit hook on `open`.

In a new process nothing is cached, so the files that a module reads on import are seen too.
"""

import json
import os
import site
import subprocess
import sys
import sysconfig
from contextlib import suppress
from functools import cached_property
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from ...sim.errors import InputError
from ...sim.model.mjcf.files import files_named_in
from ...sim.model.urdf.packages import FileSearchCache
from .installation import package_folders
from .job import Job
from .trials import experiment_of
from .user_files import possible_paths, quoted_files, references
from .worker import STALL_SECONDS, private_pipes, start_child


class Dependencies(NamedTuple):
    """The files that a sweep depends on. All paths are absolute.

    read      the files that loading opens, and those that they refer to
    quoted    other files whose names appear as strings in the user's code; they may be its outputs
    lookups   the result of each search for a ROS package or a mesh
    """

    read: list[str]
    quoted: list[str]
    lookups: dict[str, str | None]


class TrialFiles:
    """The user's files that some trials need.

    jobs    one trial for each different set of files
    named   the content of the files that the trials name, by absolute path
    """

    def __init__(self, jobs: list[Job], named: dict[str, bytes], timeout: float | None = None) -> None:
        self.jobs, self.named, self._timeout = jobs, named, timeout

    @cached_property
    def dependencies(self) -> Dependencies:
        return find_dependencies(self.jobs, list(self.named), self._timeout)

    @cached_property
    def indirect(self) -> dict[str, bytes]:
        """The content of the files that other files refer to, such as meshes."""
        # A search for a package reads other packages' manifests too.
        reached = {
            Path(file).resolve() for file in self.dependencies.read if not file.endswith("package.xml")
        }
        return {str(file): file.read_bytes() for file in reached if str(file) not in self.named}


def find_dependencies(jobs: list[Job], named: list[str], timeout: float | None = None) -> Dependencies:
    """Finds the files that `jobs` depend on. `named` are the paths that the jobs contain themselves."""
    if not named and not any("://" in text for text in possible_paths([list(job) for job in jobs])):
        return Dependencies([], [], {})
    limit = STALL_SECONDS + len(jobs) * (timeout or STALL_SECONDS)
    with start_child(__name__) as child:
        try:
            answer = child.communicate(
                json.dumps([jobs, named]).encode(), limit if isfinite(limit) else None
            )[0]
        except subprocess.TimeoutExpired:
            raise InputError("loading this scenario does not end. Try it with 'armrig check'.") from None
        finally:
            child.kill()
    if not answer:
        raise InputError("loading this sweep's scenario ended the process. Try it with 'armrig check'.")
    return Dependencies(*json.loads(answer))


def _record_opened_files(jobs: list[Job], named: list[str]) -> Dependencies:
    read, written = set[Path](), set[Path]()

    def on_event(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(details[0], int):
            writes = details[2] & (os.O_WRONLY | os.O_RDWR)
            (written if writes else read).add(Path(os.fsdecode(details[0])).absolute())

    FileSearchCache.answers = lookups = {}
    sys.addaudithook(on_event)
    _load(jobs)
    # Python reads a module's cached code instead of its source.
    code_folders = [Path(file).parent for file in named if file.endswith(".py")]
    modules = (Path(getattr(module, "__file__", None) or "") for module in list(sys.modules.values()))
    code = {file for file in modules if file.suffix == ".py" and _is_inside(file, code_folders)}
    found = [Path(answer) for answer in (*lookups.values(), *named) if answer]
    files = _user_files({file for file in read - written if file.suffix not in (".py", ".pyc")}, found)
    files = _with_references({*files, *_user_files(code, []), *found})
    quoted = _with_references({each for file in files if file.suffix == ".py" for each in quoted_files(file)})
    return Dependencies(sorted(map(str, files)), sorted(map(str, quoted - files)), lookups)


def _load(jobs: list[Job]) -> None:
    """Loads each job, and builds a plant for each distinct set of paths, so that all their files are opened."""
    built = set()
    for job in jobs:
        with suppress(Exception):  # the trial itself will report it
            experiment = experiment_of(job, probe=False)
            if (paths := tuple(possible_paths(job.overrides))) not in built:
                built.add(paths)
                experiment.new_plant().close()


def _user_files(files: set[Path], found: list[Path]) -> list[Path]:
    """Drops caches and armrig's files. Drops system and library files too, unless they lie near a path in `found`."""
    libraries = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    system = list(map(Path, (*libraries, "/proc", "/sys", "/dev", "/etc", "/usr/share", "/usr/lib")))
    excluded = [*package_folders(), Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")]
    near = [path if path.is_dir() else path.parent.parent for path in found if _is_inside(path, system)]
    wanted = [folder for folder in near if folder not in system]
    return [
        file
        for file in files
        if (_is_inside(file, wanted) or not _is_inside(file, system))
        and not _is_inside(file.resolve(), excluded)
        and not file.parent.name.endswith((".egg-info", ".dist-info"))
    ]


def _is_inside(file: Path, folders: list[Path]) -> bool:
    return any(map(file.is_relative_to, folders))


def _with_references(files: set[Path]) -> set[Path]:
    """Returns those of `files` that exist, and every file that they refer to, directly or not."""
    waiting, seen = sorted(filter(os.path.isfile, files)), set()
    for file in waiting:
        if (real := file.resolve()) not in seen:
            seen.add(real)
            waiting += references(file) + files_named_in(file)
    return set(waiting)


if __name__ == "__main__":
    _requests, _replies = private_pipes()
    _jobs, _named = json.load(_requests)
    print(json.dumps(_record_opened_files([Job(*job) for job in _jobs], _named)), file=_replies, flush=True)
