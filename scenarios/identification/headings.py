"""Finds which of a log's columns hold the time, and each joint's position, speed and effort."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from ...sim.errors import InputError, unknown
from ...sim.input.units import dimension_of

Words = tuple[str, ...]
ColumnMap = dict[str, list[int]]  # for each of KEYS, its columns in the joints' order, counted from 0

# The words that name each quantity. A heading belongs to the first quantity that shares a word with it.
_QUANTITY_WORDS = {
    "tau": {"tau", "torque", "torques", "trq", "effort", "efforts", "moment", "τ"},
    "current": {"current", "currents", "cur", "curr", "i", "amps"},
    "dq": {"dq", "qd", "qdot", "dot", "vel", "velocity", "velocities", "speed", "omega"},
    "q": {"q", "pos", "position", "positions", "angle", "angles", "theta", "θ", "j", "a", "axis"},
}
KEYS = ("t", *reversed(_QUANTITY_WORDS))
_NOT_MEASURED = {
    *("target", "ref", "reference", "d", "des", "desired", "cmd", "command", "commanded", "setpoint"),
    *("ext", "external", "tcp", "tool", "error", "window", "acc", "accel", "ddot", "temp", "gravity"),
}
_TIMES = ("t", "time", "timestamp", "stamp", "seconds", "secs", "sec")
_UNIT = re.compile(
    r"(?P<name>.*?)\s*[(\[]\s*(?P<unit>[^()\[\]\d][^()\[\]]*)[)\]]|(?P<stem>.*)[_ ](?P<tail>[^_ ]+)"
)


def split_unit(heading: str) -> tuple[str, str]:
    """Splits a heading such as `q1 (deg)` or `q1_deg` into its name and its unit, which is "" if there is none."""
    if match := _UNIT.fullmatch(heading):
        if match["unit"]:
            return match["name"], match["unit"].strip()
        if dimension_of(match["tail"]) != "number" or match["tail"] in ("mA", "us", "ns"):
            return match["stem"], match["tail"]
    return heading, ""


def find_columns(headings: Sequence[str], joints: Sequence[str]) -> ColumnMap:
    """Finds the columns of each quantity that all joints have. Headings match joints by name, or else by number."""
    # Headings that differ only in the joint form a group: (whether by number, the other words) -> {joint: column}.
    groups: defaultdict[tuple[bool, Words], dict[int, int]] = defaultdict(dict)
    names = sorted(enumerate(map(_words, joints)), key=lambda pair: -len(pair[1]))
    for column, words in enumerate(_words(split_unit(heading)[0]) for heading in headings):
        for joint, name in names:
            if not "".join(name).isdigit() and (rest := _without(words, name)) is not None:
                groups[False, rest].setdefault(joint, column)
                break
        if numbers := [word for word in words if word.isdecimal()]:
            rest = _without(words[::-1], (numbers[-1],)) or ()
            groups[True, rest[::-1]].setdefault(int(numbers[-1]), column)

    chosen: ColumnMap = {}
    for (numbered, words), columns in sorted(groups.items(), key=lambda group: _preference(*group[0])):
        kind = next(
            (kind for kind, known in _QUANTITY_WORDS.items() if known & {*words}), None if words else "q"
        )
        first = int(numbered and 0 not in columns)
        if kind and not _NOT_MEASURED & {*words} and sorted(columns) == [*range(first, first + len(joints))]:
            chosen.setdefault(kind, [columns[number] for number in sorted(columns)])
    return chosen | _time_column(headings)


def mapped_columns(mapping: Mapping[str, str], headings: Sequence[str], width: int, dof: int) -> ColumnMap:
    """Reads the --column options. A value lists headings, patterns with *, numbers from 1, or ranges such as 2-7."""
    chosen: ColumnMap = {}
    for key, where in mapping.items():
        if key not in KEYS:
            raise InputError(f"--column: {unknown('key', key, KEYS)}")
        parts = [part.strip() for part in where.split(",")]
        chosen[key] = [column for part in parts for column in _matching_columns(part, headings, width)]
        if len(chosen[key]) != (wanted := 1 if key == "t" else dof):
            raise InputError(f"--column {key}={where} names {len(chosen[key])} columns; it needs {wanted}.")
    return chosen


def _matching_columns(part: str, headings: Sequence[str], width: int) -> list[int]:
    exact = [column for column, heading in enumerate(headings) if part in (heading, split_unit(heading)[0])]
    if not exact and (span := re.fullmatch(r"(\d+)(?:\s*[-:]\s*(\d+))?", part)):
        first, last = int(span[1]), int(span[2] or span[1])
        if not 1 <= first <= last <= width:
            raise InputError(f"--column: '{part}' is not among the columns 1 to {width}.")
        return list(range(first - 1, last))
    if matches := exact or [column for column, heading in enumerate(headings) if fnmatchcase(heading, part)]:
        return matches
    raise InputError(f"--column: {unknown('heading', part, headings)}")


def _words(text: str) -> Words:
    """Splits a heading into lower-case words and numbers: `Joint1_actualPos` gives 1, actual, pos."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    return tuple(word for word in re.findall(r"[^\W\d_]+|\d+", spaced) if word != "joint")


def _without(words: Words, part: Words) -> Words | None:
    """Returns `words` without the first run that equals `part`, or None if there is no such run."""
    starts = (start for start in range(len(words)) if part and words[start : start + len(part)] == part)
    return next((words[:start] + words[start + len(part) :] for start in starts), None)


def _preference(numbered: bool, words: Words) -> tuple[bool, bool, bool, int]:
    """The sort key of a group of headings: joints by name first, then measured values, then the fewest words."""
    return numbered, not words, not {"actual", "measured", "meas"} & {*words}, len(words)


def _time_column(headings: Sequence[str]) -> ColumnMap:
    """Finds the time's column. A ROS message's own stamp is preferred to the time at which it was received."""
    words = [_words(split_unit(heading)[0]) for heading in headings]
    stamps = [column for column, each in enumerate(words) if each[-2:] == ("header", "stamp")]
    stamps = [column for column in stamps if "states" in words[column]] or stamps
    named = [words.index((name,)) for name in _TIMES if (name,) in words]
    loose = [column for column, each in enumerate(words) if {"time", "timestamp"} & {*each}]
    return {"t": matches[:1]} if (matches := stamps + named + loose) else {}
