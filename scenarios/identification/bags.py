"""Reads the joint states of a ROS bag."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.diagnostics import note, warning
from ...sim.errors import InputError, unknown
from ...sim.input.notes import report
from ...sim.input.sheet import Sheet
from .headings import find_candidates, words_of

_MESSAGE_TYPE, _TOPIC = "sensor_msgs/msg/JointState", "/joint_states"
_FIELDS = ("position", "velocity", "effort")
_COMMAND_WORDS = {"command", "commands", "cmd", "desired", "target", "goal", "reference", "setpoint"}


def is_bag(path: Path) -> bool:
    return path.suffix.lower() in (".mcap", ".db3", ".bag") or (path / "metadata.yaml").is_file()


def read_bag(path: Path, joints: Sequence[str], topic: str | None) -> Sheet:
    """Returns the columns `time`, `JOINT/position` and so on. A joint that a message lacks has NaN in that row.

    With no `topic`, it reads the one that best describes these `joints`.
    """
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(f"{path}: reading a bag needs: pip install 'armrig[bags]'") from None
    rows: defaultdict[str, list[dict[str, float]]] = defaultdict(list)
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as bag:
            states = [each for each in bag.connections if each.msgtype == _MESSAGE_TYPE]
            if not (topics := sorted({each.topic for each in states})):
                raise InputError(f"{path}: holds no JointState messages. Record {_TOPIC}.")
            wanted = [each for each in states if not topic or each.topic.strip("/") == topic.strip("/")]
            if not wanted:
                raise InputError(f"{path}: --topic: {unknown('JointState topic', str(topic), topics)}")
            for connection, received, data in bag.messages(wanted):
                rows[connection.topic].append(_row(bag.deserialize(data, _MESSAGE_TYPE), received))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: cannot be read as a bag ({error}). Try 'ros2 bag reindex'.") from None
    if not rows:
        raise InputError(f"{path}: {topic or topics[0]} has no messages. Record it again.")
    sheets = {name: _sheet(path, rows[name]) for name in sorted(rows)}
    return sheets[_choose_topic(sheets, joints)]


def _sheet(path: Path, rows: Sequence[Mapping[str, float]]) -> Sheet:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return Sheet(
        path, headings, [np.array([row.get(heading, np.nan) for row in rows]) for heading in headings]
    )


def _choose_topic(sheets: Mapping[str, Sheet], joints: Sequence[str]) -> str:
    merits = {topic: _merit(topic, sheet, joints) for topic, sheet in sheets.items()}
    chosen = max(sheets, key=lambda topic: (merits[topic], len(sheets[topic].columns[0]), topic == _TOPIC))
    if others := [topic for topic in sheets if topic != chosen]:
        message = f"reads the topic {chosen}, and leaves {', '.join(others)}. --topic changes that."
        if chosen != _TOPIC and merits[chosen] in [merits[topic] for topic in others]:
            report(warning("column_guess", f"more than one topic could be this arm's. It {message}"))
        else:
            report(note("unused_input", message))
    return chosen


def _merit(topic: str, sheet: Sheet, joints: Sequence[str]) -> tuple[bool, ...]:
    """The sort key of a topic: it has the arm's positions, has efforts, is no command, and names the joints."""
    best = {kind: found[0] for kind, found in find_candidates(sheet.headings, joints).items()}
    efforts = [sheet.columns[column] for column in best["tau"].columns] if "tau" in best else []
    has_efforts = bool(np.nan_to_num(np.array(efforts)).any())
    by_name = "q" in best and not best["q"].by_number
    return "q" in best, has_efforts, not _COMMAND_WORDS & {*words_of(topic)}, by_name


def _row(message: Any, received: int) -> dict[str, float]:
    stamp = message.header.stamp
    row = {"time": stamp.sec + 1e-9 * stamp.nanosec or 1e-9 * received}
    for field in _FIELDS:
        row |= {f"{name}/{field}": value for name, value in zip(message.name, getattr(message, field))}
    return row
