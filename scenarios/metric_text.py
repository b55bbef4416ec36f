"""Formats metrics for people to read. Files keep SI units."""

from collections.abc import Mapping, Sequence
from math import degrees, floor, isfinite, log10

from .schema.expectation import Expectation

NOTHING_JUDGED = "With no 'task' and no 'expect', success means only that a run got to its end."
_IN_DEGREES = ("lock_angle", "lock_angle_error")
# A metric over all joints takes each in its own unit.
_SLIDING_UNITS = {
    **dict.fromkeys(("max_joint_error", "rms_joint_error", "final_joint_error"), "m"),
    **dict.fromkeys(("peak_effort", "rms_effort"), "N"),
}
# For a page: the factor from an SI unit to the one that is shown, and that unit's text.
_SHOWN_UNITS = {
    "rad": (degrees(1), "°"),
    "rad/s": (degrees(1), "°/s"),
    "rad or m": (1e3, " mrad or mm"),
    "m/s": (1e3, " mm/s"),
}
_NEGLIGIBLE = 1e-3  # in the unit that is shown


def shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else "unknown" if value is None else str(value)


def verdict_of(metrics: Mapping[str, object]) -> str:
    """A run's verdict in words. A success with an unexpected warning never reads like a clean one."""
    if not metrics["success"]:
        return "FAILED"
    return "success WITH WARNINGS" if metrics.get("warning_codes") else "success"


def unit_of(metric: str, unit: str, joint_units: Sequence[str]) -> str:
    """The metric's SI unit on an arm with these joints."""
    if metric not in _SLIDING_UNITS or "m" not in joint_units:
        return unit
    return f"{unit} or {_SLIDING_UNITS[metric]}" if "rad" in joint_units else _SLIDING_UNITS[metric]


def with_unit(metric: str, value: object, unit: str) -> str:
    if value is None:
        return "–"
    if metric in _IN_DEGREES and isinstance(value, int | float):
        return f"{round(degrees(value), 2) + 0:g}°"
    return f"{shown(value)} {unit}".rstrip()


def readable(value: object, unit: str, exact: bool = False) -> str:
    """Formats an SI value for a page: in degrees, mm or µm where those suit it, and with no exponent.

    A negligible value is shown as "≈ 0". With `exact` it is written out, and any value has more digits.
    """
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float) or not isfinite(value):
        return "–" if value is None else str(value)
    factor, suffix = _SHOWN_UNITS.get(unit, (1, f" {unit}".rstrip()))
    if unit == "m" and abs(value) < 1:
        factor, suffix = (1e6, " µm") if 1e-8 < abs(value) < 1e-4 else (1e3, " mm")
    number = factor * value
    if not number or (abs(number) < _NEGLIGIBLE and not exact):
        return f"{'≈ ' if number else ''}0{suffix}"
    if abs(number) >= 1e9:  # only a run that diverged has such values
        return f"{number:.3g}{suffix}"
    digits = 5 if exact else 4 if abs(number) >= 10 else 3
    text = f"{number:.{max(digits - 1 - floor(log10(abs(number))), 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) + suffix


def wanted(bound: Expectation, unit: str) -> str:
    """An expectation in words, for a page."""
    limits = {"above": bound.above, "below": bound.below, "equal to": bound.equals}
    return " and ".join(
        f"{word} {readable(v, unit, exact=True)}" for word, v in limits.items() if v is not None
    )
