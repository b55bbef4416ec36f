"""A sweep's folder: sweep.json defines the sweep, so that only the same sweep resumes in it."""

import json
from pathlib import Path

from ...sim.errors import InputError
from ...sim.input.files import read_text, write_json
from .journal import JOURNAL
from .plan import INDIRECT_FILES, Plan

_DEFINITION = "sweep.json"
_RESULTS = (JOURNAL, "results.csv", "summary.json", "report.html", "trace.npz")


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
    stored.setdefault("paired", False)
    if INDIRECT_FILES not in stored:
        del wanted[INDIRECT_FILES]
        plan.count_jaws_as_joints()
    if changed := [key for key in wanted if stored.get(key) != wanted[key]]:
        message = f"{folder} holds a different sweep: see '{changed[0]}' in {path}. Choose another folder."
        raise InputError(message)
