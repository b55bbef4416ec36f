"""Compares a run with its baseline."""

from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ..run.result import Result
from .baseline import Band, Baseline
from .signals import STATISTICS, Signal, signals_of, summarise, window_edges
from .tolerances import exact_values, numeric_metrics


class Gap(NamedTuple):
    """How one signal differs from its band. `difference` is run − baseline; `edges` are the windows' times, in s."""

    name: str
    signal: Signal
    band: Band
    difference: Array
    edges: Array

    @property
    def used(self) -> Array:
        """|difference| ÷ tolerance, (3, columns, windows). A value above 1 is outside the band."""
        return np.nan_to_num(np.abs(self.difference) / self.band.tolerance, nan=np.inf)

    @property
    def outside(self) -> np.ndarray:
        """Whether the signal leaves its band in each window, (windows,)."""
        return self.used.max(axis=(0, 1)) > 1

    @property
    def worst(self) -> tuple[int, ...]:
        """The indices of the statistic, the column and the window with the largest `used`."""
        return tuple(map(int, np.unravel_index(self.used.argmax(), self.difference.shape)))

    def __str__(self) -> str:
        statistic, column, window = worst = self.worst
        start, stop = self.edges[window : window + 2]
        return (
            f"{self.name} leaves its band from {self.edges[self.outside.argmax()]:.4g} s: "
            f"the {STATISTICS[statistic]} of {self.signal.columns[column]} over {start:.4g} to {stop:.4g} s "
            f"moved by {self.difference[worst]:+.3g} (allowed {self.band.tolerance[worst]:.2g})"
        )


class Comparison(NamedTuple):
    """A run against its baseline. `moved` has a line for each failure; `added` names what is new, which passes."""

    gaps: list[Gap]
    moved: list[str]
    added: list[str]


def compare(result: Result, baseline: Baseline) -> Comparison:
    """Compares a run of at least one row with `baseline`. The signal furthest outside its band comes first."""
    header, signals = baseline.header, signals_of(result.trace)
    facts, metrics = exact_values(result), numeric_metrics(result)
    moved = [
        f"{name} was {value}, and is {facts.get(name, 'gone')}"
        for name, value in header.facts.items()
        if facts.get(name) != value
    ]

    gaps, edges = [], window_edges(header.rows) * header.period
    for name, band in baseline.bands.items():
        if name not in signals:
            moved.append(f"{name} is gone from the trace")
        elif (width := len(signals[name].columns)) != band.centre.shape[1]:
            moved.append(f"{name} had {band.centre.shape[1]} columns, and has {width}")
        else:
            difference = summarise(signals[name].values, header.rows) - band.centre
            gaps.append(Gap(name, signals[name], band, difference, edges))
    gaps.sort(key=lambda gap: -gap.used.max())
    moved += [str(gap) for gap in gaps if gap.outside.any()]

    for name, (value, tolerance) in header.metrics.items():
        if name not in metrics:
            moved.append(f"{name} was {value:.6g}, and has no value now")
        elif not abs(metrics[name] - value) <= tolerance:
            moved.append(f"{name} was {value:.6g}, and is {metrics[name]:.6g}")

    added = [name for name in signals if name not in baseline.bands]
    added += [name for name in facts if name not in header.facts]
    if header.metrics:
        added += [name for name, value in metrics.items() if value and name not in header.metrics]
    return Comparison(gaps, moved, added)
