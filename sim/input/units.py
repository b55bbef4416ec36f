"""Turns `30 deg`, `5 mm` or `pi/6` into SI numbers."""

import math
import re
from numbers import Real
from typing import Literal
from unicodedata import normalize

Dimension = Literal[
    "number", "angle", "length", "time", "mass", "force", "torque", "speed", "angular speed", "frequency"
]

_DEGREE = math.pi / 180
UNITS: dict[Dimension, dict[str, float]] = {
    "number": {},
    "angle": {"rad": 1, "deg": _DEGREE, "°": _DEGREE, "degree": _DEGREE, "degrees": _DEGREE},
    "length": {"m": 1, "cm": 1e-2, "mm": 1e-3},
    "time": {"s": 1, "ms": 1e-3, "min": 60},
    "mass": {"kg": 1, "g": 1e-3},
    "force": {"N": 1, "kN": 1e3},
    "torque": {"N·m": 1, "Nm": 1, "N*m": 1, "N.m": 1},
    "speed": {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3},
    "angular speed": {"rad/s": 1, "deg/s": _DEGREE, "°/s": _DEGREE, "rpm": math.pi / 30},
    "frequency": {"Hz": 1, "kHz": 1e3},
}
_BY_SPELLING = {
    unit.lower(): (dimension, factor) for dimension, units in UNITS.items() for unit, factor in units.items()
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_QUANTITY = re.compile(
    rf"(?P<sign>[+-]?)\s*(?P<factor>{_NUMBER})?\s*(?P<pi>\*?\s*(?:pi|π))?"
    rf"\s*(?:/\s*(?P<divisor>{_NUMBER}))?\s*(?P<unit>[^\d.,].*)?"
)


def dimension_of(unit: str) -> Dimension:
    """What a unit measures; "number" for one that files cannot spell."""
    for dimension, units in UNITS.items():
        if unit in units:
            return dimension
    return "number"


def quantity(value: object, dimension: Dimension, bare_unit: float = 1) -> float:
    """`value` in SI units and radians.

    A number is SI already. Text with no unit counts in `bare_unit`, given in SI, but pi/6 is always radians.
    """
    if isinstance(value, str):
        number = _parse(value, dimension, bare_unit)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = float(str(value)) if isinstance(value, int) else float(value)  # a huge int becomes inf
    else:
        raise ValueError(f"expected {_wanted(dimension)}, not {'nothing' if value is None else repr(value)}")
    if not math.isfinite(number):
        raise ValueError(f"{value} is not a finite number; give {_wanted(dimension)}")
    return number


def _wanted(dimension: Dimension) -> str:
    if dimension == "number":
        return "a plain number, in SI units"
    return f"{_named(dimension)} ({', '.join(list(UNITS[dimension])[:3])})"


def _named(dimension: str) -> str:
    return f"{'an' if dimension[0] == 'a' else 'a'} {dimension}"


def _parse(text: str, dimension: Dimension, bare_unit: float) -> float:
    # Full-width digits, and the look-alikes that keyboards offer for a minus and a degree sign.
    plain = normalize("NFKC", text.translate(str.maketrans("−–º˚", "--°°")))
    match = _QUANTITY.fullmatch(" ".join(plain.lower().split()))
    if not match or not (match["factor"] or match["pi"]) or float(match["divisor"] or 1) == 0:
        hint = "; write a decimal point, and no comma" if re.search(r"\d,\d", text) else ""
        raise ValueError(f"cannot read '{text}' as {_wanted(dimension)}{hint}")
    number = float(match["factor"] or 1) * (math.pi if match["pi"] else 1) / float(match["divisor"] or 1)
    if match["unit"]:
        found, factor = _BY_SPELLING.get(match["unit"].replace(" ", ""), (None, 1))
        if found != dimension:
            problem = f"is {_named(found)}" if found else "has an unknown unit"
            raise ValueError(f"'{text}' {problem}; give {_wanted(dimension)}")
        number *= factor
    elif not (match["pi"] and dimension == "angle"):
        number *= bare_unit
    return -number if match["sign"] == "-" else number
