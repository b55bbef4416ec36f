"""Holds a file's columns under their headings, before their meaning is known."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ..errors import InputError
from .cells import DASHES, AmbiguousNumber, cell_number, cell_unit, decimal_marks, plain_numbers, split_unit
from .units import Dimension, quantity

Column = Sequence[str] | Array  # trimmed texts, or numbers


class Sheet(NamedTuple):
    """A file's columns, all of one length. `headings` is empty if the file has none.

    `lines` are the rows' line numbers in a text file. `title` is the name of the file's only array, if it has one.
    """

    path: Path
    headings: list[str]
    columns: list[Column]
    lines: Sequence[int] = ()
    header_line: int = 0
    title: str = ""

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def texts(self, column: int) -> Sequence[str]:
        cells = self.columns[column]
        return [f"{value:.17g}" for value in cells] if isinstance(cells, np.ndarray) else cells

    def unit(self, column: int) -> str:
        """Returns the unit in a column's heading, or else in its first cell, or else an empty text."""
        first = self.columns[column][0]
        return split_unit(self.heading(column))[1] or (cell_unit(first) if isinstance(first, str) else "")

    def numbers(
        self,
        wanted: Sequence[tuple[int, Dimension]],
        *,
        default_unit: str = "",
        optional: Collection[int] = (),
        allow_faults: bool = False,
        labels: Mapping[int, str] | None = None,
    ) -> Array:
        """Returns these columns, (rows, len(wanted)), in SI units. Ask for all at once: they share a decimal mark.

        An empty cell is NaN in an `optional` column. With `allow_faults`, any unreadable cell is NaN, but an ambiguous
        number is still an error. Errors name a column by its entry in `labels`, or else by its heading.
        """
        chosen = [self.columns[column] for column, _ in wanted]
        marks = decimal_marks(cells for cells in chosen if not isinstance(cells, np.ndarray))
        values = np.empty((len(self.columns[0]), len(wanted)))
        for index, ((column, dimension), cells) in enumerate(zip(wanted, chosen)):
            label = (labels or {}).get(column) or self.heading(column) or column + 1
            try:
                scale = quantity(f"1 {split_unit(self.heading(column))[1] or default_unit}", dimension)
            except ValueError as error:
                raise self._error(self.header_line, f"column '{label}': {error}.") from None
            if isinstance(cells, np.ndarray):
                with np.errstate(over="ignore"):
                    values[:, index] = cells * scale
                continue
            values[:, index] = plain_numbers(cells, marks, dimension, scale)
            for row in np.flatnonzero(~np.isfinite(values[:, index])).tolist():
                if not cells[row].strip(DASHES) and (allow_faults or column in optional):
                    continue
                try:
                    values[row, index] = cell_number(cells[row], marks, dimension, scale)
                except ValueError as error:
                    if not allow_faults or isinstance(error, AmbiguousNumber):
                        line = self.lines[row] if self.lines else 0
                        raise self._error(line, f"column '{label}': {error}.") from None
        return values

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}:{line}: {message}" if line else f"{self.path}: {message}")
