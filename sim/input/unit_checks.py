"""Notices a bare number that was probably meant in another unit: millimetres, degrees, milliseconds, grams."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from math import inf, isnan, pi
from typing import Any, NamedTuple

from ..errors import Key
from .notes import Note, current_key, note
from .units import UNITS, Dimension, quantity, unit_in


class _Usual(NamedTuple):
    """The largest usual size in SI, the unit that a larger number suggests, and other sizes for some keys.

    Those are patterns, searched for in the dotted key without its indices. The first that matches holds.
    """

    most: float
    likely_unit: str
    by_key: dict[str, float]


_TURN = 2 * pi + 0.01
_USUAL: dict[Dimension, _Usual] = {
    "length": _Usual(
        5,
        "mm",
        {
            r"error|tolerance|margin|sag$|spacing|doubt|gap$|depth$|(link|tip)_radius|dead_band": 0.2,
            r"(tool|payload|calibration)\.|amplitude|width$|height$": 1.5,
        },
    ),
    "angle": _Usual(
        _TURN, "deg", {r"error|overtravel|step$|dead_band": 0.8, r"resolution|backlash|encoder": 0.05}
    ),
    "time": _Usual(
        1000,
        "ms",
        {r"delay|filter_time|^period$": 0.5, r"wait|dwell|settle|move_time|moves\.duration": 99},
    ),
    "mass": _Usual(500, "g", {r"^controller\.": inf, r"payload|calibration": 99}),
    "speed": _Usual(4, "mm/s", {}),
    "acceleration": _Usual(40, "mm/s²", {}),
    # Bandwidths are in rad/s too, and motors turn fast.
    "angular speed": _Usual(inf, "deg/s", {r"motor": inf, r"turn_speed": _TURN, r"speed": 20}),
    "angular acceleration": _Usual(200, "deg/s²", {}),
}


def measured(value: object, dimension: Dimension, *key: str | int) -> float:
    """`quantity`, with a warning if the value has no unit and is unusually large for the key being read."""
    number = quantity(value, dimension)
    if warning := slip(number, dimension, *key):
        note("" if unit_in(value) else warning, *key, unit=next(iter(UNITS[dimension])))
    return number


def slip(number: float, dimension: Dimension, *key: str | int) -> str:
    """The warning that this bare number deserves, if any."""
    if dimension not in _USUAL or isnan(number) or abs(number) <= _most(dimension, (*current_key(), *key)):
        return ""
    unit, likely = next(iter(UNITS[dimension])), _USUAL[dimension].likely_unit
    return (
        f"{number:g} has no unit, so it is taken as {number:g} {unit}, which is unusually large. "
        f"Did you mean '{number:g} {likely}'? If not, write '{number:g} {unit}'."
    )


def spell_out_units(data: Any, notes: Iterable[Note]) -> None:
    """Writes the unit after each large value in `data` that was given with one, so that it reads back unwarned."""
    for each in notes:
        if each.unit and not each.message:
            _spell_out(data, each.key, each.unit)


def _spell_out(data: Any, key: Key, unit: str) -> Any:
    if not key:
        return f"{data!r} {unit}" if isinstance(data, float) else data
    with suppress(LookupError, TypeError):  # a form that is stored otherwise, such as a rotation vector
        data[key[0]] = _spell_out(data[key[0]], key[1:], unit)
    return data


@lru_cache(maxsize=1024)
def _most(dimension: Dimension, key: Key) -> float:
    usual, dotted = _USUAL[dimension], ".".join(part for part in key if isinstance(part, str))
    return next((most for pattern, most in usual.by_key.items() if re.search(pattern, dotted)), usual.most)
