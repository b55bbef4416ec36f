"""A sweep's folder: sweep.json defines the sweep, and the journal trials.jsonl lets it resume."""

import json
from contextlib import suppress
from pathlib import Path

from ...sim.errors import InputError
from ...sim.input.files import read_text, write_json
from ..tasks.task import Metrics
from .installation import fingerprint
from .job import CRASHED
from .plan import INDIRECT_FILES, Plan

_DEFINITION, _JOURNAL = "sweep.json", "trials.jsonl"
_RESULTS = (_JOURNAL, "results.csv", "summary.json", "report.html", "trace.npz")


def claim_sweep_folder(folder: Path, plan: Plan) -> None:
    """Writes the definition into a new folder. Raises InputError if the folder holds another sweep or other results."""
    path, wanted = folder / _DEFINITION, plan.definition()
    if not path.exists():
        if found := [name for name in _RESULTS if (folder / name).exists()]:
            raise InputError(f"{folder} already holds {found[0]}. Choose another folder.")
        write_json(path, wanted)
        return
    try:
        stored = dict(json.loads(read_text(path)))
    except (ValueError, TypeError):
        raise InputError(f"{path} is not a sweep's definition. Choose another folder.") from None
    if stored.setdefault("engine", "pybullet") != plan.engine:  # older sweeps name none
        message = f"{folder} holds a sweep on {stored['engine']}, and this one is on {plan.engine}."
        raise InputError(f"{message} Choose another folder.")
    if INDIRECT_FILES not in stored:
        del wanted[INDIRECT_FILES]
        plan.count_jaws_as_joints()
    if changed := [key for key in wanted if stored.get(key) != wanted[key]]:
        message = f"{folder} holds a different sweep: see '{changed[0]}' in {path}. Choose another folder."
        raise InputError(message)


def read_journal(folder: Path) -> tuple[dict[int, Metrics], set[int]]:
    """Returns the finished trials' metrics by index, and the indices of those that another version of armrig ran.

    An incomplete line is skipped. So is a trial that crashed, since the machine may have been at fault.
    """
    path, done, other_version = folder / _JOURNAL, {}, set()
    data = path.read_bytes() if path.exists() else b""
    for line in data.splitlines():
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            if entry["metrics"]["outcome"] != CRASHED:
                done[entry["trial"]] = entry["metrics"]
                if entry.get("armrig") != fingerprint():
                    other_version.add(entry["trial"])
    if data and not data.endswith(b"\n"):
        _append(path, "\n")
    return done, other_version


def add_to_journal(folder: Path, index: int, metrics: Metrics) -> None:
    entry = {"trial": index, "metrics": metrics, "armrig": fingerprint()}
    _append(folder / _JOURNAL, json.dumps(entry) + "\n")


def _append(path: Path, text: str) -> None:
    try:
        with path.open("a", encoding="utf-8") as journal:
            journal.write(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Fix that, and repeat.") from None
