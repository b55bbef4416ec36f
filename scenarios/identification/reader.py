"""Turns a log of any kind into times, positions and efforts in SI."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import pi
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.input.notes import note
from ...sim.input.units import Dimension, quantity
from ...sim.model import Robot
from ...sim.trace import load_trace
from .bags import is_bag, read_bag
from .headings import Places, find_columns, mapped_columns, split_unit
from .sheet import Sheet, read_sheet

Say = Callable[[str], None]

_DIMENSIONS: dict[str, tuple[Dimension, Dimension]] = {
    "t": ("time", "time"),
    "q": ("angle", "length"),
    "dq": ("angular speed", "speed"),
    "tau": ("torque", "force"),
}
# Those that only loggers write, by key.
_OTHER_UNITS = {
    "t": {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9},
    "tau": {"mNm": 1e-3},
    "current": {"A": 1, "mA": 1e-3},
}
_INDEXED = re.compile(r"(?P<stem>.*?)(?P<field>name|position|velocity|effort)[./\[]?(?P<index>\d+)\]?")
_SLOWEST_STEP = 0.2


class Reading(NamedTuple):
    """How to read logs. `columns` maps keys to places, and `torque_constants` are N·m/A at the joints."""

    columns: Mapping[str, str] = {}
    torque_constants: Sequence[float] = ()


class Log(NamedTuple):
    """t, (N,), and q, dq and tau, (N, n), with all the file's faults."""

    t: Array
    q: Array
    dq: Array | None
    tau: Array


def read_log(path: Path, robot: Robot, reading: Reading) -> Log:
    say = partial(note, place=str(path))
    if len(reading.torque_constants) not in (0, 1, robot.dof) or not all(reading.torque_constants):
        raise InputError(f"--torque-constants needs {robot.dof} numbers, or one for all, and none of them 0.")
    try:
        if is_bag(path):
            sheet = read_bag(path)
        elif path.is_dir() or path.suffix.lower() == ".npz":
            sheet = _sheet_of_trace(path, say)
        else:
            sheet = _with_names(read_sheet(path), say)
        places = _places(sheet, robot, reading, say)
        values = {key: _values(sheet, key, columns, robot) for key, columns in places.items()}
        efforts = _efforts(values, reading, say)
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    q, dq = _in_radians(values["q"], values.get("dq"), robot, say)
    return Log(_in_seconds(values["t"][:, 0], say), q, dq, efforts)


def _sheet_of_trace(path: Path, say: Say) -> Sheet:
    trace = load_trace(path)
    if trace["tau_ext"].any():
        say(
            "Warning: the arm was pushed or touched something in this run, which is taken for its own dynamics."
        )
    headings = [f"{key}{number + 1}" for key in ("q", "dq", "tau") for number in range(trace["q"].shape[1])]
    return Sheet(["t", *headings], np.column_stack([trace[key] for key in ("t", "q", "dq", "tau")]).T)


def _with_names(sheet: Sheet, say: Say) -> Sheet:
    """ROS lists joints in no fixed order, so `position[2]` takes the name that stands under `name[2]`."""
    parts = [_INDEXED.fullmatch(heading) for heading in sheet.headings]
    names = {
        (part["stem"], part["index"]): next(filter(None, cells), "")
        for part, cells in zip(parts, sheet.columns)
        if part and part["field"] == "name"
    }
    if not names and any(part and "joint_states" in part["stem"] for part in parts):
        say("Warning: the joints have no names, and ROS may list them in any order. --column sets it.")
    headings = [
        f"{name}/{part['field']}" if part and (name := names.get((part["stem"], part["index"]))) else heading
        for part, heading in zip(parts, sheet.headings)
    ]
    return sheet._replace(headings=headings)


def _places(sheet: Sheet, robot: Robot, reading: Reading, say: Say) -> Places:
    headings, width, dof = sheet.headings, len(sheet.columns), robot.dof
    mapped = mapped_columns(reading.columns, headings, width, dof)
    found = find_columns(headings, robot.joint_names)
    if not headings and not mapped and width > 2 * dof and (width - 1) % dof == 0:
        keys = ("q", "tau") if width == 1 + 2 * dof else ("q", "dq", "tau")
        found = {"t": [0]} | {key: [*range(1 + k * dof, 1 + (k + 1) * dof)] for k, key in enumerate(keys)}
        say(f"has no header, so its first columns are taken for t, {', '.join(keys)}. --column sets them.")
    if mapped.keys() & {"tau", "current"}:
        found = {key: columns for key, columns in found.items() if key not in ("tau", "current")}
    places = found | mapped
    for key, what in (("t", "the time"), ("q", "positions"), ("tau", "torques or currents")):
        if key not in places and not (key == "tau" and "current" in places):
            there = f"its headings begin {', '.join(headings[:8])}" if headings else "it has no header"
            raise InputError(
                f"no columns hold {what}{f' for just the {dof} joints of {robot.name}' * (key != 't')}; {there}. "
                f"Name them, as in --column t=1 --column q=2-{dof + 1} --column 'tau=torque_*'."
            )
    if "tau" in places and split_unit(sheet.heading(places["tau"][0]))[1] in _OTHER_UNITS["current"]:
        places["current"] = places.pop("tau")
    if "current" in places and "tau" in places:
        del places["tau" if reading.torque_constants else "current"]
    taken = {key: sheet.heading(places[key][0]) for key in places.keys() - mapped if headings}
    if unusual := [
        f"{key} from '{first}'"
        for key, first in sorted(taken.items())
        if split_unit(first)[0] not in (key, f"{key}1")
    ]:
        say(f"reads {', '.join(unusual)}, and so on. --column changes that.")
    return places


def _values(sheet: Sheet, key: str, columns: Sequence[int], robot: Robot) -> Array:
    scales = []
    for column, slides in zip(columns, robot.prismatic):
        unit = split_unit(heading := sheet.heading(column))[1]
        try:
            dimension = _DIMENSIONS.get(key, ("number", "number"))[1 if slides else 0]
            scales.append(_OTHER_UNITS.get(key, {}).get(unit) or quantity(f"1 {unit}", dimension))
        except ValueError as error:
            raise InputError(f"column '{heading}': {error}.") from None
    values = np.column_stack([sheet.numbers(column) for column in columns])
    for column, numbers in zip(columns, values.T):
        if key != "dq" and np.isnan(numbers).all():  # speeds can come from the positions
            raise InputError(
                f"column '{sheet.heading(column)}' holds no numbers. Log it, or name another with --column."
            )
    with np.errstate(over="ignore"):
        return values * scales


def _efforts(values: Mapping[str, Array], reading: Reading, say: Say) -> Array:
    if not reading.torque_constants:
        if "tau" not in values:
            raise InputError("holds currents. Give --torque-constants: each joint's N·m/A, with its gear.")
        return values["tau"]
    if "current" not in values:
        say(
            "its efforts are taken for currents, as UR's ROS driver gives them, since --torque-constants is set."
        )
    with np.errstate(over="ignore"):
        return values.get("current", values.get("tau", np.nan)) * np.array(reading.torque_constants)


def _in_seconds(t: Array, say: Say) -> Array:
    steps = np.diff(t[np.isfinite(t)])
    if not (steps > 0).any() or (step := np.median(steps[steps > 0])) <= _SLOWEST_STEP:
        return t
    unit = "ms" if step < 200 else "µs" if step < 2e5 else "ns"
    say(f"its rows are {step:g} apart, so the time is taken to be in {unit}.")
    return t * _OTHER_UNITS["t"][unit]


def _in_radians(q: Array, dq: Array | None, robot: Robot, say: Say) -> tuple[Array, Array | None]:
    """Most joints far beyond their range show degrees, or millimetres."""
    finite = q[np.isfinite(q).all(axis=1)]
    reach = np.minimum(np.maximum(abs(robot.lower), abs(robot.upper)), 4 * pi)
    if not len(finite) or (np.percentile(abs(finite), 90, axis=0) > 2 * reach).mean() < 0.5:
        return q, dq
    say("its positions are far beyond the joints' ranges, so they are taken to be in degrees, or mm.")
    scale = np.where(robot.prismatic, 1e-3, pi / 180)
    return q * scale, None if dq is None else dq * scale
