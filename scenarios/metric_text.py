"""Formats metrics for people to read. Files keep SI units."""

from collections.abc import Mapping, Sequence
from math import degrees

from .schema.expectation import Expectation

NOTHING_JUDGED = "With no 'task' and no 'expect', success means only that a run got to its end."
_IN_DEGREES = ("lock_angle", "lock_angle_error")
# A metric over all joints takes each in its own unit.
_SLIDING_UNITS = {
    **dict.fromkeys(("max_joint_error", "rms_joint_error", "final_joint_error"), "m"),
    **dict.fromkeys(("peak_effort", "rms_effort"), "N"),
}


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


def wanted(metric: str, bound: Expectation, unit: str) -> str:
    limits = {"above": bound.above, "below": bound.below, "equal to": bound.equals}
    return " and ".join(f"{word} {with_unit(metric, v, unit)}" for word, v in limits.items() if v is not None)
