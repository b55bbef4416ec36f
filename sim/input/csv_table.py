"""Reads a CSV table whose columns have known names, and in which every cell must be right."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from ...assets.frames import Array
from ..diagnostics import Diagnostic, note
from ..errors import InputError
from .cells import cell_unit, split_unit
from .csv_reader import read_csv
from .notes import report
from .unit_checks import wrong_unit_message
from .units import Dimension, unit_in


class Table:
    """A CSV file's rows under its header. Errors name the file, the line and the column.

    `known` lists the columns' names; others in the file get a note. `aliases` maps other spellings
    to them. Case, spaces, dots and underscores in a name do not count, nor does the start of a path such as ROS's
    `field.wrench.force.x`. A unit may stand in the header, as `q1 (deg)` or `q1_deg`, in a row under it, or in a cell.
    With none, numbers are SI and radians.
    """

    def __init__(self, path: Path, known: Collection[str], aliases: Mapping[str, str] | None = None) -> None:
        self.path = path
        names = {_normalized(name): name for name in known}
        names |= {_normalized(alias): name for alias, name in (aliases or {}).items()}
        self._sheet = read_csv(
            path, lambda heading: bool(_name(heading, names) or _nested_name(heading, names))
        )
        self._headings, self.header_line = self._sheet.headings, self._sheet.header_line
        self.lines = list(self._sheet.lines)
        if not self._headings:
            raise InputError(f"{path}: no row names the columns. Add a header from: {', '.join(known)}.")

        self._columns: dict[str, int] = {}
        plain = [_name(heading, names) for heading in self._headings]
        for index, heading in enumerate(self._headings):
            nested = _nested_name(heading, names)
            if name := plain[index] or (nested if nested not in plain else ""):
                if name in self._columns:
                    raise self.error(self.header_line, f"two columns hold '{name}'; remove one.")
                self._columns[name] = index
        if not self.lines:
            raise self.error(self.header_line, "there are no rows under this header.")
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
        if held := [f"'{self._headings[self._columns[name]]}'" for name in names if name in self]:
            self.report(note("unused_input", f"{_the_columns(held)} not used, since {instead}."))

    def has_heading(self, name: str) -> bool:
        """Whether any column has this heading, even one that is not among the known names."""
        return any(_name(cell, {_normalized(name): name}) for cell in self._headings)

    def unit(self, name: str) -> str:
        """Returns the unit that the header gives a column, or an empty text."""
        return split_unit(self._headings[self._columns[name]])[1]

    def texts(self, name: str) -> list[str]:
        """One column's cells, trimmed."""
        return list(self._sheet.texts(self._index(name)))

    def numbers(
        self, dimensions: Mapping[str, Dimension], optional: Collection[str] = (), default_unit: str = ""
    ) -> Array:
        """These columns, (rows, len(dimensions)), in SI units. Ask for all at once: they share a decimal mark.

        An empty cell is NaN in an `optional` column, and an error in any other.
        """
        wanted: list[tuple[int, Dimension]] = [
            (self._index(name), dimension) for name, dimension in dimensions.items()
        ]
        may_be_empty = [self._columns[name] for name in dimensions if name in optional]
        labels = {column: name for name, column in self._columns.items()}
        values = self._sheet.numbers(wanted, default_unit=default_unit, optional=may_be_empty, labels=labels)
        for (name, dimension), column in zip(dimensions.items(), values.T):
            if not (self.unit(name) or default_unit):
                self._report_wrong_unit(name, dimension, column)
        return values

    def _index(self, name: str) -> int:
        if name not in self:
            raise self.error(self.header_line, f"the column '{name}' is missing; add it.")
        return self._columns[name]

    def _report_wrong_unit(self, name: str, dimension: Dimension, values: Array) -> None:
        for line, cell, value in zip(self.lines, self.texts(name), values.tolist()):
            problem = wrong_unit_message(value, dimension, name)
            if problem and not (cell_unit(cell) or unit_in(cell)):
                heading = self._headings[self._columns[name]]
                message = f"column '{heading}': {problem} A unit in the heading serves for all rows."
                self.report(note("unit_guess", message), line)
                return

    def _report_unknown_columns(self, known: Collection[str]) -> None:
        read = set(self._columns.values())
        unknown = [
            f"'{heading}'" if heading else f"number {index + 1}"
            for index, heading in enumerate(self._headings)
            if index not in read and (heading or any(self._sheet.texts(index)))
        ]
        if unknown:
            self.report(note("unused_input", f"{_the_columns(unknown)} not used. Known: {', '.join(known)}."))


def _the_columns(names: Sequence[str]) -> str:
    return f"the column {names[0]} is" if len(names) == 1 else f"the columns {', '.join(names)} are"


def _normalized(name: str) -> str:
    return re.sub(r"[\s_#.]", "", name).casefold()


def _name(heading: str, names: Mapping[str, str]) -> str:
    """Returns the known name that a heading spells, with or without a unit; or an empty text."""
    return names.get(_normalized(heading)) or names.get(_normalized(split_unit(heading)[0]), "")


def _nested_name(heading: str, names: Mapping[str, str]) -> str:
    """Returns the known name that the last two parts of a path spell, such as `force.x` in `field.wrench.force.x`."""
    parts = re.split("[./]", split_unit(heading)[0])
    return names.get(_normalized("".join(parts[-2:])), "") if len(parts) > 1 else ""
