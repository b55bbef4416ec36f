"""Reads a CSV table of numbers, with any common separator, decimal mark and way of giving units."""

import csv
import io
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...assets.frames import Array
from ..diagnostics import Diagnostic, note
from ..errors import InputError
from .files import read_text
from .notes import report
from .unit_checks import wrong_unit_message
from .units import Dimension, dimension_of, quantity, unit_in

Row = tuple[int, list[str]]  # the line on which it ends, and its cells

_HEADING = re.compile(r"(?P<name>.*?)\s*(?:[(\[]\s*(?P<unit>[^()\[\]]*?)\s*[)\]])?", re.DOTALL)
_LONGEST_HEADING = 80
_CELL = re.compile(r"(?P<sign>[+−-]?\s*)(?P<digits>[\d.,]*)(?P<rest>.*)", re.DOTALL)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_COMMENT = re.compile(r"#(\s|$)")  # not #DIV/0! or #N/A, whose rows must not vanish
_DASHES = "-–—−"  # stand for nothing: no unit, or no value
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type them


class Table:
    """A CSV file's rows under its header. Errors name the file, the line and the column.

    `known` lists the columns' names; others in the file get a note. `aliases` maps other spellings
    to them. Case, spaces, dots and underscores in a name do not count. The header is the row that holds the
    most known names, and that settles the separator too: a comma, a semicolon, a tab or a bar.
    A unit may stand in the header, as `q1 (deg)` or `q1_deg`, in a row under it, or in a cell. With none, numbers are
    SI and radians. A row that starts with `# ` is a comment.
    """

    def __init__(self, path: Path, known: Collection[str], aliases: Mapping[str, str] | None = None) -> None:
        self.path = path
        names = {_normalized(name): name for name in known}
        names |= {_normalized(alias): name for alias, name in (aliases or {}).items()}
        text = read_text(path)

        def known_count(row: Row) -> int:
            return sum(_heading(cell, names)[0] in names for cell in row[1])

        splits = [rows for separator in ",;\t|" if (rows := _split(text, separator))]
        headed = [(max(rows, key=known_count), rows) for rows in splits]
        if not any(known_count(header) for header, _ in headed):
            raise InputError(f"{path}: no row names the columns. Add a header from: {', '.join(known)}.")
        (self.header_line, headings), rows = max(headed, key=lambda pair: known_count(pair[0]))

        self._columns: dict[str, tuple[int, str]] = {}
        for index, (spelling, unit) in enumerate(_heading(cell, names) for cell in headings):
            if name := names.get(spelling):
                if name in self._columns:
                    raise self.error(self.header_line, f"two columns hold '{name}'; remove one.")
                self._columns[name] = index, unit
        # A header is repeated where two logs were joined.
        self._rows = [row for row in rows if row[0] > self.header_line and row[1] != headings]
        self._rows = [row for row in self._rows if not _COMMENT.match(row[1][0])]
        self._take_units_row()
        self.lines = [line for line, _ in self._rows]
        if not self._rows:
            raise self.error(self.header_line, "there are no rows under this header.")
        for line, cells in self._rows:
            if any(cells[len(headings) :]):
                advice = "With decimal commas, separate the cells by semicolons."
                raise self.error(line, f"has {len(cells)} cells under {len(headings)} headings. {advice}")
        self._headings = headings
        self._report_unknown_columns(known)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}:{line}: {message}")

    def report(self, diagnostic: Diagnostic, line: int | None = None) -> None:
        """Reports a diagnostic on a line of the file; by default on the header."""
        report(diagnostic, place=f"{self.path}:{line or self.header_line}")

    def report_unused(self, names: Collection[str], instead: str) -> None:
        """Reports those of `names` that the table has as not used. `instead` ends the sentence, as in "x, y, z are"."""
        if held := [f"'{self._headings[self._columns[name][0]]}'" for name in names if name in self]:
            self.report(note("unused_input", f"{_the_columns(held)} not used, since {instead}."))

    def has_heading(self, name: str) -> bool:
        """Whether any column has this heading, even one that is not among the known names."""
        return any(_heading(cell, [_normalized(name)])[0] == _normalized(name) for cell in self._headings)

    def unit(self, name: str) -> str:
        """Returns the unit that the header gives a column, or an empty text."""
        return self._columns[name][1]

    def texts(self, name: str) -> list[str]:
        """One column's cells, trimmed."""
        if name not in self:
            raise self.error(self.header_line, f"the column '{name}' is missing; add it.")
        index = self._columns[name][0]
        return [cells[index] if index < len(cells) else "" for _, cells in self._rows]

    def numbers(
        self, dimensions: Mapping[str, Dimension], optional: Collection[str] = (), default_unit: str = ""
    ) -> Array:
        """These columns, (rows, len(dimensions)), in SI units. Ask for all at once: they share a decimal mark.

        An empty cell is NaN in an `optional` column, and an error in any other.
        """
        columns = {name: self.texts(name) for name in dimensions}
        marks = {_decimal_mark(cell) for cells in columns.values() for cell in cells}
        values = np.full((len(self.lines), len(dimensions)), np.nan)
        for column, (name, dimension) in enumerate(dimensions.items()):
            line, unit = self.header_line, self._columns[name][1] or default_unit
            try:
                scale = quantity(f"1 {unit}", dimension)
                for row, cell in enumerate(columns[name]):
                    if not cell.strip(_DASHES) and name in optional:
                        continue
                    line = self.lines[row]
                    values[row, column] = quantity(_with_decimal_point(cell, marks), dimension, scale)
            except ValueError as error:
                raise self.error(line, f"column '{name}': {error}.") from None
            if not unit:
                self._report_wrong_unit(name, dimension, values[:, column])
        return values

    def _report_wrong_unit(self, name: str, dimension: Dimension, values: Array) -> None:
        for line, cell, value in zip(self.lines, self.texts(name), values.tolist()):
            problem = wrong_unit_message(value, dimension, name)
            if problem and not unit_in("1" + _sign_digits_unit(cell)[2]):
                heading = self._headings[self._columns[name][0]]
                message = f"column '{heading}': {problem} A unit in the heading serves for all rows."
                self.report(note("unit_guess", message), line)
                return

    def _report_unknown_columns(self, known: Collection[str]) -> None:
        read = {index for index, _ in self._columns.values()}
        unknown = [
            f"'{heading}'" if heading else f"number {index + 1}"
            for index, heading in enumerate(self._headings)
            if index not in read
            and (heading or any(any(cells[index : index + 1]) for _, cells in self._rows))
        ]
        if unknown:
            self.report(note("unused_input", f"{_the_columns(unknown)} not used. Known: {', '.join(known)}."))

    def _take_units_row(self) -> None:
        """Removes the first row if it holds units, as loggers often write it, and gives them to the columns."""
        first = self._rows[0][1] if self._rows else []
        units = [cell.strip("()[] " + _DASHES) for cell in first]
        has_units = any(dimension_of(unit) != "number" for unit in units)
        if first and (has_units or not any(units)) and not any(re.match(r"[+.,]?\d", unit) for unit in units):
            del self._rows[0]
            for name, (index, unit) in self._columns.items():
                self._columns[name] = index, unit or "".join(units[index : index + 1])


def _the_columns(names: Sequence[str]) -> str:
    return f"the column {names[0]} is" if len(names) == 1 else f"the columns {', '.join(names)} are"


def _split(text: str, separator: str) -> Sequence[Row]:
    """Splits the text into rows of trimmed cells, and leaves out blank rows."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.translate(_FULL_WIDTH).strip() for cell in row]) for row in reader]
    except csv.Error:
        return []
    return [(line, cells) for line, cells in rows if any(cells)]


def _normalized(name: str) -> str:
    return re.sub(r"[\s_#.]", "", name).casefold()


def _heading(cell: str, names: Collection[str]) -> tuple[str, str]:
    """Splits a heading into a name and a unit. A unit without brackets is recognised only after one of `names`."""
    if len(cell) < _LONGEST_HEADING and _normalized(cell) not in names:
        for gap in re.finditer("[ _/]", cell):
            name, unit = _normalized(cell[: gap.start()]), cell[gap.end() :].replace("_", "/")
            if name in names and dimension_of(unit) != "number":
                return name, unit
    match = _HEADING.fullmatch(cell)
    assert match
    return _normalized(match["name"]), (match["unit"] or "").strip(_DASHES)


def _sign_digits_unit(cell: str) -> tuple[str, ...]:
    match = _CELL.fullmatch(_SPACED_THOUSANDS.sub("", cell))
    assert match
    return match.groups()


def _decimal_mark(cell: str) -> str:
    """Returns the decimal mark that this cell shows beyond doubt, if any. 1,234 and 1.234 are ambiguous."""
    digits = _sign_digits_unit(cell)[1]
    last = digits.rstrip("0123456789")[-1:]
    return last if digits.count(last) == 1 and not _MAYBE_THOUSANDS.fullmatch(digits) else ""


def _with_decimal_point(cell: str, marks: Collection[str]) -> str:
    """Rewrites a cell with a decimal point and no thousands separators. `marks` are the table's decimal marks."""
    if not cell:
        raise ValueError("the cell is empty; fill it in")
    sign, digits, rest = _sign_digits_unit(cell)
    if _MAYBE_THOUSANDS.fullmatch(digits):
        # A point is taken for decimal unless a comma is proved to be; a comma needs that proof, and none against.
        is_decimal = ("," in marks and "." not in marks) if "," in digits else "," not in marks
        if not is_decimal:
            whole, fraction = re.split("[.,]", digits)
            raise ValueError(
                f"'{cell}' could be {whole}{fraction}, or a little over {whole}. Use one decimal mark "
                f"throughout and no thousands marks; for the fraction, write {digits}0"
            )
    elif grouped := re.fullmatch(r"([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?", digits):
        digits = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    return sign + digits.replace(",", ".") + rest
