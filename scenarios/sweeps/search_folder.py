"""The folder of a `tune` or a `stress`: the journal of its trials, and its summary, COMMAND.json."""

from os import PathLike
from pathlib import Path
from typing import Any

from ...sim.errors import InputError
from ...sim.input.files import write_json

FORMAT = 1
_RESULTS = ("sweep.json", "tune.json", "stress.json", "trace.npz", "report.html")


def claim_search_folder(out: str | PathLike[str] | None, command: str) -> Path | None:
    """Marks the folder as holding an unfinished search. Raises InputError if it holds another command's results."""
    if out is None:
        return None
    folder = Path(out)
    if folder.is_file():
        raise InputError(f"{folder} is a file; choose a folder for the results.")
    found = [name for name in _RESULTS if (folder / name).exists()]
    if found and f"{command}.json" not in found:
        raise InputError(f"{folder} already holds {found[0]}. Choose another folder.")
    write_json(folder / f"{command}.json", {"format": FORMAT, "finished": False})
    return folder


def write_summary(folder: Path, command: str, summary: dict[str, Any]) -> None:
    write_json(folder / f"{command}.json", {"format": FORMAT, "finished": True, **summary})
