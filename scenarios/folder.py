"""A run's folder."""

import json
import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

from ..controllers.planning.commands.playback import FILE as COMMANDS_FILE
from ..sim.errors import InputError
from ..sim.files import write_text
from ..sim.yaml_io import yaml_text
from .experiment import Experiment
from .result import Result
from .tasks.calibration import FILE as CALIBRATION_FILE

_ROBOT_FILE = "robot.urdf"
_VIDEO_FILE = "replay.gif"
_RUN_FILES = (
    "scenario.yaml",
    "trace.npz",
    "metrics.json",
    "report.html",
    CALIBRATION_FILE,
    _ROBOT_FILE,
    _VIDEO_FILE,
    COMMANDS_FILE,
)


def fresh_folder(name: str) -> Path:
    """Makes runs/NAME, or runs/NAME-2 and so on if that is taken."""
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:80] or "run"
    for number in count(1):
        folder = Path("runs", stem if number == 1 else f"{stem}-{number}")
        if _make(folder):
            return folder
    raise AssertionError


def claim_folder(folder: Path, overwrite: bool) -> None:
    """Makes sure, before the run, that its results can be kept without losing anything."""
    _make(folder)
    if not folder.is_dir():
        raise InputError(f"{folder} is a file; choose a folder for the run.")
    if not overwrite and (found := [name for name in _RUN_FILES if (folder / name).exists()]):
        raise InputError(f"{folder} already holds {found[0]}. Choose another folder, or pass --overwrite.")


def save_run(
    folder: Path,
    experiment: Experiment,
    result: Result,
    report: bool,
    video: bool = False,
    on_progress: Callable[[int], object] | None = None,
) -> None:
    # An earlier run's page and plots must not stand beside this run's data.
    if (folder / "trace.npz").exists():
        made = [
            folder / name
            for name in ("report.html", _VIDEO_FILE, COMMANDS_FILE, *experiment.scenario.task.files)
        ]
        for stale in (*made, *folder.glob("plots/*.png")):
            stale.unlink(missing_ok=True)
    result.trace.save(folder / "trace.npz")
    write_text(folder / "scenario.yaml", yaml_text(experiment.scenario.model_dump(mode="json")))
    write_text(folder / "metrics.json", json.dumps(result.metrics, indent=2) + "\n")
    _save_robot(folder / _ROBOT_FILE, experiment)
    for name, text in result.files.items():
        write_text(folder / name, text)
    frames = []
    if video and len(result.trace["t"]):
        from .report.video import film, save_gif

        frames = film(experiment, result.trace, on_progress)
        save_gif(frames, folder / _VIDEO_FILE)
    if report:
        from .report.page import write_report  # Matplotlib takes longer to import than most runs take

        write_report(folder, experiment, result, frames)


def _save_robot(path: Path, experiment: Experiment) -> None:
    """Writes a DH table's URDF. Any other run removes an earlier table's, unless that is the arm it ran."""
    spec = experiment.scenario.robot
    if spec.dh:
        write_text(path, experiment.robot.urdf)
    elif (
        path.is_file() and path.resolve() != spec.urdf and path.read_bytes().startswith(b'<robot name="dh">')
    ):
        path.unlink()


def _make(folder: Path) -> bool:
    """False if it was there already."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        if folder.exists():
            return False
        folder.mkdir()
    except OSError as error:
        if isinstance(error, FileExistsError) and folder.exists():
            return False
        raise InputError(f"{folder}: cannot be made ({error.strerror}). Choose another folder.") from None
    return True
