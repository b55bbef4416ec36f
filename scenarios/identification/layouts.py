"""Rearranges a log's file so that each row is one sample, and each column is one quantity of one joint."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from ...sim.diagnostics import note, warning
from ...sim.errors import InputError
from ...sim.input.cells import is_numeric, list_items, split_unit
from ...sim.input.notes import report
from ...sim.input.sheet import Column, Sheet
from .headings import find_candidates, fraction_column, quantity_named, time_columns, words_of
from .timing import is_rising

_INDEXED = re.compile(r"(?P<field>.*?)[._/\[ ]?(?P<index>\d+)\]?")
_NAMES = re.compile(r"(?P<stem>.*?)(?:joint_?)?names?", re.IGNORECASE)
_JOINT_LABEL_WORDS = {"name", "id", "index", "idx", "number", "no", "axis", "j", "motor", "actuator"}
_MOST_JOINTS = 100


def one_column_per_joint(sheet: Sheet, joints: Sequence[str]) -> Sheet:
    """Spreads lists in cells and rows for each joint over columns, and heads the columns by the joints' names."""
    sheet = _with_joint_names(_with_lists_spread(sheet))
    if not find_candidates(sheet.headings, joints) and (column := _joint_column(sheet, joints)) is not None:
        sheet = _with_rows_spread(sheet, column)
    return _named_after_file(sheet, joints)


def _with_lists_spread(sheet: Sheet) -> Sheet:
    """Replaces a column `position` of lists by the columns `position[0]`, `position[1]`…"""
    headings: list[str] = []
    columns: list[Column] = []
    for column, cells in enumerate(sheet.columns):
        name, unit = split_unit(heading := sheet.heading(column))
        if isinstance(cells, np.ndarray) or not _holds_lists(name, cells):
            headings.append(heading)
            columns.append(cells)
            continue
        rows = [list_items(cell) for cell in cells]
        if not any(_NAMES.fullmatch(each) for each in sheet.headings):
            # Without names, a list of another length cannot be matched to the joints.
            ((length, _),) = Counter(len(items) for items in rows if items).most_common(1)
            rows = [items if len(items) == length else [] for items in rows]
        for index, items in enumerate(zip_longest(*rows, fillvalue="")):
            headings.append(f"{name}[{index}]" + f" ({unit})" * bool(unit))
            columns.append(items)
    return sheet._replace(headings=headings if sheet.headings else [], columns=columns)


def _holds_lists(heading: str, cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:20] if cell]
    lists = [items for cell in filled if not is_numeric(cell) and len(items := list_items(cell)) > 1]
    if _NAMES.fullmatch(heading):
        return 2 * sum(bool(re.search(r"[,;\[]", cell)) for cell in filled) > len(filled) and bool(lists)
    return 2 * sum(sum(map(is_numeric, items)) > 1 for items in lists) > len(filled) / 2


def _with_joint_names(sheet: Sheet) -> Sheet:
    """Moves each `position[2]` to the column of the joint in that row's `name[2]`: ROS has no fixed order."""
    # (the heading without its index, the unit) -> {index: column}
    fields: defaultdict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for column, (name, unit) in enumerate(map(split_unit, sheet.headings)):
        if part := _INDEXED.fullmatch(name):
            fields[part["field"], unit][int(part["index"])] = column
    names = {
        match["stem"]: columns for (field, _), columns in fields.items() if (match := _NAMES.fullmatch(field))
    }
    if not names and any("joint_states" in field or field == "field.position" for field, _ in fields):
        message = "the joints have no names, and ROS may list them in any order. --column sets it."
        report(warning("column_guess", message))

    headings, arranged = list(sheet.headings), list(sheet.columns)
    for (field, unit), columns in fields.items():
        stem = max((stem for stem in names if field.startswith(stem)), key=len, default=None)
        if stem is None or _NAMES.fullmatch(field):
            continue
        if len(columns) == len(names[stem]):  # one may count from 0, and the other from 1
            columns = dict(zip(sorted(names[stem]), (columns[index] for index in sorted(columns))))
        indices = sorted(columns.keys() & names[stem].keys())
        labels = np.array([_joint_labels(sheet, names[stem][index]) for index in indices], str)
        if not (labels != "").any():
            continue
        cells = np.array([sheet.columns[columns[index]] for index in indices])
        # The columns keep their places, so that --column can still count them.
        places = [columns[index] for index in sorted(columns)]
        for place in places:
            headings[place] = ""
        for joint in filter(None, dict.fromkeys(labels.T.ravel().tolist())):
            if not places:
                places.append(len(arranged))
                headings += [""] * (len(arranged) + 1 - len(headings))
                arranged.append([])
            holds, place = labels == joint, places.pop(0)
            label = field if len(names) > 1 else field.removeprefix(stem)
            headings[place] = f"{joint}/{label}" + f" ({unit})" * bool(unit)
            arranged[place] = _empty_unless(
                holds.any(axis=0), cells[holds.argmax(axis=0), np.arange(cells.shape[1])]
            )
    return sheet._replace(headings=headings, columns=arranged)


def _joint_labels(sheet: Sheet, column: int) -> list[str]:
    """Returns a column of joint names, in which `Elbow` and `elbow` have one spelling."""
    texts = sheet.texts(column)
    spellings: dict[object, str] = {}
    same = {text: spellings.setdefault(words_of(text), text.strip("'[] ")) for text in dict.fromkeys(texts)}
    return [same[text] for text in texts]


def _empty_unless(present: np.ndarray, cells: np.ndarray) -> Column:
    """Returns the cells as a column that is empty where they are not `present`."""
    return (
        np.where(present, cells, np.nan) if cells.dtype.kind == "f" else np.where(present, cells, "").tolist()
    )


def _joint_column(sheet: Sheet, joints: Sequence[str]) -> int | None:
    """Finds the column that says which joint a row is about."""
    for column, heading in enumerate(sheet.headings):
        is_label = bool(heading) and {*words_of(heading)} <= _JOINT_LABEL_WORDS
        if is_label or not isinstance(sheet.columns[column], np.ndarray):
            labels = set(texts := sheet.texts(column))
            if labels >= {*joints} or (
                is_label and len(joints) <= len(labels) <= min(_MOST_JOINTS, len(texts) / 2)
            ):
                return column
    return None


def _with_rows_spread(sheet: Sheet, joint_column: int) -> Sheet:
    """Merges the rows of one time into one row, with a set of columns for each joint."""
    labels = _joint_labels(sheet, joint_column)
    times = time_columns(sheet.headings)
    times += [each for column in times if (each := fraction_column(sheet.headings, column)) is not None]
    stamps = zip(*map(sheet.texts, times)) if times else [()] * len(labels)
    # A sample is a time stamp and a count, since a coarse stamp may repeat.
    seen: Counter[object] = Counter()
    samples: dict[object, int] = {}
    rows_of: defaultdict[str, dict[int, int]] = defaultdict(dict)  # joint -> {sample: row}
    first_rows: dict[int, int] = {}
    for row, (stamp, joint) in enumerate(zip(stamps, labels)):
        seen[stamp, joint] += 1
        sample = samples.setdefault((stamp, seen[stamp, joint]), len(samples))
        rows_of[joint][sample] = row
        first_rows.setdefault(sample, row)
    rows_of.pop("", None)
    if not times and np.ptp([len(rows) for rows in rows_of.values()]) > 1:
        raise InputError(
            "its joints have different numbers of rows, and no time pairs them. Add a time column."
        )

    firsts, always = list(first_rows.values()), np.full(len(samples), True)
    arrays = [np.asarray(cells) for cells in sheet.columns]
    spread = {sheet.heading(column): _empty_unless(always, arrays[column][firsts]) for column in times}
    for joint, rows in rows_of.items():
        picked = np.array([rows.get(sample, -1) for sample in range(len(samples))])
        for column in sorted({*range(len(sheet.headings))} - {joint_column, *times}):
            spread[f"{joint}/{sheet.heading(column)}"] = _empty_unless(picked >= 0, arrays[column][picked])
    report(note("column_guess", f"has a row for each joint, which '{sheet.heading(joint_column)}' names."))
    lines = [sheet.lines[row] for row in firsts] if sheet.lines else ()
    return sheet._replace(headings=list(spread), columns=list(spread.values()), lines=lines)


def _named_after_file(sheet: Sheet, joints: Sequence[str]) -> Sheet:
    """Heads the columns of a file such as torques.csv by its name, if they do not say what they hold."""
    name, unit = split_unit(sheet.title or sheet.path.stem)
    kind, width, unit = quantity_named(words_of(name)), len(sheet.columns), f" ({unit})" * bool(unit)
    if sheet.headings:
        found = find_candidates(sheet.headings, joints)
        if not kind or found.keys() != {"q"} or found["q"][0].is_named:
            return sheet
        own = found["q"][0].columns + found["q"][0].surplus
        headings = [f"{name}/{each}" if column in own else each for column, each in enumerate(sheet.headings)]
    elif width == 1 and time_columns([name]):
        headings = [name + unit]
    elif kind and width - len(joints) in (0, 1):
        first = sheet.numbers([(0, "time")], allow_faults=True)[:, 0]
        has_time = width > len(joints) and is_rising(first)
        headings = ["t"] * bool(has_time) + [f"{name}[{index}]{unit}" for index in range(width - has_time)]
    else:
        return sheet
    return sheet._replace(headings=headings)
