"""Chooses the columns of a log's file, says which were taken and which were left, and converts them to SI units."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase

import numpy as np

from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input.cells import split_unit
from ...sim.input.notes import report
from ...sim.input.sheet import Sheet
from ...sim.input.units import Dimension, dimension_of
from ...sim.model import Robot
from .headings import (
    Candidate,
    ColumnMap,
    find_candidates,
    fraction_column,
    mapped_columns,
    numbers_in_names,
    parts_per_second,
    time_columns,
)
from .timing import Values, in_seconds, is_rising

# What each quantity measures, for a revolute joint and for a prismatic one.
_DIMENSIONS: dict[str, tuple[Dimension, Dimension]] = {
    "q": ("angle", "length"),
    "dq": ("angular speed", "speed"),
    "tau": ("torque", "force"),
    "current": ("current", "current"),
}
_EFFORTS = {"tau", "current"}


def mapping_for(sheet: Sheet, options: Mapping[str, str], robot: Robot, is_whole_log: bool) -> ColumnMap:
    """Returns the columns that the --column options name in this file. `tau=FILE:2-7` applies to that file only."""
    mapping: ColumnMap = {}
    for key, where in options.items():
        file, _, rest = where.partition(":")
        if rest and (fnmatchcase(sheet.path.name, file) or file == str(sheet.path)):
            mapping |= mapped_columns({key: rest}, sheet.headings, len(sheet.columns), robot.joint_names)
            continue
        with suppress(*([] if is_whole_log else [InputError])):  # another file of the log may have them
            mapping |= mapped_columns({key: where}, sheet.headings, len(sheet.columns), robot.joint_names)
    return mapping


def choose_columns(sheet: Sheet, robot: Robot, mapping: ColumnMap, wants_currents: bool) -> ColumnMap:
    """Decides which columns to read: those of --column, else by their headings, else by their order."""
    if not sheet.headings:
        return mapping or _by_order(sheet, robot.dof)
    settled = mapping.keys() | (_EFFORTS if mapping.keys() & _EFFORTS else set())
    taken = {column for columns in mapping.values() for column in columns}
    candidates = {
        key: free
        for key, found in find_candidates(sheet.headings, robot.joint_names).items()
        if key not in settled and (free := [each for each in found if not taken & {*each.columns}])
    }
    usable = {key for key, found in candidates.items() if not found[0].is_excluded}
    if usable >= _EFFORTS:
        kept, left = ("current", "tau") if wants_currents else ("tau", "current")
        read, unread = (_first_heading(sheet, candidates[key][0]) for key in (kept, left))
        message = f"leaves {unread}, and reads {read}"
        report(note("unused_input", f"{message}. Currents are read only with --torque-constants."))
        usable.remove(left)

    chosen = {key: found[0].columns for key, found in candidates.items() if key in usable}
    if "t" not in mapping and (times := _choose_time(sheet)):
        chosen["t"] = times
    # Where there was a choice, the note on that choice names the columns.
    had_choice = {key for key, found in candidates.items() if _rivals(found)}
    if {*time_columns(sheet.headings)} - {*chosen.get("t", [])}:
        had_choice.add("t")
    _report_sources(sheet, {key: chosen[key] for key in chosen if key not in had_choice})
    for key in sorted(usable):
        _report_choice(sheet, key, candidates[key], robot)
    chosen |= mapping
    if "tau" in chosen and dimension_of(sheet.unit(chosen["tau"][0])) == "current":
        chosen["current"] = chosen.pop("tau")
    return chosen


def missing_columns(key: str, sheets: Sequence[Sheet], robot: Robot) -> str:
    """Returns the message for a log that lacks q or tau."""
    headings = [heading for sheet in sheets for heading in sheet.headings]
    there = f"its headings begin {', '.join(headings[:8])}" if headings else "it has no header"
    if found := find_candidates(headings, robot.joint_names).get(key):
        there = f"'{headings[found[0].columns[0]]}' is left, since it does not seem to be measured"
    return (
        f"no columns hold {'positions' if key == 'q' else 'torques or currents'} for just the {robot.dof} joints of "
        f"{robot.name}; {there}. Name them, as in --column t=1 --column q=2-{robot.dof + 1} --column 'tau=torque_*'. "
        "If they are in another file, give that too."
    )


def read_values(sheet: Sheet, chosen: ColumnMap, robot: Robot, has_rate: bool) -> Values:
    """Returns the chosen columns in SI units. A cell that cannot be read is NaN."""
    times = chosen.get("t", [])
    seconds, fraction = times[0] if times else None, times[1:]
    wanted: list[tuple[int, Dimension]] = [
        (column, _DIMENSIONS[key][1 if prismatic else 0])
        for key in _DIMENSIONS
        for column, prismatic in zip(chosen.get(key, []), robot.prismatic)
    ]
    if seconds is not None:
        wanted.append((seconds, "time"))
    table = dict(zip((column for column, _ in wanted), sheet.numbers(wanted, allow_faults=True).T))
    for column, numbers in table.items():
        # Speeds may be empty, since they can come from the positions.
        if column not in chosen.get("dq", []) and np.isnan(numbers).all():
            example = next((f", but '{cell}'" for cell in sheet.texts(column) if cell), "")
            heading = sheet.heading(column) or column + 1
            raise InputError(
                f"column '{heading}' holds no numbers{example}. Log it, or name another with --column."
            )
    values = {
        key: np.column_stack([table[each] for each in chosen[key]]) for key in _DIMENSIONS if key in chosen
    }
    if seconds is not None and fraction:
        values["t"] = table[seconds] + _fraction_of_second(sheet, fraction[0])
    elif (
        seconds is not None and has_rate and not sheet.unit(seconds) and (np.diff(table[seconds]) == 1).all()
    ):
        report(note("unused_input", "its time only counts the rows, so --rate gives the time."))
    elif seconds is not None:
        values["t"] = table[seconds] if sheet.unit(seconds) else in_seconds(table[seconds])
    return values


def _fraction_of_second(sheet: Sheet, column: int) -> np.ndarray:
    counts = sheet._replace(headings=[]).numbers([(column, "number")], allow_faults=True)[:, 0]
    return counts / (parts_per_second(sheet.heading(column)) or 1e9)


def _choose_time(sheet: Sheet) -> list[int]:
    """Returns the time's column, or its columns of seconds and nanoseconds."""
    if not (found := time_columns(sheet.headings)):
        return []
    chosen = found[:1]
    if (fraction := fraction_column(sheet.headings, found[0])) is not None:
        seconds = sheet.numbers([(found[0], "time")], allow_faults=True)
        if not (seconds % 1 > 0).any():  # the second column is either the rest, or the whole time again
            is_whole = (_fraction_of_second(sheet, fraction) > 1).any()
            chosen = [fraction] if is_whole else [found[0], fraction]
    if left := ", ".join(f"'{sheet.heading(column)}'" for column in found if column not in chosen):
        message = f"reads t from '{sheet.heading(chosen[0])}', and leaves {left}. --column t=… changes that."
        report(note("column_guess", message))
    return chosen


def _by_order(sheet: Sheet, dof: int) -> ColumnMap:
    """Guesses the columns of a file with no header: perhaps the time, then q and tau, or q, dq and tau."""
    blocks, first = divmod(len(sheet.columns), dof)
    if dof == 1:
        blocks, first = blocks - 1, 1
    if blocks < 2 or first > 1:
        return {}
    if first and not is_rising(sheet.numbers([(0, "time")], allow_faults=True)[:, 0]):
        return {}
    keys = ["q", "tau"] if blocks == 2 else ["q", "dq", "tau"]
    found = {key: [*range(first + k * dof, first + (k + 1) * dof)] for k, key in enumerate(keys)}
    found = {"t": [0]} | found if first else found
    message = f"has no header, so its first columns are taken for {', '.join(found)}. --column sets them."
    report(note("column_guess", message))
    return found


def _first_heading(sheet: Sheet, candidate: Candidate) -> str:
    return f"'{sheet.heading(candidate.columns[0])}'…"


def _rivals(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Returns the candidates after the first that a user could have meant instead."""
    return [each for each in candidates[1:] if each.is_named or not candidates[0].is_named]


def _report_sources(sheet: Sheet, chosen: ColumnMap) -> None:
    unusual = sorted(
        key for key in chosen if split_unit(sheet.heading(chosen[key][0]))[0] not in (key, f"{key}1")
    )
    firsts = {
        key: "' and '".join(map(sheet.heading, chosen[key][: 2 if key == "t" else 1])) for key in unusual
    }
    if sources := ", ".join(f"{key} from '{first}'" for key, first in firsts.items()):
        others = ", and the other joints alike" if set(unusual) != {"t"} else ""
        report(note("column_guess", f"reads {sources}{others}. --column changes that."))


def _report_choice(sheet: Sheet, key: str, candidates: Sequence[Candidate], robot: Robot) -> None:
    """Reports the columns that were left for `key`, and what is doubtful about those that were taken."""
    best = candidates[0]
    reads, mend = f"reads {key} from {_first_heading(sheet, best)}", f"--column {key}=… changes that."
    if others := _rivals(candidates):
        message = f"{reads}, and leaves {', '.join(_first_heading(sheet, each) for each in others)}. {mend}"
        if others[0].rank() == best.rank() and key != "dq":
            report(warning("column_guess", f"{message} The headings do not show which is right."))
        else:
            report(note("column_guess", message))
    if best.is_modelled:
        report(warning("column_guess", f"{reads}, which seems to be computed and not measured. {mend}"))
    if key == "dq" or not best.by_number:
        return
    if surplus := ", ".join(f"'{sheet.heading(column)}'" for column in best.surplus):
        message = (
            f"{robot.name} has {robot.dof} joints, so {surplus} is taken for a gripper's, and is left. {mend}"
        )
        report(warning("column_guess", message))
    if numbers_in_names(robot.joint_names):
        pairs = ", ".join(
            f"'{sheet.heading(each)}' is {name}" for each, name in zip(best.columns, robot.joint_names)
        )
        report(
            note("column_guess", f"the joints are not numbered in their order along the arm: {pairs}. {mend}")
        )
