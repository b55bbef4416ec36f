"""The journal trials.jsonl, which has a line for each finished trial, so that interrupted work can resume."""

import json
from contextlib import suppress
from pathlib import Path

from ...sim.errors import InputError
from ..tasks.task import Metrics
from .installation import fingerprint
from .job import BAD_INPUT, CRASHED, HUNG, Label

JOURNAL = "trials.jsonl"


def read_journal(folder: Path, timeout: float | None) -> tuple[dict[Label, Metrics], set[Label]]:
    """Returns the finished trials' metrics by label, and the labels of those that another version of armrig ran.

    An incomplete line is skipped. So is a trial that crashed or did not load, since the machine may have been at
    fault, and a trial that hung under another `timeout`.
    """
    path, done, other_version = folder / JOURNAL, {}, set()
    data = path.read_bytes() if path.exists() else b""
    for line in data.splitlines():
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            outcome = entry["metrics"]["outcome"]
            if outcome in (CRASHED, BAD_INPUT) or (outcome == HUNG and entry.get("timeout") != timeout):
                continue
            done[entry["trial"]] = entry["metrics"]
            if entry.get("armrig") != fingerprint():
                other_version.add(entry["trial"])
    if data and not data.endswith(b"\n"):
        _append(path, "\n")
    return done, other_version


def add_to_journal(folder: Path, label: Label, metrics: Metrics, timeout: float | None) -> None:
    entry = {"trial": label, "metrics": metrics, "armrig": fingerprint(), "timeout": timeout}
    _append(folder / JOURNAL, json.dumps(entry) + "\n")


def _append(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as journal:
            journal.write(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Fix that, and repeat.") from None
