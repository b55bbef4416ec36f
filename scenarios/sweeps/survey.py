"""Finds what a sweep's trials read, by watching a new process load them.

In a new process nothing is cached, so a module's own reading is seen too.
"""

import json
import os
import site
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...sim.errors import InputError
from ...sim.model.urdf.packages import Lookups
from .installation import own_folders
from .trials import experiment_of
from .user_files import possible_paths, quoted_files, references
from .worker import Job, private_pipes, start_child


class Survey(NamedTuple):
    """All paths are absolute.

    read      the files that loading opens, and those that they refer to
    quoted    more files that the user's code names, which may be its outputs
    answers   what each search for a package or a mesh found
    """

    read: list[str]
    quoted: list[str]
    answers: dict[str, str | None]


def survey(jobs: list[Job], named: list[str]) -> Survey:
    """`named` are the files that the jobs name themselves."""
    if not named and not any("://" in text for text in possible_paths([list(job) for job in jobs])):
        return Survey([], [], {})
    with start_child(__name__) as child:
        try:
            answer = child.communicate(json.dumps([jobs, named]).encode())[0]
        finally:
            child.kill()
    if not answer:
        raise InputError("loading this sweep's scenario ended the process. Try it with 'armrig check'.")
    return Survey(*json.loads(answer))


def _watch(jobs: list[Job], named: list[str]) -> Survey:
    read, written = set[Path](), set[Path]()

    def on_event(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(details[0], int):
            writes = details[2] & (os.O_WRONLY | os.O_RDWR)
            (written if writes else read).add(Path(os.fsdecode(details[0])).absolute())

    Lookups.answers = answers = {}
    sys.addaudithook(on_event)
    _load(jobs)
    # Python reads a module's cached code instead of its source.
    homes = [Path(file).parent for file in named if file.endswith(".py")]
    modules = (Path(getattr(module, "__file__", None) or "") for module in list(sys.modules.values()))
    code = {file for file in modules if file.suffix == ".py" and _below(file, homes)}
    found = [Path(answer) for answer in (*answers.values(), *named) if answer]
    files = _users_own({file for file in read - written if file.suffix not in (".py", ".pyc")}, found)
    files = _followed({*files, *_users_own(code, []), *found})
    quoted = _followed({each for file in files if file.suffix == ".py" for each in quoted_files(file)})
    return Survey(sorted(map(str, files)), sorted(map(str, quoted - files)), answers)


def _load(jobs: list[Job]) -> None:
    built = set()
    for job in jobs:
        with suppress(Exception):  # the trial itself will report it
            experiment = experiment_of(job, probe=False)
            if (words := tuple(possible_paths(job.overrides))) not in built:
                built.add(words)
                with experiment.new_world() as world:
                    experiment.new_plant(world)


def _users_own(files: set[Path], found: list[Path]) -> list[Path]:
    """Leaves out caches, armrig's and the system's files, and the libraries' unless they are near what was `found`."""
    libraries = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    system = [
        Path(folder) for folder in (*libraries, "/proc", "/sys", "/dev", "/etc", "/usr/share", "/usr/lib")
    ]
    never = [*own_folders(), Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")]
    near = [path if path.is_dir() else path.parent.parent for path in found if _below(path, system)]
    wanted = [folder for folder in near if folder not in system]
    return [
        file
        for file in files
        if (_below(file, wanted) or not _below(file, system))
        and not _below(file.resolve(), never)
        and not file.parent.name.endswith((".egg-info", ".dist-info"))
    ]


def _below(file: Path, folders: list[Path]) -> bool:
    return any(map(file.is_relative_to, folders))


def _followed(files: set[Path]) -> set[Path]:
    """Those that exist, and all that they refer to."""
    waiting, seen = sorted(filter(os.path.isfile, files)), set()
    for file in waiting:
        if (real := file.resolve()) not in seen:
            seen.add(real)
            waiting += references(file)
    return set(waiting)


if __name__ == "__main__":
    _questions, _answers = private_pipes()
    _jobs, _named = json.load(_questions)
    print(json.dumps(_watch([Job(*job) for job in _jobs], _named)), file=_answers, flush=True)
