"""Turns `30 deg`, `5 mm` or `pi/6` into SI numbers."""

import math
import re
from functools import cache
from numbers import Real
from typing import Literal
from unicodedata import normalize

from ..errors import InputError

Dimension = Literal[
    "number",
    "angle",
    "length",
    "time",
    "mass",
    "force",
    "torque",
    "speed",
    "angular speed",
    "frequency",
    "acceleration",
    "angular acceleration",
    "stiffness",
    "rotational stiffness",
    "damping",
    "rotational damping",
    "current",
]

_DEGREE = math.pi / 180
_PER_SECOND = {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3}
# The SI unit comes first.
UNITS: dict[Dimension, dict[str, float]] = {
    "number": {},
    "angle": {"rad": 1, "deg": _DEGREE, "°": _DEGREE, "degree": _DEGREE, "degrees": _DEGREE, "radians": 1},
    "length": {"m": 1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "in": 0.0254, "inch": 0.0254},
    "time": {"s": 1, "ms": 1e-3, "min": 60, "sec": 1, "seconds": 1, "µs": 1e-6, "us": 1e-6, "ns": 1e-9},
    "mass": {"kg": 1, "g": 1e-3},
    "force": {"N": 1, "kN": 1e3},
    "torque": {"N·m": 1, "Nm": 1, "N·mm": 1e-3, "mN·m": 1e-3},
    "speed": _PER_SECOND | {unit.replace("/s", "/min"): factor / 60 for unit, factor in _PER_SECOND.items()},
    "angular speed": {"rad/s": 1, "deg/s": _DEGREE, "°/s": _DEGREE, "rpm": math.pi / 30},
    "frequency": {"Hz": 1, "kHz": 1e3},
    "acceleration": {"m/s²": 1, "cm/s²": 1e-2, "mm/s²": 1e-3},
    "angular acceleration": {"rad/s²": 1, "deg/s²": _DEGREE, "°/s²": _DEGREE},
    "stiffness": {"N/m": 1, "kN/m": 1e3, "N/mm": 1e3, "N/cm": 1e2, "kN/mm": 1e6, "MN/m": 1e6, "N/µm": 1e6},
    "rotational stiffness": {"N·m/rad": 1, "N·m/deg": 1 / _DEGREE, "N·m/°": 1 / _DEGREE, "kN·m/rad": 1e3},
    "damping": {"N·s/m": 1, "kN·s/m": 1e3, "N·s/mm": 1e3, "N/(m/s)": 1, "kg/s": 1},
    "rotational damping": {"N·m·s/rad": 1, "N·m·s/deg": 1 / _DEGREE, "N·m/(rad/s)": 1},
    "current": {"A": 1, "mA": 1e-3},
}


def _normalized(text: str) -> str:
    """Returns lower-case text with single spaces, ASCII digits, and the standard minus and degree signs."""
    return " ".join(normalize("NFKC", text.translate(str.maketrans("−–º˚", "--°°"))).lower().split())


def _canonical_unit(unit: str) -> str:
    """Returns a unit's canonical form, which is the same for N·m, N*m, N-m and Nm, and for m/s² and m/s^2."""
    return re.sub(r"[ ·⋅*.^]|(?<=[a-z])-(?=[a-z])", "", _normalized(unit))


_BY_SPELLING: dict[str, tuple[Dimension, float]] = {
    _canonical_unit(unit): (dimension, factor)
    for dimension, units in UNITS.items()
    for unit, factor in units.items()
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_QUANTITY = re.compile(
    rf"(?P<sign>[+-]?)\s*(?P<factor>{_NUMBER})?\s*(?P<pi>\*?\s*(?:pi|π))?"
    rf"\s*(?:/\s*(?P<divisor>{_NUMBER}))?\s*(?P<unit>[^\d.,].*)?"
)


def dimension_of(unit: str) -> Dimension:
    """Returns the dimension that a unit measures, or "number" if the unit is unknown."""
    return _BY_SPELLING.get(_canonical_unit(unit), ("number", 1))[0]


@cache
def dimensions_named(description: str) -> tuple[Dimension, ...]:
    """Returns the dimensions of the SI units in a parameter's description, such as "K, N·m/rad or N/m"."""
    by_unit: dict[str, Dimension] = {next(iter(units)): name for name, units in UNITS.items() if units}
    for clause in re.split("[,;]", description):
        if all(unit in by_unit for unit in clause.strip().split(" or ")):
            return tuple(by_unit[unit] for unit in clause.strip().split(" or "))
    return ("number",)


def unit_in(value: object) -> str:
    """The unit that a value is written with, if any. A multiple of π is in radians."""
    match = _QUANTITY.fullmatch(_normalized(value)) if isinstance(value, str) else None
    return (match["unit"] or ("rad" if match["pi"] else "")) if match else ""


def quantity(value: object, dimension: Dimension, bare_unit: float = 1) -> float:
    """Converts a number, or a text such as "5 mm", to SI units and radians.

    A number is already SI. Text without a unit is multiplied by `bare_unit`, but "pi/6" is always in radians.
    """
    if isinstance(value, str):
        number = _parse(value, dimension, bare_unit)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = float(str(value)) if isinstance(value, int) else float(value)  # a huge int becomes inf
    else:
        given = "nothing" if value is None else repr(value)
        raise InputError(f"expected {_expected(dimension)}, not {given}")
    if not math.isfinite(number):
        raise InputError(f"{value} is not a finite number; give {_expected(dimension)}")
    return number


def _expected(dimension: Dimension) -> str:
    if dimension == "number":
        return "a plain number, in SI units"
    return f"{_with_article(dimension)} ({', '.join(list(UNITS[dimension])[:3])})"


def _with_article(dimension: str) -> str:
    return f"{'an' if dimension[0] == 'a' else 'a'} {dimension}"


def _parse(text: str, dimension: Dimension, bare_unit: float) -> float:
    match = _QUANTITY.fullmatch(_normalized(text))
    if not match or not (match["factor"] or match["pi"]) or float(match["divisor"] or 1) == 0:
        hint = "; write a decimal point, and no comma" if re.search(r"\d,\d", text) else ""
        raise InputError(f"cannot read '{text}' as {_expected(dimension)}{hint}")
    number = float(match["factor"] or 1) * (math.pi if match["pi"] else 1) / float(match["divisor"] or 1)
    if match["unit"]:
        found, factor = _BY_SPELLING.get(_canonical_unit(match["unit"]), (None, 1))
        if found != dimension:
            problem = f"is {_with_article(found)}" if found else "has an unknown unit"
            raise InputError(f"'{text}' {problem}; give {_expected(dimension)}")
        number *= factor
    elif not (match["pi"] and dimension == "angle"):
        number *= bare_unit
    return -number if match["sign"] == "-" else number
