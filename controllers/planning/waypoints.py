"""Turns a spreadsheet's waypoints into the moves of a program."""

from collections.abc import Iterator
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.frames import Array, rpy_of
from ...sim.errors import unknown
from ...sim.input.units import Dimension
from ...sim.model import Robot
from .joint_tables import joint_columns, read_joint_table

_POSITION: dict[str, Dimension] = {"x": "length", "y": "length", "z": "length"}
_RPY: dict[str, Dimension] = {"roll": "angle", "pitch": "angle", "yaw": "angle"}
_OPTIONAL: dict[str, Dimension] = {"speed": "speed", "wait": "time"}
_KINDS = ("joint", "line", "via", "arc")


def pose_goal(robot: Robot, q: Array) -> dict[str, Any]:
    """The keys of a line or an arc that ends where the joint values q put the tool."""
    pose = robot.fk(q)
    return {
        "to": pose[:3, 3].tolist(),
        "rpy": rpy_of(pose).tolist() if robot.chain.steered_axes == 6 else None,
    }


def read_waypoints(path: Path, robot: Robot) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each move, with its line. Rows hold q1 … qn, or x y z and perhaps roll pitch yaw."""
    joints = joint_columns(robot)
    table = read_joint_table(path, robot, [*_POSITION, *_RPY, *_OPTIONAL, "move"])
    in_joints = any(name in table for name in joints)
    goal = joints if in_joints else _POSITION | (_RPY if any(name in table for name in _RPY) else {})
    optional: dict[str, Dimension] = {name: kind for name, kind in _OPTIONAL.items() if name in table}
    kinds = table.texts("move") if "move" in table else [""] * len(table.lines)
    via = None
    for line, kind, row in zip(table.lines, kinds, table.numbers(goal | optional, optional).tolist()):
        values = row[: len(goal)]
        extras = {name: value for name, value in zip(optional, row[len(goal) :]) if not isnan(value)}
        kind = kind.lower() or ("arc" if via else "joint" if in_joints else "line")
        if kind not in _KINDS:
            raise table.error(line, unknown("move", kind, _KINDS))
        if (kind == "arc") != (via is not None) or (kind == "via" and line == table.lines[-1]):
            raise table.error(line, "an arc takes two rows: one 'via', then one 'arc'.")
        pose = (
            pose_goal(robot, np.array(values)) if in_joints else {"to": values[:3], "rpy": values[3:] or None}
        )
        if kind == "via":
            if extras.get("wait"):
                raise table.error(line, "an arc does not stop at its 'via'; move the wait to another row.")
            via = pose["to"]
            continue
        if kind == "joint":
            move = {"to": values} if in_joints else {"position": pose["to"], "rpy": pose["rpy"]}
        else:
            move = pose | {"via": via} if via else pose
            if "speed" in extras:
                move["speed"] = extras["speed"]
        via = None
        yield line, {"type": kind, **move}
        if extras.get("wait"):
            yield line, {"type": "wait", "duration": extras["wait"]}
