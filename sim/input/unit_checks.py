"""Notices a bare number that was probably meant in another unit: millimetres, degrees, milliseconds, grams."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from math import inf, isnan, pi
from typing import Any, NamedTuple

from ..diagnostics import note
from ..errors import Key
from .notes import Report, current_key, report
from .units import UNITS, Dimension, quantity, unit_in


class _UsualRange(NamedTuple):
    """The largest usual value of a dimension in SI, and the unit that a larger number was probably meant in.

    `by_key` gives other limits by regular expression, matched against the dotted key. The first match applies.
    """

    limit: float
    likely_unit: str
    by_key: dict[str, float]


_TURN = 2 * pi + 0.01
_LENGTHS = {
    r"error|tolerance|margin|sag$|spacing|doubt|gap$|depth$|(link|tip)_radius|dead_band": 0.2,
    r"(tool|payload|calibration)\.|amplitude|width$|height$": 1.5,
}
_ANGLES = {r"error|overtravel|step$|dead_band": 0.8, r"resolution|backlash|encoder": 0.05}
_TIMES = {r"delay|filter_time|^period$": 0.5, r"wait|dwell|settle|move_time|moves\.duration": 99}
_USUAL_RANGES: dict[Dimension, _UsualRange] = {
    "length": _UsualRange(5, "mm", _LENGTHS),
    "angle": _UsualRange(_TURN, "deg", _ANGLES),
    "time": _UsualRange(1000, "ms", _TIMES),
    "mass": _UsualRange(500, "g", {r"^controller\.": inf, r"payload|calibration": 99}),
    "speed": _UsualRange(4, "mm/s", {}),
    "acceleration": _UsualRange(40, "mm/s²", {}),
    # Bandwidths are in rad/s too, and motors turn fast.
    "angular speed": _UsualRange(inf, "deg/s", {r"motor": inf, r"turn_speed": _TURN, r"speed": 20}),
    "angular acceleration": _UsualRange(200, "deg/s²", {}),
}


def checked_quantity(value: object, dimension: Dimension, *key: str | int) -> float:
    """Converts a value to SI like `quantity`, and reports it if it has no unit and is unusually large for its key."""
    number = quantity(value, dimension)
    if message := wrong_unit_message(number, dimension, *key):
        report(note("unit_guess", "" if unit_in(value) else message), *key, unit=next(iter(UNITS[dimension])))
    return number


def wrong_unit_message(number: float, dimension: Dimension, *key: str | int) -> str:
    """Returns a message if this number without a unit is unusually large for its key; otherwise an empty text."""
    if dimension not in _USUAL_RANGES or isnan(number):
        return ""
    if abs(number) <= _largest_usual(dimension, (*current_key(), *key)):
        return ""
    unit, likely = next(iter(UNITS[dimension])), _USUAL_RANGES[dimension].likely_unit
    return (
        f"{number:g} has no unit, so it is taken as {number:g} {unit}, which is unusually large. "
        f"Did you mean '{number:g} {likely}'? If not, write '{number:g} {unit}'."
    )


def spell_out_units(data: Any, reports: Iterable[Report]) -> None:
    """Adds the unit to each large value in `data` that the user gave with one, so that it reloads without a note."""
    for each in reports:
        if each.unit and not each.diagnostic.message:
            _spell_out(data, each.key, each.unit)


def _spell_out(data: Any, key: Key, unit: str) -> Any:
    if not key:
        return f"{data!r} {unit}" if isinstance(data, float) else data
    with suppress(LookupError, TypeError):  # a form that is stored otherwise, such as a rotation vector
        data[key[0]] = _spell_out(data[key[0]], key[1:], unit)
    return data


@lru_cache(maxsize=1024)
def _largest_usual(dimension: Dimension, key: Key) -> float:
    usual, dotted = _USUAL_RANGES[dimension], ".".join(part for part in key if isinstance(part, str))
    return next((limit for pattern, limit in usual.by_key.items() if re.search(pattern, dotted)), usual.limit)
