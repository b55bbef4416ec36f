"""Reads a logger's CSV file. Unlike a table that a user typed, it may have faulty cells, which become NaN."""

import csv
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import note
from ...sim.errors import InputError
from ...sim.input.files import read_text
from ...sim.input.notes import report
from ...sim.input.units import dimension_of

_MOST_MEGABYTES = 1000
_LINES_PROBED = 200
_ACCOUNTANTS_MINUS = re.compile(r"^\((.*)\)$|^([\d.]+)-$")  # (1.5) and 1.5- both mean -1.5
_SEPARATORS = ("\t", ";", "|", ",", " ")


class LogTable(NamedTuple):
    """A log's columns, as text or numbers, before their meaning is known. `headings` is empty if the file has none."""

    headings: list[str]
    columns: list[list[str]] | Array

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def numbers(self, column: int) -> Array:
        cells = self.columns[column]
        try:
            return np.array(cells, float)
        except ValueError:
            return np.array([_number(cell) for cell in cells])


def read_log_table(path: Path) -> LogTable:
    text = read_text(path, _MOST_MEGABYTES)
    lines = [line.strip(" ") for line in text.split("\n") if line.strip(' \t,;|"')]
    separator = max(_SEPARATORS, key=lambda each: _separator_score(lines[:_LINES_PROBED], each))
    top = _split(path, lines[:_LINES_PROBED], separator)
    first = next((index for index, row in enumerate(top) if _is_data(row)), None)
    if first is None:
        raise InputError(f"{path}: holds no rows of numbers. A log is a CSV of t, q1… and tau1….")
    lines, headings = lines[first:], _headings(top[:first], len(top[first]))
    median_width = int(np.median([len(row) for row in top[first:]]))
    if median_width > 1.5 * len(headings) > 0:
        raise InputError(
            f"{path}: its rows have {median_width} cells under {len(headings)} headings. "
            "With decimal commas, separate the cells by semicolons."
        )
    if len(lines) > 1 and len(_split(path, lines[-1:], separator)[0]) < median_width:
        report(note("unused_input", "the last row is cut short, and is left out."))
        lines.pop()
    elif not text.endswith("\n") and len(lines) > 1:
        lines.pop()  # its last number may have lost digits

    width = max(len(headings), median_width)
    with suppress(ValueError):  # far quicker, for a table without faults
        table = np.loadtxt(lines, delimiter=separator.strip(" ") or None, comments=None, ndmin=2)
        if table.shape[1] == width:
            return LogTable(headings, table.T)
    # A row with too many cells is two that ran together.
    rows = (
        [""] * width if any(row[width:]) else row + [""] * (width - len(row))
        for row in _split(path, lines, separator)
    )
    return LogTable(headings, [list(column) for column in zip(*rows)])


def _split(path: Path, lines: list[str], separator: str) -> list[list[str]]:
    try:
        return [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
    except csv.Error as error:
        raise InputError(f"{path}: is not a table ({error}). Save it as CSV.") from None


def _number(cell: str) -> float:
    if not cell:
        return np.nan
    with suppress(ValueError):
        plain = normalize("NFKC", cell).replace(",", ".").replace("−", "-").strip("[] '")
        return float(_ACCOUNTANTS_MINUS.sub(r"-\1\2", plain))
    with suppress(ValueError, OSError):
        return datetime.fromisoformat(cell.strip()).timestamp()
    return np.nan


def _separator_score(lines: list[str], separator: str) -> float:
    """Scores a separator by how many numbers it yields. A comma scores less, since it may be a decimal mark."""
    counts = [
        np.isfinite([_number(cell.strip('" ')) for cell in line.split(separator)]).sum() for line in lines
    ]
    return float(np.sum(counts)) / (2.1 if separator == "," else 1)


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.strip()]
    numbers = np.isfinite([_number(cell) for cell in filled]).sum()
    return bool(numbers >= 3 and 2 * numbers > len(filled))


def _headings(above: list[list[str]], width: int) -> list[str]:
    """Returns the row with the most filled cells above the data, joined with a row of units if one follows it."""
    rows = [[cell.strip() for cell in row] for row in above]
    if not rows or 2 * max(sum(map(bool, row)) for row in rows) < width:
        return []
    units = [cell.strip("()[] -–—") for cell in rows[-1]]
    if len(rows) > 1 and 2 * sum(not unit or dimension_of(unit) != "number" for unit in units) > len(units):
        names = rows[-2]
        return [f"{name} ({unit})" if unit else name for name, unit in zip(names, units + [""] * len(names))]
    names = max(reversed(rows), key=lambda row: sum(map(bool, row)))
    if names[0] in ("#", "%") and len(names) > width:
        del names[0]
    return [re.sub(r"^[#%]\s*", "", name) for name in names]
