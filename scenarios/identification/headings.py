"""Finds which of a log's columns hold the time, and each joint's position, speed and effort."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from ...sim.errors import InputError, unknown
from ...sim.input.units import dimension_of

Words = tuple[str, ...]
Places = dict[str, list[int]]

# The first kind that has one of a heading's words is its kind.
_KINDS = {
    "tau": {"tau", "torque", "torques", "trq", "effort", "efforts", "moment", "τ"},
    "current": {"current", "currents", "cur", "curr", "i", "amps"},
    "dq": {"dq", "qd", "qdot", "dot", "vel", "velocity", "velocities", "speed", "omega"},
    "q": {"q", "pos", "position", "positions", "angle", "angles", "theta", "θ", "j", "a", "axis"},
}
KEYS = ("t", *reversed(_KINDS))
_NOT_MEASURED = {
    *("target", "ref", "reference", "d", "des", "desired", "cmd", "command", "commanded", "setpoint"),
    *("ext", "external", "tcp", "tool", "error", "window", "acc", "accel", "ddot", "temp", "gravity"),
}
_TIMES = ("t", "time", "timestamp", "stamp", "seconds", "secs", "sec")
_UNIT = re.compile(
    r"(?P<name>.*?)\s*[(\[]\s*(?P<unit>[^()\[\]\d][^()\[\]]*)[)\]]|(?P<stem>.*)[_ ](?P<tail>[^_ ]+)"
)


def split_unit(heading: str) -> tuple[str, str]:
    """The name, and the unit that stands in brackets or after an underscore."""
    if match := _UNIT.fullmatch(heading):
        if match["unit"]:
            return match["name"], match["unit"].strip()
        if dimension_of(match["tail"]) != "number" or match["tail"] in ("mA", "us", "ns"):
            return match["stem"], match["tail"]
    return heading, ""


def find_columns(headings: Sequence[str], joints: Sequence[str]) -> Places:
    """The columns, counted from 0, of each key that every joint has. Joints go by name, or else by number."""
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

    places: Places = {}
    for (numbered, words), columns in sorted(groups.items(), key=lambda group: _preference(*group[0])):
        kind = next((kind for kind, known in _KINDS.items() if known & {*words}), None if words else "q")
        first = int(numbered and 0 not in columns)
        if kind and not _NOT_MEASURED & {*words} and sorted(columns) == [*range(first, first + len(joints))]:
            places.setdefault(kind, [columns[number] for number in sorted(columns)])
    return places | _time(headings)


def mapped_columns(mapping: Mapping[str, str], headings: Sequence[str], width: int, dof: int) -> Places:
    """Each value is a list with commas: of headings, patterns with *, numbers from 1, or ranges such as 2-7."""
    places: Places = {}
    for key, where in mapping.items():
        if key not in KEYS:
            raise InputError(f"--column: {unknown('key', key, KEYS)}")
        places[key] = [
            column for part in where.split(",") for column in _matches(part.strip(), headings, width)
        ]
        if len(places[key]) != (wanted := 1 if key == "t" else dof):
            raise InputError(f"--column {key}={where} names {len(places[key])} columns; it needs {wanted}.")
    return places


def _matches(part: str, headings: Sequence[str], width: int) -> list[int]:
    exact = [column for column, heading in enumerate(headings) if part in (heading, split_unit(heading)[0])]
    if not exact and (span := re.fullmatch(r"(\d+)(?:\s*[-:]\s*(\d+))?", part)):
        first, last = int(span[1]), int(span[2] or span[1])
        if not 1 <= first <= last <= width:
            raise InputError(f"--column: '{part}' is not among the columns 1 to {width}.")
        return list(range(first - 1, last))
    if found := exact or [column for column, heading in enumerate(headings) if fnmatchcase(heading, part)]:
        return found
    raise InputError(f"--column: {unknown('heading', part, headings)}")


def _words(text: str) -> Words:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    return tuple(word for word in re.findall(r"[^\W\d_]+|\d+", spaced) if word != "joint")


def _without(words: Words, part: Words) -> Words | None:
    starts = (start for start in range(len(words)) if part and words[start : start + len(part)] == part)
    return next((words[:start] + words[start + len(part) :] for start in starts), None)


def _preference(numbered: bool, words: Words) -> tuple[bool, bool, bool, int]:
    return numbered, not words, not {"actual", "measured", "meas"} & {*words}, len(words)


def _time(headings: Sequence[str]) -> Places:
    """A message's own stamp is preferred to the time at which it was received."""
    words = [_words(split_unit(heading)[0]) for heading in headings]
    stamps = [column for column, each in enumerate(words) if each[-2:] == ("header", "stamp")]
    stamps = [column for column in stamps if "states" in words[column]] or stamps
    named = [words.index((name,)) for name in _TIMES if (name,) in words]
    loose = [column for column, each in enumerate(words) if {"time", "timestamp"} & {*each}]
    return {"t": found[:1]} if (found := stamps + named + loose) else {}
