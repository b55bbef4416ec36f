"""A sweep's folder: its definition, and the journal that lets it resume."""

import json
from contextlib import suppress
from pathlib import Path

from ...sim.errors import InputError
from ...sim.input.files import read_text, write_json
from ..tasks.task import Metrics
from .installation import fingerprint
from .plan import INDIRECT_FILES, Plan
from .worker import CRASHED

_DEFINITION, _JOURNAL = "sweep.json", "trials.jsonl"
_RESULTS = (_JOURNAL, "results.csv", "summary.json", "report.html", "trace.npz")


def claim_sweep_folder(folder: Path, plan: Plan) -> None:
    """Makes sure that the folder holds this sweep, or nothing that it would replace."""
    path, wanted = folder / _DEFINITION, plan.definition()
    if not path.exists():
        if found := [name for name in _RESULTS if (folder / name).exists()]:
            raise InputError(f"{folder} already holds {found[0]}. Choose another folder.")
        write_json(path, wanted)
        return
    try:
        held = dict(json.loads(read_text(path)))
    except (ValueError, TypeError):
        raise InputError(f"{path} is not a sweep's definition. Choose another folder.") from None
    if INDIRECT_FILES not in held:
        del wanted[INDIRECT_FILES]
        plan.count_jaws_as_joints()
    if changed := [key for key in wanted if held.get(key) != wanted[key]]:
        raise InputError(
            f"{folder} holds a different sweep: see '{changed[0]}' in {path}. Choose another folder."
        )


def read_journal(folder: Path) -> tuple[dict[int, Metrics], set[int]]:
    """The trials done so far, and those of them that another armrig ran.

    A line that a kill or a full disk cut short is left out. So is a crash, which may have been the machine's fault.
    """
    path, done, foreign = folder / _JOURNAL, {}, set()
    data = path.read_bytes() if path.exists() else b""
    for line in data.splitlines():
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            if entry["metrics"]["outcome"] != CRASHED:
                done[entry["trial"]] = entry["metrics"]
                if entry.get("armrig") != fingerprint():
                    foreign.add(entry["trial"])
    if data and not data.endswith(b"\n"):
        _append(path, "\n")
    return done, foreign


def add_to_journal(folder: Path, index: int, metrics: Metrics) -> None:
    _append(
        folder / _JOURNAL, json.dumps({"trial": index, "metrics": metrics, "armrig": fingerprint()}) + "\n"
    )


def _append(path: Path, text: str) -> None:
    try:
        with path.open("a", encoding="utf-8") as journal:
            journal.write(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Mend that, and repeat.") from None
