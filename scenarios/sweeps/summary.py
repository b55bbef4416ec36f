"""A sweep's table of trials (results.csv), and its statistics (summary.json)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import sqrt
from statistics import NormalDist, median
from typing import Any

from ...sim.diagnostics import Diagnostic, warning
from ..tasks.task import Metrics
from .axes import read_quantity
from .plan import FORMAT, Plan, as_text

Row = dict[str, Any]

_Z = NormalDist().inv_cdf(0.975)


def wilson_interval(successes: float, trials: float) -> tuple[float, float]:
    """Returns the 95% interval for k successes in n trials: (k + z²/2 ± z √(k (n − k) / n + z²/4)) / (n + z²)."""
    centre = successes + _Z**2 / 2
    half = _Z * sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    low, high = ((centre + sign * half) / (trials + _Z**2) for sign in (-1, 1))
    return (low if successes else 0.0), (high if successes < trials else 1.0)


def counts_text(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{outcome} {count}" for outcome, count in counts.items()) or "nothing"


def warning_counts(trials: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    """Returns the number of trials with each warning code, the most common first."""
    codes = [code for text in metric_values(trials, "warning_codes") if text for code in text.split(", ")]
    return dict(Counter(codes).most_common())


def trial_warnings(trials: Sequence[Mapping[str, Any]], which: str = "trials") -> list[Diagnostic]:
    """Returns one warning that counts the trials' own warnings; or nothing, if they have none."""
    if not (counts := warning_counts(trials)):
        return []
    message = f"Some {which} have warnings: {counts_text(counts)}. Run one of them alone to read its warning."
    return [warning("trial_warnings", message)]


def successes_with_warnings(trials: Sequence[Mapping[str, Any]]) -> int:
    return sum(bool(trial["success"] and trial.get("warning_codes")) for trial in trials)


def success_text(statistics: Mapping[str, Any]) -> str:
    low, high = statistics["success_interval"]
    text = (
        f"{statistics['successes']} of {statistics['trials']} succeeded, "
        f"{statistics['success_rate']:.1%} (95% interval {low:.1%} to {high:.1%})"
    )
    if warned := statistics["successes_with_warnings"]:
        return f"{text}, {warned} of them WITH WARNINGS"
    return text


def tabulate(plan: Plan, results: Sequence[Metrics]) -> list[Row]:
    """Returns a row for each trial, all with the same keys. A varied key with a metric's name is prefixed `varied.`."""
    names = dict.fromkeys(name for metrics in sorted(results, key=len, reverse=True) for name in metrics)
    rows = []
    for index, metrics in enumerate(results):
        trial = plan.trial(index)
        varied = {key: _table_value(value) for key, value in plan.cells[trial.cell].items()} | trial.draws
        rows.append(
            {"trial": index, "seed": trial.seed}
            | {f"varied.{key}" if key in names else key: value for key, value in varied.items()}
            | {name: metrics.get(name) for name in names}
            | {"engine": plan.engines[trial.cell]}
        )
    return rows


def summarise(plan: Plan, rows: Sequence[Row]) -> dict[str, Any]:
    """Returns the content of summary.json: the statistics of all trials, and of each cell of the grid."""
    count = len(plan.cells)
    cells = [{"values": cell, **_statistics(rows[place::count])} for place, cell in enumerate(plan.cells)]
    return {
        "format": FORMAT,
        "scenario": plan.name,
        "engine": plan.engine,
        "paired": plan.paired,
        "overall": _statistics(rows, count if plan.paired else 1),
        "cells": cells,
    }


def cell_table(plan: Plan, rows: Sequence[Row], summary: Mapping[str, Any]) -> list[Row]:
    """Returns cells.csv: a row for each cell, with the medians of the key metrics and its first failure's message."""
    table, metrics = [], key_metrics(plan, rows)
    for place, cell in enumerate(summary["cells"]):
        trials = rows[place :: len(plan.cells)]
        values = {metric: metric_values(trials, metric) for metric in metrics}
        table.append(
            {
                key: as_text(value) if isinstance(value, list | dict) else value
                for key, value in cell["values"].items()
            }
            | {name: cell[name] for name in ("trials", "successes")}
            | {"outcomes": counts_text(cell["outcomes"])}
            | {"warning_codes": counts_text(cell["warning_codes"]) if cell["warning_codes"] else ""}
            | {f"median {metric}": median(found) if found else None for metric, found in values.items()}
            | {"message": next((row.get("message") for row in trials if not row["success"]), "")}
        )
    return table


def key_metrics(plan: Plan, rows: Sequence[Row]) -> list[str]:
    """Returns the metrics that tables show first: those that `expect` bounds, the peak force and the tracking error."""
    usual = [metric for metric in ("peak_force", "max_tip_error") if any(metric_values(rows, metric))]
    return numeric_metrics(rows, dict.fromkeys([*plan.bounds, *usual]))


def numeric_metrics(rows: Sequence[Row], metrics: Iterable[str]) -> list[str]:
    """Returns those of `metrics` that are numbers in these trials."""
    kinds = {metric: set(map(type, metric_values(rows, metric))) for metric in metrics}
    return [metric for metric, found in kinds.items() if found and found <= {int, float}]


def metric_values(rows: Sequence[Mapping[str, Any]], metric: str) -> list[Any]:
    return [row[metric] for row in rows if row.get(metric) is not None]


def _table_value(value: object) -> object:
    if isinstance(value, str) and (measured := read_quantity(value)):
        return measured[0]
    return as_text(value) if isinstance(value, list | dict) else value


def _statistics(rows: Sequence[Row], per_draw: int = 1) -> dict[str, Any]:
    """The `per_draw` trials that share a draw are not independent, so the interval counts them as one."""
    successes = sum(metric_values(rows, "success"))
    forces, durations = metric_values(rows, "peak_force"), metric_values(rows, "duration")
    statistics = {
        "trials": len(rows),
        "successes": successes,
        "successes_with_warnings": successes_with_warnings(rows),
        "warning_codes": warning_counts(rows),
        "success_rate": successes / len(rows),
        "success_interval": list(wilson_interval(successes / per_draw, len(rows) / per_draw)),
        "outcomes": dict(Counter(metric_values(rows, "outcome")).most_common()),
        "worst_peak_force": max(forces, default=None),
        "median_peak_force": median(forces) if forces else None,
        "median_duration": median(durations) if durations else None,
    }
    if "false_claim" in rows[0]:
        reported = Counter(metric_values(rows, "controller_outcome"))
        statistics["controller_outcomes"] = dict(reported.most_common())
        statistics["false_claims"] = sum(metric_values(rows, "false_claim"))
    return statistics
