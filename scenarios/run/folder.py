"""Writes a run's files into its folder, and reads its metrics back."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from ...controllers.planning.commands.playback import FILE as COMMANDS_FILE
from ...sim.diagnostics import note
from ...sim.errors import InputError, require_format
from ...sim.input.files import read_text, write_json, write_text
from ...sim.input.yaml_io import yaml_text
from ..tasks.registry import TASKS
from ..tasks.task import Metrics
from .experiment import Experiment
from .result import Result

METRICS_FORMAT = 1

_SCENARIO, _TRACE, _METRICS = "scenario.yaml", "trace.npz", "metrics.json"
_ROBOT, _PAGE, _VIDEO = "robot.urdf", "report.html", "replay.gif"
_DH_URDF_START = b'<robot name="dh">'
_TASK_FILES = [name for task in TASKS.values() for name in task.file_names]
_RUN_FILES = (_SCENARIO, _TRACE, _METRICS, _ROBOT, _PAGE, _VIDEO, COMMANDS_FILE, *_TASK_FILES)


def fresh_folder(name: str) -> Path:
    """Makes runs/NAME, or runs/NAME-2 and so on if that is taken."""
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:80] or "run"
    folders = (Path("runs", stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return next(folder for folder in folders if _make(folder))


def claim_folder(folder: Path, overwrite: bool) -> None:
    """Makes sure, before the run, that its results can be kept without losing anything."""
    _make(folder)
    require_free(folder, _RUN_FILES, overwrite)


def require_free(folder: Path, names: Sequence[str], overwrite: bool) -> None:
    """Raises InputError if writing these files there would lose anything. It makes no folder."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; choose a folder for the results.")
    if not overwrite and (found := [name for name in names if (folder / name).exists()]):
        raise InputError(f"{folder} already holds {found[0]}. Choose another folder, or pass --overwrite.")


def save_run(
    folder: Path,
    experiment: Experiment,
    result: Result,
    report: bool,
    video: bool = False,
    on_progress: Callable[[int], object] | None = None,
) -> Result:
    """Writes the run's files, and returns the result with its `folder` set."""
    result = replace(result, folder=folder)
    if reason := experiment.scenario.cannot_be_repeated:
        added = note("not_repeatable", f"This run cannot be repeated from its folder: {reason}.")
        result = replace(result, notes=(), diagnostics=(*result.diagnostics, added))
        result.trace.meta["cannot_be_repeated"] = reason
    # An earlier run's page and plots must not stand beside this run's data. Another task's files stay, since
    # this run may have read them.
    if (folder / _TRACE).exists():
        names = (_PAGE, _VIDEO, COMMANDS_FILE, *experiment.scenario.task.file_names)
        for stale in (*map(folder.joinpath, names), *folder.glob("plots/*.png")):
            stale.unlink(missing_ok=True)
    result.trace.save(folder / _TRACE)
    write_text(folder / _SCENARIO, yaml_text(experiment.scenario.model_dump(mode="json")))
    write_json(
        folder / _METRICS, {"format": METRICS_FORMAT, "engine": experiment.scenario.engine, **result.metrics}
    )
    _save_robot(folder / _ROBOT, experiment)
    for name, text in result.files.items():
        write_text(folder / name, text)
    if video and len(result.trace["t"]):
        from ..report.video import film, save_gif

        save_gif(film(experiment, result.trace, on_progress), folder / _VIDEO)
    if report:
        from ..report.page import write_report  # Matplotlib takes longer to import than most runs take

        write_report(folder, experiment, result)
    return result


def load_metrics(folder: Path) -> Metrics:
    """A stored run's metrics, as its `Result` held them."""
    file = folder / _METRICS
    text = read_text(file)
    try:
        metrics = dict(json.loads(text))
        found = int(metrics.pop("format"))
    except (ValueError, TypeError, KeyError):
        message = f"{file}: these are not a run's metrics, or they are damaged. Repeat the run."
        raise InputError(message) from None
    require_format({"format": found}, METRICS_FORMAT, file)
    metrics.pop("engine", None)
    return metrics


def _save_robot(path: Path, experiment: Experiment) -> None:
    """Writes a DH table's URDF. Any other run removes an earlier table's, unless that is the arm it ran."""
    spec = experiment.scenario.robot
    if spec.dh:
        write_text(path, experiment.robot.urdf)
    elif path.is_file() and path.resolve() != spec.urdf and path.read_bytes().startswith(_DH_URDF_START):
        path.unlink()


def _make(folder: Path) -> bool:
    """Makes the folder. Returns False if that name already exists."""
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        if isinstance(error, FileExistsError) and folder.exists():
            return False
        raise InputError(f"{folder}: cannot be made ({error.strerror}). Choose another folder.") from None
    return True
