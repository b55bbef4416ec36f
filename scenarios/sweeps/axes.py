"""What a sweep varies: a list is an axis of the grid, and `low..high` is a uniform range."""

from contextlib import suppress
from glob import glob
from math import ceil, floor
from pathlib import Path
from typing import Any, NamedTuple

from ...sim.errors import InputError
from ...sim.input.units import UNITS, Dimension, quantity

_IN_WHOLE_PERIODS = ("duration", "sensor.delay")


class Range(NamedTuple):
    """A uniform range. `low` and `high` are in SI units. `ends` keep the typed units, for the scenario to check."""

    low: float
    high: float
    dimension: Dimension
    ends: tuple[float | str, float | str]

    @property
    def has_whole_ends(self) -> bool:
        """Whether the range has no unit, and runs from one whole number to another."""
        return self.dimension == "number" and self.low < self.high and self.low % 1 == self.high % 1 == 0

    def multiples(self, step: float) -> tuple[int, int]:
        """Returns the least and greatest k with k · step in the range. Raises ValueError if there is none."""
        first, last = ceil(self.low / step - 1e-6), floor(self.high / step + 1e-6)
        if first > last:
            raise ValueError(
                f"the range holds no multiple of {step:g}, and this key takes no other value. Widen it."
            )
        return first, last

    def on_multiples(self, value: float, step: float) -> float:
        """Maps a uniform `value` of this range to a multiple of `step` in it, each multiple with the same chance."""
        first, last = self.multiples(step)
        share = (value - self.low) / (self.high - self.low or 1)
        return round(min(first + floor(share * (last - first + 1)), last) * step, 12)


def takes_whole_periods(key: str) -> bool:
    return key.lower() in _IN_WHOLE_PERIODS


def read_quantity(value: object) -> tuple[float, Dimension] | None:
    """Returns a value in SI units and its dimension, as (0.002, "length") for "2 mm"; None if it is no quantity."""
    for dimension in UNITS:
        with suppress(ValueError):
            return quantity(value, dimension), dimension
    return None


def read_range(key: str, value: object) -> Range | None:
    """Reads `low..high` for the dotted `key`. Returns None for any other value, such as the path `../law.py:Law`."""
    if not isinstance(value, str) or "/.." in value or "../" in value or ".." not in value:
        return None
    first, _, last = (part.strip() for part in value.partition(".."))
    low, high = read_quantity(first), read_quantity(last)
    if not low or not high or "..." in value:
        raise InputError(f"--vary {key}: cannot read '{value}' as a range. Write it as 1..5 or -3deg..3deg.")
    dimensions: set[Dimension] = {unit for number, unit in (low, high) if number or unit != "number"}
    if len(dimensions) > 1:
        raise InputError(f"--vary {key}: give both ends of '{value}' a unit of the same kind.")
    if low[0] > high[0]:
        raise InputError(f"--vary {key}: put the lower end first, as in {last}..{first}.")
    ends = (low[0] if low[1] == "number" else first, high[0] if high[1] == "number" else last)
    return Range(low[0], high[0], dimensions.pop() if dimensions else "number", ends)


def with_patterns_expanded(vary: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Replaces each pattern, such as `students/*.py:Law`, by a list of its files: from here, or else from `folder`."""
    expanded = dict(vary)
    for key, value in vary.items():
        if isinstance(value, str) and "*" in value:
            pattern, mark, name = value.rpartition(".py:") if ".py:" in value else (value, "", "")
            pattern += ".py" if mark else ""
            files = glob(pattern, recursive=True) or glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
            if not files:
                raise InputError(f"--vary {key}: no file matches {pattern}. Check the folder's name.")
            expanded[key] = [f"{file}:{name}" if mark else file for file in sorted(files)]
    return expanded


def read_axes(vary: dict[str, Any]) -> tuple[dict[str, list[Any]], dict[str, Range | list[Any]]]:
    """Splits `vary` into the grid's axes and the keys drawn at random: each a range, or a vector with ranges in it."""
    grid, drawn = {}, {}
    for key, value in vary.items():
        if key == "seed":
            raise InputError("--vary seed: every trial has a seed of its own already. Use --trials N.")
        if span := read_range(key, value):
            drawn[key] = span
        elif not isinstance(value, list) or not value:
            raise InputError(
                f"--vary {key}: give a list, as in [1, 2, 5], or a range, as in 1..5. For one value, use --set."
            )
        elif any(spans := [read_range(key, item) for item in value]):
            drawn[key] = [span or item for span, item in zip(spans, value)]
        elif any(item in value[:place] for place, item in enumerate(value)):
            raise InputError(f"--vary {key}: a value stands twice. To repeat trials, use --trials N.")
        else:
            grid[key] = value
    return grid, drawn
