"""The space that `tune` and `stress` search: the given ranges and lists, mapped onto the unit cube."""

import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from math import floor, isnan, log, log10
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.input.spelling import match_name
from ...sim.input.units import UNITS
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike, Source
from .axes import Range, read_axes, read_quantity, takes_whole_periods

_LOG_RATIO = 100  # a parameter's range of two decades or more is searched on a log scale


@dataclass(frozen=True)
class Axis:
    """One coordinate u in [0, 1] of a search, and the values that it stands for.

    name      the dotted key, or `key[i]` for an element of a vector
    keys      the keys that take the value: several if one number serves all joints
    span      a range, or a list of choices
    nominal   the scenario's own value; None if it has none
    step      the values are whole multiples of this, in SI units; 0 if any value will do
    """

    name: str
    keys: tuple[str, ...]
    span: Range | list[Any]
    nominal: Any
    logarithmic: bool = False
    step: float = 0

    @property
    def unit(self) -> tuple[str, float]:
        """The unit in which the range was typed, and its size in SI units."""
        if isinstance(self.span, list) or self.span.dimension == "number":
            return "", 1.0
        units = UNITS[self.span.dimension]
        typed = (re.sub(r"^[-+\d.\s]+", "", str(end)) for end in self.span.ends)
        name = next((name for name in typed if name in units), next(iter(units)))
        return name, units[name]

    def number(self, u: float) -> float:
        """Returns a range's value at u in its typed unit, to about a thousandth of the range."""
        assert isinstance(self.span, Range)
        size = self.unit[1]
        low, high = self.span.low / size, self.span.high / size
        exact = float(low * (high / low) ** u if self.logarithmic else low + u * (high - low))
        if self.step:
            exact = (
                np.clip(round(exact * size / self.step), *self.span.multiples(self.step)) * self.step / size
            )
        elif 0 < u < 1:
            digits = 3 - floor(log10(exact if self.logarithmic else high - low))
            exact = min(max(round(exact, digits), low), high)
        return float(f"{exact:.12g}") + 0

    def value(self, u: float) -> Any:
        """Returns the value at u, as a scenario file would hold it."""
        if isinstance(self.span, list):
            return self.span[min(int(u * len(self.span)), len(self.span) - 1)]
        number, unit = self.number(u), self.unit[0]
        if unit:
            return f"{number:.12g} {unit}"
        return int(number) if self.step == 1 else number

    @property
    def nominal_coordinate(self) -> float:
        """The u nearest to the scenario's own value. It is NaN for a list, or if that value is no number."""
        nominal = read_quantity(self.nominal) if isinstance(self.nominal, int | float | str) else None
        if isinstance(self.span, list) or nominal is None:
            return np.nan
        low, high = self.span.low, self.span.high
        value = min(max(nominal[0], low), high)
        return log(value / low) / log(high / low) if self.logarithmic else (value - low) / (high - low)

    @property
    def nominal_text(self) -> str:
        unit, size = self.unit
        if unit and isinstance(self.nominal, int | float):
            return f"{self.nominal / size:.6g} {unit}"
        if isinstance(self.nominal, float):
            return f"{self.nominal:.6g}"
        return "not set" if self.nominal is None else str(self.nominal)


class Space:
    """The keys that a search changes. Bad ones raise InputError.

    A point has one coordinate for each of the `axes`. NaN stands for the scenario's own value.
    A single range on a vector gives each element an axis. With `parameters`, it is one number for all elements.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        overrides: Mapping[str, Any],
        experiment: Experiment,
        given: Mapping[str, Any],
        parameters: bool = False,
    ) -> None:
        self._scenario, self._overrides = scenario, overrides
        self._option = "--param" if parameters else "--vary"
        self._written = Source(scenario, overrides).data
        self._resolved = experiment.scenario.model_dump(mode="json")
        self._period = experiment.scenario.period
        # Vectors that must be written out before one of their elements can be set, by the element's key.
        self._vectors: dict[str, dict[str, Any]] = {}
        self.axes: list[Axis] = []
        for key, value in given.items():
            self._add(key, value.tolist() if isinstance(value, np.ndarray) else value, parameters)
        self.require_distinct()

        self.diagnostics = list(experiment.diagnostics)
        for changes in self._extremes():
            trial = self._load(changes)
            self.diagnostics += (each for each in trial.input_diagnostics if each not in self.diagnostics)

    def overrides(self, point: Array) -> dict[str, Any]:
        """Returns the values at a point, by dotted key."""
        changed = [(axis, u) for axis, u in zip(self.axes, point) if not isnan(u)]
        return self._with_vectors({key: axis.value(u) for axis, u in changed for key in axis.keys})

    def values(self, point: Array) -> dict[str, Any]:
        """Returns the values that a point changes, by the name of their axis."""
        return {axis.name: axis.value(u) for axis, u in zip(self.axes, point) if not isnan(u)}

    def require_distinct(self, *others: Axis) -> None:
        """Raises InputError if two axes, among these and the `others`, set the same value."""
        seen: dict[tuple[str, ...], Axis] = {}
        for axis in (*others, *self.axes):
            for path in map(_parts, axis.keys):
                for earlier, owner in seen.items():
                    if earlier[: len(path)] == path[: len(earlier)]:
                        raise InputError(f"{owner.name} and {axis.name} set the same value. Leave out one.")
                seen[path] = axis

    def _add(self, key: str, value: Any, parameters: bool) -> None:
        try:
            grid, drawn = read_axes({key: value})
        except InputError as error:
            raise InputError(str(error).replace("--vary", self._option)) from None
        nominal, span = _value_at(self._resolved, key), drawn.get(key)
        if span is None:
            if parameters:
                raise InputError(f"--param {key}: give a range, as in 1..5. To compare a list, use a sweep.")
            self._write_out_vector(key)
            self.axes.append(Axis(key, (key,), grid[key], nominal))
        elif isinstance(span, list):
            if nominal is not None and (not isinstance(nominal, list) or len(nominal) != len(span)):
                raise InputError(f"{self._option} {key}: give as many elements as its value has, {nominal}.")
            typed = [each.ends[0] if isinstance(each, Range) else each for each in span]
            vector = {key: typed if nominal is None else list(nominal)}
            for index, each in enumerate(span):
                self._vectors[name := f"{key}[{index}]"] = vector
                own = nominal[index] if nominal else None
                if isinstance(each, Range):
                    self._add_range(name, (name,), each, own, parameters)
                elif parameters:
                    vector[key][index] = each
                elif nominal and each != own:  # a fixed element may be the one that causes a failure
                    self.axes.append(Axis(name, (name,), [each], own))
        elif not isinstance(nominal, list):
            self._add_range(key, (key,), span, nominal, parameters)
        elif parameters:
            elements = tuple(f"{key}[{index}]" for index in range(len(nominal)))
            shared = nominal[0] if all(each == nominal[0] for each in nominal) else nominal
            self._add_range(key, elements, span, shared, parameters)
        else:
            for index, each in enumerate(nominal):
                self._add_range(name := f"{key}[{index}]", (name,), span, each, parameters)

    def _add_range(self, name: str, keys: tuple[str, ...], span: Range, nominal: Any, may_log: bool) -> None:
        if span.low == span.high:
            raise InputError(f"{self._option} {name}: both ends are the same. For one value, use --set.")
        for key in keys:
            self._write_out_vector(key)
        step = 0
        if takes_whole_periods(name):
            step = self._period
            try:
                span.multiples(step)
            except ValueError as error:
                raise InputError(f"{self._option} {name}: {error}") from None
        elif span.has_whole_ends and not isinstance(nominal, float):
            # An int as the default does not show that the key refuses a fraction.
            step = int(not self._accepts(keys, span.low + 0.5) and self._accepts(keys, span.low))
        logarithmic = may_log and span.low > 0 and span.high >= _LOG_RATIO * span.low * (1 - 1e-9)
        self.axes.append(Axis(name, keys, span, nominal, logarithmic, step))

    def _load(self, changes: Mapping[str, Any]) -> Experiment:
        return Experiment(self._scenario, {**self._overrides, **changes}, probe=False, inspect=False)

    def _accepts(self, keys: tuple[str, ...], value: float) -> bool:
        """Whether the scenario loads with this value at all the `keys`."""
        try:
            self._load(self._with_vectors(dict.fromkeys(keys, value)))
        except InputError:
            return False
        return True

    def _with_vectors(self, values: dict[str, Any]) -> dict[str, Any]:
        """Returns the `values`, after the whole vectors whose elements they set."""
        vectors = {}
        for key in values:
            vectors |= deepcopy(self._vectors.get(key, {}))
        return vectors | values

    def _write_out_vector(self, key: str) -> None:
        """Remembers the whole vector, if `key` is an element of one that the file leaves out or gives as one number."""
        *parent, last = _parts(key)
        vector = ".".join(parent)
        written, whole = (_value_at(data, vector) for data in (self._written, self._resolved))
        if last.isdecimal() and isinstance(whole, list) and not isinstance(written, list):
            self._vectors.setdefault(key, {vector: whole})

    def _extremes(self) -> list[dict[str, Any]]:
        """Returns overrides that try both ends of every range, and every choice of every list."""
        is_range = np.array([isinstance(axis.span, Range) for axis in self.axes])
        points = [np.where(is_range, end, np.nan) for end in (0, 1) if is_range.any()]
        for index, axis in enumerate(self.axes):
            for choice in range(len(axis.span)) if isinstance(axis.span, list) else ():
                points.append(np.full(len(self.axes), np.nan))
                points[-1][index] = (choice + 0.5) / len(axis.span)
        return [self.overrides(point) for point in points]


def _parts(key: str) -> tuple[str, ...]:
    return tuple(key.strip().replace("[", ".").replace("]", "").split("."))


def _value_at(data: Any, key: str) -> Any:
    """Returns the value at a dotted key, or None if there is none."""
    for part in _parts(key):
        if isinstance(data, list):
            data = data[int(part)] if part.isdecimal() and int(part) < len(data) else None
        else:
            data = data.get(match_name(part, data)) if isinstance(data, dict) else None
    return data
