"""Reads a log (a CSV, a ROS bag or a run's trace) as times, positions, speeds and efforts in SI units."""

import re
from collections.abc import Mapping, Sequence
from math import pi
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input.notes import report
from ...sim.input.units import Dimension, quantity
from ...sim.model import Robot
from ...sim.trace import load_trace
from .bags import is_bag, read_bag
from .headings import ColumnMap, find_columns, mapped_columns, split_unit
from .log_table import LogTable, read_log_table

# What each quantity measures, for a revolute joint and for a prismatic one.
_DIMENSIONS: dict[str, tuple[Dimension, Dimension]] = {
    "t": ("time", "time"),
    "q": ("angle", "length"),
    "dq": ("angular speed", "speed"),
    "tau": ("torque", "force"),
}
# Units that loggers write and scenario files do not, with their factors to SI.
_LOGGER_UNITS = {
    "t": {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9},
    "tau": {"mNm": 1e-3},
    "current": {"A": 1, "mA": 1e-3},
}
_INDEXED = re.compile(r"(?P<stem>.*?)(?P<field>name|position|velocity|effort)[./\[]?(?P<index>\d+)\]?")
_SLOWEST_STEP = 0.2  # s: a longer time step means that the times are not in seconds


class LogOptions(NamedTuple):
    """How to read a log. `columns` holds the --column options, and `torque_constants` are N·m/A at the joints."""

    columns: Mapping[str, str] = {}
    torque_constants: Sequence[float] = ()


class Log(NamedTuple):
    """A log in SI units: t, (N,), and q, dq and tau, (N, n). dq is None if the file has no speeds."""

    t: Array
    q: Array
    dq: Array | None
    tau: Array


def read_log(path: Path, robot: Robot, options: LogOptions) -> Log:
    if len(options.torque_constants) not in (0, 1, robot.dof) or not all(options.torque_constants):
        raise InputError(f"--torque-constants needs {robot.dof} numbers, or one for all, and none of them 0.")
    try:
        if is_bag(path):
            table = read_bag(path)
        elif path.is_dir() or path.suffix.lower() == ".npz":
            table = _table_of_trace(path)
        else:
            table = _with_joint_names(read_log_table(path))
        chosen = _choose_columns(table, robot, options)
        values = {key: _si_values(table, key, columns, robot) for key, columns in chosen.items()}
        efforts = _efforts(values, options)
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    q, dq = _in_radians(values["q"], values.get("dq"), robot)
    return Log(_in_seconds(values["t"][:, 0]), q, dq, efforts)


def _table_of_trace(path: Path) -> LogTable:
    trace = load_trace(path)
    if trace["tau_ext"].any():
        message = "the arm was pushed or touched something in this run, which is taken for its own dynamics."
        report(warning("external_force", message))
    headings = [f"{key}{number + 1}" for key in ("q", "dq", "tau") for number in range(trace["q"].shape[1])]
    return LogTable(["t", *headings], np.column_stack([trace[key] for key in ("t", "q", "dq", "tau")]).T)


def _with_joint_names(table: LogTable) -> LogTable:
    """Renames the column `position[2]` after the joint in `name[2]`, since ROS lists joints in no fixed order."""
    parts = [_INDEXED.fullmatch(heading) for heading in table.headings]
    names = {
        (part["stem"], part["index"]): next(filter(None, cells), "")
        for part, cells in zip(parts, table.columns)
        if part and part["field"] == "name"
    }
    if not names and any(part and "joint_states" in part["stem"] for part in parts):
        message = "the joints have no names, and ROS may list them in any order. --column sets it."
        report(warning("column_guess", message))
    headings = [
        f"{name}/{part['field']}" if part and (name := names.get((part["stem"], part["index"]))) else heading
        for part, heading in zip(parts, table.headings)
    ]
    return table._replace(headings=headings)


def _choose_columns(table: LogTable, robot: Robot, options: LogOptions) -> ColumnMap:
    """Decides which columns to read: those of --column, else by their headings, else by their order."""
    headings, width, dof = table.headings, len(table.columns), robot.dof
    mapped = mapped_columns(options.columns, headings, width, dof)
    found = find_columns(headings, robot.joint_names)
    if not headings and not mapped and width > 2 * dof and (width - 1) % dof == 0:
        keys = ("q", "tau") if width == 1 + 2 * dof else ("q", "dq", "tau")
        found = {"t": [0]} | {key: [*range(1 + k * dof, 1 + (k + 1) * dof)] for k, key in enumerate(keys)}
        message = f"its first columns are taken for t, {', '.join(keys)}. --column sets them."
        report(note("column_guess", f"has no header, so {message}"))
    if mapped.keys() & {"tau", "current"}:
        found = {key: columns for key, columns in found.items() if key not in ("tau", "current")}
    chosen = found | mapped
    for key, what in (("t", "the time"), ("q", "positions"), ("tau", "torques or currents")):
        if key not in chosen and not (key == "tau" and "current" in chosen):
            there = f"its headings begin {', '.join(headings[:8])}" if headings else "it has no header"
            raise InputError(
                f"no columns hold {what}{f' for just the {dof} joints of {robot.name}' * (key != 't')}; {there}. "
                f"Name them, as in --column t=1 --column q=2-{dof + 1} --column 'tau=torque_*'."
            )
    if "tau" in chosen and split_unit(table.heading(chosen["tau"][0]))[1] in _LOGGER_UNITS["current"]:
        chosen["current"] = chosen.pop("tau")
    if "current" in chosen and "tau" in chosen:
        del chosen["tau" if options.torque_constants else "current"]
    taken = {key: table.heading(chosen[key][0]) for key in chosen.keys() - mapped if headings}
    unusual = sorted(key for key, first in taken.items() if split_unit(first)[0] not in (key, f"{key}1"))
    if sources := ", ".join(f"{key} from '{taken[key]}'" for key in unusual):
        report(note("column_guess", f"reads {sources}, and so on. --column changes that."))
    return chosen


def _si_values(table: LogTable, key: str, columns: Sequence[int], robot: Robot) -> Array:
    scales = []
    for column, prismatic in zip(columns, robot.prismatic):
        unit = split_unit(heading := table.heading(column))[1]
        try:
            dimension = _DIMENSIONS.get(key, ("number", "number"))[1 if prismatic else 0]
            scales.append(_LOGGER_UNITS.get(key, {}).get(unit) or quantity(f"1 {unit}", dimension))
        except ValueError as error:
            raise InputError(f"column '{heading}': {error}.") from None
    values = np.column_stack([table.numbers(column) for column in columns])
    for column, numbers in zip(columns, values.T):
        if key != "dq" and np.isnan(numbers).all():  # speeds can come from the positions
            heading = table.heading(column)
            raise InputError(f"column '{heading}' holds no numbers. Log it, or name another with --column.")
    with np.errstate(over="ignore"):
        return values * scales


def _efforts(values: Mapping[str, Array], options: LogOptions) -> Array:
    if not options.torque_constants:
        if "tau" not in values:
            raise InputError("holds currents. Give --torque-constants: each joint's N·m/A, with its gear.")
        return values["tau"]
    if "current" not in values:
        reason = "as UR's ROS driver gives them, since --torque-constants is set"
        report(note("unit_guess", f"its efforts are taken for currents, {reason}."))
    with np.errstate(over="ignore"):
        return values.get("current", values.get("tau", np.nan)) * np.array(options.torque_constants)


def _in_seconds(t: Array) -> Array:
    steps = np.diff(t[np.isfinite(t)])
    if not (steps > 0).any() or (step := np.median(steps[steps > 0])) <= _SLOWEST_STEP:
        return t
    unit = "ms" if step < 200 else "µs" if step < 2e5 else "ns"
    report(note("unit_guess", f"its rows are {step:g} apart, so the time is taken to be in {unit}."))
    return t * _LOGGER_UNITS["t"][unit]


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
