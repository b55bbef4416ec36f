"""Finds which of a log's columns hold the time, and each joint's position, speed and effort."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from ...sim.errors import InputError, unknown
from ...sim.input.cells import split_unit

Words = tuple[str, ...]
ColumnMap = dict[str, list[int]]  # for each of KEYS, its columns in the joints' order, counted from 0

# The words that name each quantity. A heading belongs to the first quantity that shares a word with it.
_QUANTITY_WORDS = {
    "tau": {"tau", "torque", "torques", "trq", "effort", "efforts", "moment", "τ"},
    "current": {"current", "currents", "cur", "curr", "i", "amps"},
    "dq": {"dq", "qd", "qdot", "dot", "vel", "velocity", "velocities", "speed", "omega", "qvel", "speeds"},
    "q": {"q", "pos", "position", "positions", "angle", "angles", "theta", "θ", "qpos"},
}
KEYS = ("t", *reversed(_QUANTITY_WORDS))
_NOT_MEASURED = {
    *("target", "ref", "reference", "d", "des", "desired", "cmd"),
    *("command", "commanded", "setpoint", "ext", "external", "tcp", "tool"),
    *("error", "window", "acc", "accel", "ddot", "temp", "gravity"),
    *("cartesian", "cart", "ee", "eef", "ft", "force", "wrench"),
    *("friction", "limit", "limits", "offset", "bias"),
}
_MODELLED = {
    *("model", "modelled", "modeled", "est", "estimate", "estimated", "pred"),
    *("predicted", "calc", "calculated", "computed", "nominal", "expected", "sim"),
    *("simulated", "ff", "feedforward", "demand", "goal", "set", "hat"),
}
_MEASURED = {
    *("actual", "act", "measured", "meas", "msr", "sensor", "sensors"),
    *("sensed", "feedback", "fb", "real"),
}
_JOINT_WORDS = {"j", "a", "axis"}  # alone, as in J1, they head positions
_TIMES = ("t", "time", "timestamp", "stamp", "seconds", "secs", "sec", "times", "timestamps", "ts")
_SECONDS = ("sec", "secs", "seconds", "s")
# The names of a time stamp's second part, and how many of its units make a second.
_FRACTIONS: dict[str, float] = dict.fromkeys(
    ("nanosec", "nanosecs", "nanoseconds", "nanos", "nsec", "nsecs", "ns"), 1e9
)
_FRACTIONS |= dict.fromkeys(("usec", "usecs", "microsec", "microseconds", "us"), 1e6)
_MOST_FINGERS = 2  # the most numbered columns after the arm's that are taken for a gripper's


class Candidate(NamedTuple):
    """A set of columns, one for each joint in the arm's order, whose headings differ only in the joint.

    `words` are what the headings share. `surplus` are columns with further numbers, such as a gripper's.
    """

    columns: list[int]
    words: Words
    by_number: bool
    surplus: list[int]

    @property
    def is_excluded(self) -> bool:
        """Whether the headings name a command, or something other than a joint's own state."""
        return bool(_NOT_MEASURED & {*self.words})

    @property
    def is_modelled(self) -> bool:
        return bool(_MODELLED & {*self.words})

    @property
    def is_named(self) -> bool:
        """Whether the headings say which quantity they hold, unlike `J1` or `elbow`."""
        return quantity_named(self.words) is not None

    def rank(self) -> tuple[int, ...]:
        """Returns a sort key that puts the best candidate first.

        In order of weight, it prefers: no command, no model's value, joints by name, a named quantity, no surplus
        columns, a word such as "measured", and the fewest words.
        """
        doubts = self.is_excluded, self.is_modelled, self.by_number, not self.is_named, bool(self.surplus)
        return *doubts, not _MEASURED & {*self.words}, len(self.words)


def quantity_named(words: Words) -> str | None:
    """Returns the one of KEYS, other than the time, that these words name."""
    return next((kind for kind, known in _QUANTITY_WORDS.items() if known & {*words}), None)


def find_candidates(headings: Sequence[str], joints: Sequence[str]) -> dict[str, list[Candidate]]:
    """Finds each quantity's sets of columns, the best first. Headings match joints by name, or else by number."""
    # (whether by number, the shared words, which repeat of a heading) -> {joint or number: column}
    groups: defaultdict[tuple[bool, Words, int], dict[int, int]] = defaultdict(dict)
    for column, heading in enumerate(headings):
        words, repeat = _all_words(split_unit(heading)[0]), headings[:column].count(heading)
        if named := _joint_in(heading, joints):
            groups[False, named[1], repeat].setdefault(named[0], column)
        if numbers := [word for word in words if word.isdecimal()]:
            rest = _without(words[::-1], (numbers[-1],)) or ()
            groups[True, rest[::-1], repeat].setdefault(int(numbers[-1]), column)

    candidates: defaultdict[str, list[Candidate]] = defaultdict(list)
    for (by_number, words, _), columns in groups.items():
        first, shared = int(by_number and 0 not in columns), _without_joint(words)
        kind = quantity_named(shared) or ("q" if _JOINT_WORDS & {*shared} or not shared else None)
        fits = len(joints) <= len(columns) <= len(joints) + _MOST_FINGERS
        if kind and fits and sorted(columns) == [*range(first, first + len(columns))]:
            ordered = [columns[number] for number in sorted(columns)]
            own, surplus = ordered[: len(joints)], ordered[len(joints) :]
            if (
                by_number
                and first
                and {"joint", *_JOINT_WORDS} & {*words}
                and (order := numbers_in_names(joints))
            ):
                own = [columns[number] for number in order]
            candidates[kind].append(Candidate(own, shared, by_number, surplus))
    return {kind: _distinct(sorted(found, key=Candidate.rank)) for kind, found in candidates.items()}


def numbers_in_names(joints: Sequence[str]) -> list[int]:
    """Returns the numbers in the joints' names, if they are 1 to n but out of order, as 1, 2, 7, 3…; else nothing."""
    numbers = [int(found[-1]) for name in joints if (found := re.findall(r"\d+", name))]
    return numbers if numbers != sorted(numbers) == [*range(1, len(joints) + 1)] else []


def time_columns(headings: Sequence[str]) -> list[int]:
    """Finds the columns that may hold the time, the best first. A ROS message's own stamp beats its arrival time."""
    words = [words_of(split_unit(heading)[0]) for heading in headings]
    stems = [each[:-1] if each[1:] and each[-1] in _SECONDS else each for each in words]
    stamps = [column for column, each in enumerate(stems) if each[-2:] == ("header", "stamp")]
    stamps.sort(key=lambda column: ("states" not in words[column], bool(parts_per_second(headings[column]))))
    named = [column for name in _TIMES for column, each in enumerate(stems) if each == (name,)]
    loose = [column for column, each in enumerate(stems) if {"time", "timestamp", "stamp"} & {*each}]
    nested = [column for column, each in enumerate(stems) if each[-1:] == ("t",)]
    paired = [column for column in range(len(headings)) if fraction_column(headings, column) is not None]
    return list(dict.fromkeys(stamps + named + paired + loose + nested))


def fraction_column(headings: Sequence[str], seconds: int) -> int | None:
    """Finds the column of nanoseconds or microseconds that is headed like the column of `seconds`."""
    words = words_of(headings[seconds])
    stem = words[:-1] if words and words[-1] in _SECONDS else words
    if stem == words and not (len(words) == 1 and words[0] in _TIMES):
        return None
    others = (column for column, heading in enumerate(headings) if parts_per_second(heading))
    return next((column for column in others if words_of(headings[column])[:-1] in (stem, ())), None)


def parts_per_second(heading: str) -> float | None:
    """Returns 1e9 for a heading that names nanoseconds, and 1e6 for microseconds."""
    return _FRACTIONS.get("".join(words_of(heading)[-1:]))


def mapped_columns(
    mapping: Mapping[str, str], headings: Sequence[str], width: int, joints: Sequence[str]
) -> ColumnMap:
    """Reads the --column options. A value lists headings, patterns with *, numbers from 1, or ranges such as 2-7."""
    chosen: ColumnMap = {}
    for key, where in mapping.items():
        if key not in KEYS:
            raise InputError(f"--column: {unknown('key', key, KEYS)}")
        parts = [part.strip() for part in where.split(",")]
        chosen[key] = [column for part in parts for column in _matching_columns(part, headings, width)]
        if len(parts) == 1 and not re.fullmatch(r"[\d\s:-]+", parts[0]):
            chosen[key] = _in_joint_order(chosen[key], headings, joints)
        wanted = 1 if key == "t" else len(joints)
        is_stamp = key == "t" and len(parts) == len(chosen[key]) == 2  # seconds and nanoseconds
        if len(chosen[key]) != wanted and not is_stamp:
            raise InputError(f"--column {key}={where} names {len(chosen[key])} columns; it needs {wanted}.")
    return chosen


def _in_joint_order(columns: list[int], headings: Sequence[str], joints: Sequence[str]) -> list[int]:
    """Returns the joints' columns in the arm's order, if the headings name each joint once; otherwise all columns."""
    named = [(found[0], column) for column in columns if (found := _joint_in(headings[column], joints))]
    is_complete = sorted(joint for joint, _ in named) == [*range(len(joints))]
    return [column for _, column in sorted(named)] if is_complete else columns


def _joint_in(heading: str, joints: Sequence[str]) -> tuple[int, Words] | None:
    """Returns the joint with the longest name that a heading holds, and the heading's other words."""
    words = _all_words(split_unit(heading)[0])
    for joint, name in sorted(enumerate(map(_name_words, joints)), key=lambda pair: -len(pair[1])):
        if (rest := _without(words if "joint" in name else _without_joint(words), name)) is not None:
            return joint, _without_joint(rest)
    return None


def _matching_columns(part: str, headings: Sequence[str], width: int) -> list[int]:
    exact = [column for column, heading in enumerate(headings) if part in (heading, split_unit(heading)[0])]
    if not exact and (span := re.fullmatch(r"(\d+)(?:\s*[-:]\s*(\d+))?", part)):
        first, last = int(span[1]), int(span[2] or span[1])
        if not 1 <= first <= last <= width:
            raise InputError(f"--column: '{part}' is not among the columns 1 to {width}.")
        return list(range(first - 1, last))
    spread = re.compile(
        rf"{re.escape(part)}\[\d+\]|.*/{re.escape(part)}"
    )  # from a list, or a row for each joint
    items = [column for column, heading in enumerate(headings) if spread.fullmatch(split_unit(heading)[0])]
    patterned = [column for column, heading in enumerate(headings) if fnmatchcase(heading, part)]
    if matches := exact or items or patterned:
        return matches
    raise InputError(f"--column: {unknown('heading', part, headings)}")


def words_of(text: str) -> Words:
    """Splits a heading into lower-case words and numbers: `Joint1_actualPos` gives 1, actual, pos."""
    return _without_joint(_all_words(text))


def _all_words(text: str) -> Words:
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))


def _without_joint(words: Words) -> Words:
    return tuple(word for word in words if word != "joint")


@cache
def _name_words(joint: str) -> Words:
    """Returns the words that identify a joint. The word "joint" counts only where the rest is a bare number."""
    if not "".join(words := words_of(joint)).isdigit():
        return words
    return _all_words(joint) if "joint" in _all_words(joint) else ()


def _without(words: Words, part: Words) -> Words | None:
    """Returns `words` without the first run that equals `part`, or None if there is no such run."""
    starts = (start for start in range(len(words)) if part and words[start : start + len(part)] == part)
    return next((words[:start] + words[start + len(part) :] for start in starts), None)


def _distinct(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Drops each candidate that shares a column with a better one."""
    kept: list[Candidate] = []
    for candidate in candidates:
        if not any({*candidate.columns} & {*better.columns} for better in kept):
            kept.append(candidate)
    return kept
