"""Reads a log (tables, arrays, a ROS bag or a run's trace) as times, positions, speeds and efforts in SI units."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from difflib import SequenceMatcher
from math import inf, pi
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input import array_files
from ...sim.input.csv_reader import read_csv
from ...sim.input.notes import collecting, placing, report
from ...sim.input.sheet import Sheet
from ...sim.model import Robot
from ...sim.trace import load_trace
from .bags import is_bag, read_bag
from .columns import choose_columns, mapping_for, missing_columns, read_values
from .layouts import one_column_per_joint
from .timing import Values, joined, with_time


class LogOptions(NamedTuple):
    """How to read a log. `columns` holds the --column options, and `torque_constants` are N·m/A at the joints.

    `rate`, Hz, serves a log with no time, and `topic` a bag. `more_files` hold the log's other quantities.
    """

    columns: Mapping[str, str] = {}
    torque_constants: Sequence[float] = ()
    rate: float | None = None
    topic: str | None = None
    more_files: Sequence[Path] = ()


class Log(NamedTuple):
    """A log in SI units: t, (N,), and q, dq and tau, (N, n). dq is None if the file has no speeds."""

    t: Array
    q: Array
    dq: Array | None
    tau: Array


def read_log(path: Path, robot: Robot, options: LogOptions) -> Log:
    if len(options.torque_constants) not in (0, 1, robot.dof) or not all(options.torque_constants):
        raise InputError(f"--torque-constants needs {robot.dof} numbers, or one for all, and none of them 0.")
    if options.rate is not None and not 0 < options.rate < inf:
        raise InputError("--rate needs the number of samples in a second, above 0, as in --rate 125.")
    files: dict[Path, Values] = {}
    sheets, applied = [], set()
    for file in (path, *options.more_files):
        with _naming(file):
            sheets.append(sheet := _read_sheet(file, robot, options.topic))
            mapping = mapping_for(sheet, options.columns, robot, is_whole_log=not options.more_files)
            applied |= mapping.keys()
            chosen = choose_columns(sheet, robot, mapping, bool(options.torque_constants))
            files[file] = read_values(sheet, chosen, robot, bool(options.rate))
    with _naming(path):
        for key in options.columns.keys() - applied:
            raise InputError(f"--column {key}={options.columns[key]} fits no file of this log. Correct it.")
        held = {"tau" if key == "current" else key for values in files.values() for key in values}
        for key in ("q", "tau"):
            if key not in held:
                raise InputError(missing_columns(key, sheets, robot))
        values = with_time(joined(files), options.rate)
        efforts = _efforts(values, options)
    q, dq = _in_radians(values["q"], values.get("dq"), robot)
    return Log(values["t"], q, dq, efforts)


def group_files(paths: Sequence[Path], robot: Robot, options: LogOptions) -> list[list[Path]]:
    """Sorts files into logs. A file that lacks positions or efforts joins the most similarly named log that fits."""
    if len(paths) < 2:
        return [[path] for path in paths]
    logs: list[tuple[list[Path], set[str]]] = []
    partial: list[tuple[list[Path], set[str]]] = []
    for path in paths:
        keys = _quantities(path, robot, options)
        fitting = [log for log in partial if keys and not keys & log[1]]
        if fitting and not keys >= {"q", "tau"}:
            files, held = max(
                fitting, key=lambda log: SequenceMatcher(None, str(log[0][0]), str(path)).ratio()
            )
            files.append(path)
            held |= keys
            continue
        logs.append(([path], keys))
        if keys and not keys >= {"q", "tau"}:
            partial.append(logs[-1])
    # A file with positions and efforts may still have its times in another.
    if len(logs) == 2 and {"t"} in [keys for _, keys in logs]:
        return [list(paths)]
    return [files for files, _ in logs]


def _quantities(path: Path, robot: Robot, options: LogOptions) -> set[str]:
    """Returns which of q, dq and tau a file holds, or t if it holds only that. Currents count as tau."""
    if is_bag(path) or _is_trace(path):
        return {"q", "tau"}
    with collecting(), _naming(path):  # the diagnostics come when the log is read
        sheet = _read_sheet(path, robot, None)
        mapping = mapping_for(sheet, options.columns, robot, is_whole_log=False)
        keys = {"tau" if key == "current" else key for key in choose_columns(sheet, robot, mapping, False)}
    return keys if len(sheet.columns) <= 2 and keys == {"t"} else keys - {"t"}


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Names the file in the block's errors and diagnostics."""
    try:
        with placing(lambda _: str(path)):
            yield
    except InputError as error:
        raise error if str(error).startswith(str(path)) else InputError(f"{path}: {error}") from None


def _read_sheet(path: Path, robot: Robot, topic: str | None) -> Sheet:
    if is_bag(path):
        return read_bag(path, robot.joint_names, topic)
    if topic:
        report(note("unused_input", "is not a bag, so --topic is not used."))
    if _is_trace(path):
        return _sheet_of_trace(path, robot)
    is_arrays = path.suffix.lower() in array_files.SUFFIXES
    return one_column_per_joint(
        array_files.read_arrays(path) if is_arrays else read_csv(path), robot.joint_names
    )


def _is_trace(path: Path) -> bool:
    if path.suffix.lower() == ".npz":
        with suppress(OSError, BadZipFile), ZipFile(path) as archive:
            return {"meta.npy", "tau_ext.npy"} <= {*archive.namelist()}
    return path.is_dir()


def _sheet_of_trace(path: Path, robot: Robot) -> Sheet:
    trace = load_trace(path)
    if (dof := trace["q"].shape[1]) != robot.dof:
        raise InputError(
            f"is a run of {dof} joints, but {robot.name} has {robot.dof}. Give the run's own robot."
        )
    if trace["tau_ext"].any():
        message = "the arm was pushed or touched something in this run, which is taken for its own dynamics."
        report(warning("external_force", message))
    headings = [f"{key}{number + 1}" for key in ("q", "dq", "tau") for number in range(dof)]
    table = np.column_stack([trace[key] for key in ("t", "q", "dq", "tau")])
    return Sheet(path, ["t", *headings], list(table.T))


def _efforts(values: Mapping[str, Array], options: LogOptions) -> Array:
    if not options.torque_constants:
        if "tau" not in values:
            raise InputError("holds currents. Give --torque-constants: each joint's N·m/A, with its gear.")
        return values["tau"]
    if "current" not in values:
        reason = "since --torque-constants is set"
        report(note("unit_guess", f"its efforts are taken for currents, {reason}."))
    with np.errstate(over="ignore"):
        return values.get("current", values.get("tau", np.nan)) * np.array(options.torque_constants)


def _in_radians(q: Array, dq: Array | None, robot: Robot) -> tuple[Array, Array | None]:
    """Converts from degrees and millimetres if at least half of the joints lie far beyond their ranges."""
    finite = q[np.isfinite(q).all(axis=1)]
    reach = np.minimum(np.maximum(abs(robot.lower), abs(robot.upper)), 4 * pi)
    if not len(finite) or (np.percentile(abs(finite), 90, axis=0) > 2 * reach).mean() < 0.5:
        return q, dq
    message = "its positions are far beyond the joints' ranges, so they are taken to be in degrees, or mm."
    report(note("unit_guess", message))
    scale = np.where(robot.prismatic, 1e-3, pi / 180)
    return q * scale, None if dq is None else dq * scale
