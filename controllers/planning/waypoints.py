"""Turns a spreadsheet's waypoints into the moves of a program."""

from collections.abc import Iterator
from math import isnan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array, rpy_of
from ...sim.diagnostics import note
from ...sim.errors import unknown
from ...sim.input import orientation_columns as orientation
from ...sim.input.csv_table import Table
from ...sim.input.units import Dimension
from ...sim.model import Robot
from .joint_tables import joint_columns, read_joint_table

_POSITION: dict[str, Dimension] = {"x": "length", "y": "length", "z": "length"}
_PATH_COLUMNS: dict[str, Dimension] = {"speed": "speed", "acceleration": "acceleration"}
_GRIP_COLUMNS: dict[str, Dimension] = {"grip_width": "length", "grip_force": "force"}
_OPTIONAL: dict[str, Dimension] = {**_PATH_COLUMNS, **_GRIP_COLUMNS, "wait": "time", "time": "time"}
_ALIASES = {
    **orientation.ALIASES,
    **{f"{stem}{axis}": axis for stem in ("position", "pos") for axis in _POSITION},
    **dict.fromkeys(("velocity", "vel", "feed", "feed_rate"), "speed"),
    **dict.fromkeys(("acc", "accel"), "acceleration"),
    **dict.fromkeys(("dwell", "dwell_time", "pause", "wait_time"), "wait"),
    **dict.fromkeys(("t", "timestamp", "time_from_start"), "time"),
}
_KINDS = ("joint", "line", "via", "arc")


class Waypoint(NamedTuple):
    """A move's keys, its line in the file, and the time at which it ends if that is given."""

    line: int
    move: dict[str, Any]
    time: float | None = None


def pose_goal(robot: Robot, q: Array) -> dict[str, Any]:
    """The keys of a line or an arc that ends where the joint values q put the tool."""
    pose = robot.fk(q)
    rpy = rpy_of(pose).tolist() if robot.chain.controlled_axes == 6 else None
    return {"to": pose[:3, 3].tolist(), "rpy": rpy}


def read_waypoints(path: Path, robot: Robot) -> Iterator[Waypoint]:
    """The moves of a CSV table whose rows hold either q1 … qn, or x y z and perhaps an orientation."""
    others = [*_POSITION, *orientation.COLUMNS, *_OPTIONAL, "move"]
    table = read_joint_table(path, robot, others, (), **_ALIASES)
    joints, angles = _goal_columns(table, robot)
    goal = joints or _POSITION | angles
    optional: dict[str, Dimension] = {name: kind for name, kind in _OPTIONAL.items() if name in table}
    kinds = table.texts("move") if "move" in table else [""] * len(table.lines)
    goals, options = np.hsplit(table.numbers(goal | optional, optional), [len(goal)])
    rotations = orientation.rotations(table, angles, goals[:, 3:]) if angles else []
    rpys = [rpy_of(each).tolist() for each in rotations]
    via, unused = None, {}
    for row, (line, kind, values) in enumerate(zip(table.lines, kinds, goals.tolist())):
        extras = {name: value for name, value in zip(optional, options[row].tolist()) if not isnan(value)}
        time, wait = extras.pop("time", None), extras.pop("wait", 0)
        grip = {name.removeprefix("grip_"): extras.pop(name) for name in _GRIP_COLUMNS if name in extras}
        if grip and "width" not in grip:
            unused.setdefault("'grip_force' is not used in a row without a 'grip_width'.", line)
        kind = kind.lower() or ("arc" if via else "joint" if joints else "line")
        if kind not in _KINDS:
            raise table.error(line, unknown("move", kind, _KINDS))
        if (kind == "arc") != (via is not None) or (kind == "via" and line == table.lines[-1]):
            raise table.error(line, "an arc takes two rows: one 'via', then one 'arc'.")
        if kind == "line" and time == 0:
            kind = "joint"  # it is where the arm starts, and no path leads there
        if kind in ("joint", "via") or time is not None:
            rows = f"a '{kind}' row" if time is None else "a row with a time"
            unused = {f"'{name}' is not used in {rows}.": line for name in extras} | unused
            extras = {}
        if joints:
            pose = {} if kind == "joint" else pose_goal(robot, goals[row])
        else:
            pose = {"to": values[:3], "rpy": rpys[row] if angles else None}
        if kind == "via":
            if wait or "width" in grip:
                stop = "wait" if wait else "grip"
                raise table.error(line, f"an arc does not stop at its 'via'; move the {stop} to another row.")
            if time is not None:
                raise table.error(line, "an arc cannot be timed at its 'via'; leave this row's time empty.")
            if angles and rpys[row] != rpys[row + 1]:
                unused.setdefault("the orientation is not used in a 'via' row: the tool turns evenly.", line)
            via = pose["to"]
            continue
        if kind == "joint":
            move = {"to": values} if joints else {"position": pose["to"], "rpy": pose["rpy"]}
        else:
            move = pose | extras | ({"via": via} if via else {})
        via = None
        yield Waypoint(line, {"type": kind, **move}, time)
        if "width" in grip:
            yield Waypoint(line, {"type": "grip", **grip})
        if wait:
            yield Waypoint(line, {"type": "wait", "duration": wait})
    for message, line in unused.items():
        table.report(note("unused_input", message), line)


def _goal_columns(table: Table, robot: Robot) -> tuple[dict[str, Dimension], dict[str, Dimension]]:
    """The table's joint columns and its orientation columns. At least one of the two is empty."""
    joints = joint_columns(robot)
    given = [name for name in joints if name in table]
    # Beside a position, a few of q1 … qn may well be a quaternion.
    if given and ("x" not in table or (len(given) == len(joints) and not table.has_heading("q0"))):
        table.report_unused([*_POSITION, *orientation.COLUMNS], "the joint values are")
        return joints, {}
    angles = orientation.orientation_columns(table)
    return (joints, {}) if given else ({}, angles)
