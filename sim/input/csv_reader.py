"""Splits a CSV file into headings and columns. Every command reads its tables through this module."""

import csv
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median_high

import numpy as np

from ..diagnostics import note
from ..errors import InputError
from .cells import DASHES, is_numeric, list_items, split_unit
from .files import MAX_MEGABYTES, read_text
from .notes import report
from .sheet import Sheet
from .units import dimension_of

Row = tuple[int, list[str]]  # the line on which it ends, and its cells

_LOG_MEGABYTES = 1000
_ROWS_PROBED = 200
_COMMENT = re.compile(r"#(\s|$)")  # not #DIV/0! or #N/A, whose rows must not vanish
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type them
_LIST = re.compile(r"(?:array\((?:'\w', *)?)?\[[^\[\]\"]*\]\)?|\([^()\"]*,[^()\"]*\)")
_SEMICOLONS = "With decimal commas, separate the cells by semicolons."


def read_csv(path: Path, is_known: Callable[[str], bool] | None = None) -> Sheet:
    """Reads a table whose cells are separated by commas, semicolons, tabs, bars or spaces.

    With `is_known`, the header is the row with the most known headings. Without it, the file is taken for a log: its
    header, if any, stands above the first row of numbers, and a broken row is no error.
    A row of units under the header joins the headings. Titles, blank rows, repeated headers, and comments that start
    with `# ` are skipped.
    """
    text = read_text(path, MAX_MEGABYTES if is_known else _LOG_MEGABYTES)
    lines = text.split("\n")
    if is_known is None:
        return _read_log(path, lines)
    separator, header = _header_by_names(lines, is_known)
    if header is None:
        return Sheet(path, [], [])
    rows = _rows_under(header, _split(lines, separator))
    headings = header[1]
    if rows and _holds_units(rows[0][1]):
        headings = _with_units(headings, rows.pop(0)[1])
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise InputError(
                f"{path}:{line}: has {len(cells)} cells under {len(headings)} headings. {_SEMICOLONS}"
            )
    return _sheet(path, (header[0], headings), rows, len(headings))


def _header_by_names(lines: Sequence[str], is_known: Callable[[str], bool]) -> tuple[str, Row | None]:
    """Returns the separator and the row that together give the most known headings."""
    for separators in (",;\t|", " "):
        rows = [(each, row) for each in separators for row in _split(_first_lines(lines), each)]
        counts = [sum(is_known(cell) for cell in row[1] if cell[:1] not in "-0123456789") for _, row in rows]
        if any(counts):
            return rows[counts.index(max(counts))]
    return ",", None


def _read_log(path: Path, lines: list[str]) -> Sheet:
    separator = max("\t;|, ", key=lambda each: _separator_score(_first_lines(lines), each))
    top = _split(_first_lines(lines), separator)
    if (first := _first_row_of_numbers(top)) is None:
        raise InputError(f"{path}: holds no rows of numbers. A log is a CSV of t, q1… and tau1….")
    width = median_high(len(cells) for _, cells in top[first:])
    header, headings = _header_above(
        top[:first], width, has_lists=bool(_LIST.search(lines[top[first][0] - 1]))
    )
    start = top[first - 1][0] if first else 0
    if width > 1.5 * len(headings) > 0:  # perhaps lists that no quotes hold together
        lines[start:] = _LIST.sub(r'"\g<0>"', "\n".join(lines[start:])).split("\n")
        width = median_high(len(cells) for _, cells in _split(_first_lines(lines[start:]), separator))
    if width > 1.5 * len(headings) > 0:
        raise InputError(f"{path}: its rows have {width} cells under {len(headings)} headings. {_SEMICOLONS}")
    if len(top) > first + 1 and _ends_early(lines, separator, width):
        report(note("unused_input", "the last row is cut short, and is left out."), place=str(path))
        while not lines.pop().strip():
            pass

    width = max(width, len(headings))
    with suppress(ValueError):  # far quicker, for a table of plain numbers
        table = np.loadtxt(lines[start:], delimiter=separator.strip(" ") or None, comments=None, ndmin=2)
        if table.shape[1] == width:
            return Sheet(path, headings, list(table.T), header_line=header[0])
    rows = [row for row in _rows_under(header, _split(lines, separator)) if row[0] > start]
    if not rows:
        raise InputError(f"{path}: all its rows of numbers are comments. Remove the # before them.")
    # A row with too many cells is two that ran together.
    rows = [(line, [] if any(cells[width:]) else cells) for line, cells in rows]
    return _sheet(path, (header[0], headings), rows, width)


def _first_lines(lines: Sequence[str]) -> Sequence[str]:
    """Returns the first lines, which are enough to show the separator and the header."""
    filled = (index for index, line in enumerate(lines) if line.strip(" \t,;|") and not _COMMENT.match(line))
    return lines[: 1 + max((index for index, _ in zip(filled, range(_ROWS_PROBED))), default=_ROWS_PROBED)]


def _split(lines: Sequence[str], separator: str) -> list[Row]:
    """Splits lines into rows of trimmed cells, and leaves out blank rows."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        rows = [(reader.line_num, list(map(str.strip, cells))) for cells in reader]
    except csv.Error:  # a stray quote must not swallow the lines after it
        rows = [(number, _split_line(line, separator)) for number, line in enumerate(lines, 1)]
    return [
        (line, cells if joined.isascii() else [cell.translate(_FULL_WIDTH) for cell in cells])
        for line, cells in rows
        if (joined := "".join(cells))
    ]


def _split_line(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _rows_under(header: Row, rows: Sequence[Row]) -> list[Row]:
    """Returns the rows after the header, without comments. A header is repeated where two logs were joined."""
    return [
        row for row in rows if row[0] > header[0] and row[1] != header[1] and not _COMMENT.match(row[1][0])
    ]


def _sheet(path: Path, header: Row, rows: Sequence[Row], width: int) -> Sheet:
    padded = (cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in rows)
    return Sheet(path, header[1], list(zip(*padded)), [line for line, _ in rows], header[0])


def _holds_units(cells: Sequence[str]) -> bool:
    units = [cell.strip("()[] " + DASHES) for cell in cells]
    has_units = any(dimension_of(unit) != "number" for unit in units)
    return (has_units or not any(units)) and not any(re.match(r"[+.,]?\d", unit) for unit in units)


def _with_units(headings: Sequence[str], cells: Sequence[str]) -> list[str]:
    units = [cell.strip("()[] " + DASHES) for cell in cells] + [""] * len(headings)
    return [
        f"{name} ({unit})" if unit and not split_unit(name)[1] else name
        for name, unit in zip(headings, units)
    ]


def _count_numeric(cells: Sequence[str]) -> int:
    """Counts the cells that hold a number or a list of numbers."""
    return sum(
        is_numeric(cell) or (len(items := list_items(cell)) > 1 and all(map(is_numeric, items)))
        for cell in cells
    )


def _separator_score(lines: Sequence[str], separator: str) -> tuple[bool, float]:
    """Scores a separator: first by whether a header is as wide as the rows, then by how many numbers it yields."""
    text = _LIST.sub(lambda match: match[0] if match[0] in lines else "0", "\n".join(lines))
    rows = [cells for _, cells in _split(text.split("\n"), separator)]
    counts = [sum(map(is_numeric, cells)) for cells in rows[-20:]]
    if not any(counts):
        return False, 0
    width = median_high(len(cells) for cells in rows[-20:])
    has_header = width > 1 and any(
        len(cells) == width and not any(map(is_numeric, cells)) for cells in rows[:20]
    )
    return has_header, sum(counts) / (2.1 if separator == "," else 1)  # a comma may be a decimal mark


def _first_row_of_numbers(rows: Sequence[Row]) -> int | None:
    usual = median_high([_count_numeric(cells) for _, cells in rows[len(rows) // 2 :][-20:]] or [0])
    for index, (_, cells) in enumerate(rows):
        count, filled = _count_numeric(cells), [cell for cell in cells if cell]
        if len(filled) > 3 and filled == [str(number) for number in range(len(filled))]:
            continue  # the header that pandas writes for columns without names
        if count >= max(usual, 1) or (count >= 3 and 2 * count > max(len(filled), usual)):
            return index
    return None


def _header_above(rows: Sequence[Row], width: int, has_lists: bool) -> tuple[Row, list[str]]:
    """Returns the row with the most filled cells, and its headings with the units of a row below it."""
    units = rows[-1][1] if len(rows) > 1 and _holds_units(rows[-1][1]) else []
    if 2 * sum(dimension_of(cell.strip("()[]")) == "number" for cell in units if cell.strip(DASHES)) > len(
        units
    ):
        units = []  # a header, with a heading such as `sec`
    above = [row for row in rows[: -1 if units else None] if not _count_numeric(row[1][1:]) > len(row[1]) / 2]
    header = max(reversed(above), key=lambda row: sum(map(bool, row[1])), default=(0, []))
    names = header[1][1:] if header[1][:1] in (["#"], ["%"]) and len(header[1]) > width else header[1]
    if sum(map(bool, names)) < (min(width / 2, 2) if has_lists else width / 2):
        return (0, []), []  # a title
    return header, _with_units([re.sub(r"^[#%]\s*", "", name) for name in names], units)


def _ends_early(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether the logger stopped inside the last row: the row lacks cells, or its last number lacks digits."""
    *before, last = [cells for _, cells in _split(lines[-50:], separator)] or [[]]
    if not before or _COMMENT.match(last[0]) or last[-1].endswith(("]", '"')):
        return False
    return len(last) < width or (bool(lines[-1]) and len(last[-1]) < min(len(cells[-1]) for cells in before))
