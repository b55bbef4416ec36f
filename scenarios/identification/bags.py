"""Reads the joint states of a ROS bag."""

from pathlib import Path
from typing import Any

import numpy as np

from ...sim.diagnostics import note
from ...sim.errors import InputError
from ...sim.input.notes import report
from .log_table import LogTable

_MESSAGE_TYPE, _TOPIC = "sensor_msgs/msg/JointState", "/joint_states"
_FIELDS = ("position", "velocity", "effort")


def is_bag(path: Path) -> bool:
    return path.suffix.lower() in (".mcap", ".db3", ".bag") or (path / "metadata.yaml").is_file()


def read_bag(path: Path) -> LogTable:
    """Returns the columns `time`, `JOINT/position` and so on. A joint that a message lacks has NaN in that row."""
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(f"{path}: reading a bag needs: pip install 'armrig[bags]'") from None
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as bag:
            states = [each for each in bag.connections if each.msgtype == _MESSAGE_TYPE]
            topic = _choose_topic(path, sorted({each.topic for each in states}))
            messages = bag.messages([each for each in states if each.topic == topic])
            rows = [_row(bag.deserialize(data, _MESSAGE_TYPE), received) for _, received, data in messages]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: cannot be read as a bag ({error}). Try 'ros2 bag reindex'.") from None
    if not rows:
        raise InputError(f"{path}: {topic} has no messages. Record it again.")
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return LogTable(headings, np.array([[row.get(heading, np.nan) for row in rows] for heading in headings]))


def _choose_topic(path: Path, topics: list[str]) -> str:
    if not topics:
        raise InputError(f"{path}: holds no JointState messages. Record {_TOPIC}.")
    chosen = _TOPIC if _TOPIC in topics else topics[0]
    if len(topics) > 1:
        report(note("unused_input", f"{chosen} is read, of {', '.join(topics)}."))
    return chosen


def _row(message: Any, received: int) -> dict[str, float]:
    stamp = message.header.stamp
    row = {"time": stamp.sec + 1e-9 * stamp.nanosec or 1e-9 * received}
    for field in _FIELDS:
        row |= {f"{name}/{field}": value for name, value in zip(message.name, getattr(message, field))}
    return row
