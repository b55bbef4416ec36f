"""Reads the text of a table's cells: a heading with its unit, a number with any decimal mark, or a list."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

from ...assets.frames import Array
from .units import Dimension, dimension_of, quantity

DASHES = "-–—−"  # stand for nothing: no unit, or no value
_BRACKETED_UNIT = re.compile(r"(?P<name>.*?)\s*[(\[]\s*(?!\d+[)\]])(?P<unit>[^()\[\]]*)[)\]]", re.DOTALL)
_LONGEST_HEADING = 200
_CELL = re.compile(r"(?P<sign>[+−-]?\s*)(?P<digits>[\d.,]*)(?P<rest>.*)", re.DOTALL)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_ACCOUNTANTS_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")  # (1.5) and 1.5- both mean -1.5
_NUMBER = re.compile(r"[(+−–-]?\s*[.,]?\d+(?:[.,'’ \xa0\u202f]\d+)*\.?(?:[eE][+−-]?\d+)?[)-]?\s*(?P<unit>.*)")
_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d[T /]\d\d:.*")
_CLOCK = re.compile(r"(\d+):(\d\d):(\d\d(?:[.,]\d+)?)")
_PYTHON_WRAPPERS = re.compile(r"np\.\w+\(|(?:array|tensor)\((?:'\w', *)?|, *dtype=[\w.]+")


class AmbiguousNumber(ValueError):
    """A cell such as `1,234` has a mark that could separate either decimals or thousands."""


def split_unit(heading: str) -> tuple[str, str]:
    """Splits a heading such as `q1 (deg)` or `q1_deg` into its name and its unit, which is "" if there is none."""
    if len(heading) > _LONGEST_HEADING:
        return heading, ""
    if match := _BRACKETED_UNIT.fullmatch(heading):
        return match["name"], match["unit"].strip(DASHES + " ")
    for gap in re.finditer(r"(?<=.)[ _/]", heading):
        tail = heading[gap.end() :]
        for unit in (tail.replace("_", "·"), tail.replace("_", "/")):
            # A lone A more often names an axis than the ampere, and N·s is not the nanosecond.
            if dimension_of(unit) != "number" and unit.lower() not in ("a", "n·s", "m·s"):
                return heading[: gap.start()], unit
    return heading, ""


def cell_unit(cell: str) -> str:
    """Returns the known unit that follows a cell's number, or an empty text."""
    match = _NUMBER.fullmatch(cell)
    return match["unit"] if match and match["unit"] and dimension_of(match["unit"]) != "number" else ""


def is_numeric(cell: str) -> bool:
    """Whether a cell holds a number, with or without a unit, or a time of day."""
    match = _NUMBER.fullmatch(cell := cell.strip("[] '"))
    if match and match["unit"]:
        return bool(cell_unit(cell) or _DATE.fullmatch(cell) or _CLOCK.fullmatch(cell))
    return bool(match)


def list_items(cell: str) -> list[str]:
    """Returns the items of a cell such as `[1, 2]`, `(1 2)`, `1;2` or `array('d', [1, 2])`."""
    if "(" in cell:
        cell = _PYTHON_WRAPPERS.sub("", cell)
    # Beside semicolons, a comma is a decimal mark.
    return re.findall(r"[^\s;|'\"()\[\]{}]+" if ";" in cell else r"[^\s,|'\"()\[\]{}]+", cell)


def decimal_marks(columns: Iterable[Sequence[str]]) -> set[str]:
    """Returns the decimal marks that some cell shows beyond doubt. 1,234 and 1.234 show none."""
    marks: set[str] = set()
    for cells in columns:
        for mark in {".", ","} - marks:
            if any(_decimal_mark(cell) == mark for cell in cells if mark in cell):
                marks.add(mark)
    return marks


def cell_number(cell: str, marks: Collection[str], dimension: Dimension, scale: float) -> float:
    """Returns a cell's value in SI units. `scale` converts a bare number, and `marks` are the `decimal_marks`."""
    if not cell:
        raise ValueError("the cell is empty; fill it in")
    if dimension == "time" and _DATE.fullmatch(cell):
        return datetime.fromisoformat(cell[:10].replace("/", "-") + "T" + cell[11:]).timestamp()
    if dimension == "time" and (clock := _CLOCK.fullmatch(cell)):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return quantity(_with_decimal_point(cell, marks), dimension, scale)


def plain_numbers(cells: Sequence[str], marks: Collection[str], dimension: Dimension, scale: float) -> Array:
    """Converts at once the cells that are plain numbers, perhaps with the first cell's unit. The others are NaN.

    It is a quick way to the values that `cell_number` gives.
    """
    if (unit := cell_unit(cells[0])) and dimension_of(unit) == dimension:
        cells = [cell[: -len(unit)] if cell.endswith(unit) else "" for cell in cells]
        scale = quantity(f"1 {unit}", dimension)
    if "," in marks:
        if "." in marks:
            return np.full(len(cells), np.nan)
        cells = ["" if "." in cell else cell.replace(",", ".") for cell in cells]
    try:
        values = np.array(cells, float)
    except ValueError:
        values = np.array([_float_or_nan(cell) for cell in cells])
    with np.errstate(over="ignore"):
        return values * scale


def _float_or_nan(cell: str) -> float:
    with suppress(ValueError):
        return float(cell)
    return np.nan


def _sign_digits_unit(cell: str) -> tuple[str, ...]:
    signed = _ACCOUNTANTS_MINUS.sub(r"-\1\2", _SPACED_THOUSANDS.sub("", cell.strip("[]' ")))
    match = _CELL.fullmatch(signed)
    assert match
    return match.groups()


def _decimal_mark(cell: str) -> str:
    """Returns the decimal mark that this cell shows beyond doubt, if any. 1,234 and 1.234 are ambiguous."""
    digits = _sign_digits_unit(cell)[1]
    last = digits.rstrip("0123456789")[-1:]
    return last if digits.count(last) == 1 and not _MAYBE_THOUSANDS.fullmatch(digits) else ""


def _with_decimal_point(cell: str, marks: Collection[str]) -> str:
    """Rewrites a cell with a decimal point and no thousands separators. `marks` are the table's decimal marks."""
    sign, digits, rest = _sign_digits_unit(cell)
    if _MAYBE_THOUSANDS.fullmatch(digits):
        # A point is taken for decimal unless a comma is proved to be; a comma needs that proof, and none against.
        is_decimal = ("," in marks and "." not in marks) if "," in digits else "," not in marks
        if not is_decimal:
            whole, fraction = re.split("[.,]", digits)
            raise AmbiguousNumber(
                f"'{cell}' could be {whole}{fraction}, or a little over {whole}. Use one decimal mark "
                f"throughout and no thousands marks; for the fraction, write {digits}0"
            )
    elif grouped := re.fullmatch(r"([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?", digits):
        digits = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    return sign + digits.replace(",", ".") + rest
