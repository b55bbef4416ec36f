"""Writes tables as CSV."""

import csv
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from .files import atomic_write

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Writes UTF-8, atomically. Floats keep every digit, and None is an empty cell.

    Text that a spreadsheet would take as a formula gets a leading apostrophe, and so stays text.
    """
    with atomic_write(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(_escape_formula, row) for row in chain([header], rows))


def _escape_formula(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value
