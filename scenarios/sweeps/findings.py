"""What a sweep shows beyond its success rates: the worst trial, the causes of failure, and the differences."""

from collections.abc import Sequence
from math import degrees, inf, isnan
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.input.units import UNITS
from ..metric_text import verdict_of, with_unit
from .differences import cell_differences
from .failure_regions import failing_choices, failure_regions
from .job import NO_RESULT
from .plan import Plan
from .summary import Row, as_text, key_metrics


class DrawnValue(NamedTuple):
    """A drawn value in all trials, in SI units. It is shown in `unit`, after multiplying by `factor`."""

    values: Array
    unit: str
    factor: float


def drawn_values(plan: Plan) -> dict[str, DrawnValue]:
    """Returns the drawn values by column name. A vector of lengths adds its norm, `|key|`."""
    draws = [plan.trial(index).draws for index in range(plan.trials)]
    drawn, vectors = {}, {}
    for name, span in plan.ranges.items():
        si_unit = next(iter(UNITS[span.dimension]), "")
        unit, factor = {"m": ("mm", 1e3), "rad": ("deg", degrees(1))}.get(si_unit, (si_unit, 1))
        drawn[name] = DrawnValue(np.array([row[name] for row in draws], float), unit, factor)
        if unit == "mm" and "[" in name:
            vectors.setdefault(name.rpartition("[")[0], []).append(drawn[name].values)
    norms = {f"|{key}|": np.linalg.norm(parts, axis=0) for key, parts in vectors.items() if parts[1:]}
    return {name: DrawnValue(values, "mm", 1e3) for name, values in norms.items()} | drawn


def findings_of(plan: Plan, rows: Sequence[Row]) -> dict[str, Any]:
    """Returns the keys of summary.json that hold the findings."""
    count, worst = len(plan.cells), worst_first(plan, rows)[0]["trial"]
    cells = [rows[place::count] for place in range(count)]
    failed = np.array([not row["success"] for row in rows])
    # A cell that gave no result at all says nothing about the drawn values.
    ran = [place for place, cell in enumerate(cells) if any(row["outcome"] not in NO_RESULT for row in cell)]
    indices = np.flatnonzero(np.isin(np.arange(len(rows)) % count, ran))
    by_draw = indices.reshape(-1, len(ran) if plan.paired and ran else 1)
    values = {name: drawn.values[by_draw[:, 0]] for name, drawn in drawn_values(plan).items()}
    axes = {key: [choices.index(cell[key]) for cell in plan.cells] for key, choices in plan.grid.items()}
    rounds = failed[: len(rows) - len(rows) % count].reshape(-1, count)
    return {
        "worst_trial": {"trial": worst, "command": plan.command(worst)},
        "failure_regions": failure_regions(values, failed[by_draw]),
        "failing_choices": failing_choices(axes, rounds, plan.paired),
        "comparisons": cell_differences(cells, list(plan.metric_units)) if plan.paired else [],
    }


def worst_first(plan: Plan, rows: Sequence[Row]) -> list[Row]:
    """Sorts the trials: failed runs, trials with no result, successes with a warning, and then the others.

    Within each group the order is by the excess over a bound of `expect`, and then by the key metrics.
    """
    metrics = key_metrics(plan, rows)

    def badness(row: Row) -> tuple[float, ...]:
        excesses = [
            sign * (row[metric] - bound) / (abs(bound) or 1)
            for metric, bounds in plan.bounds.items()
            for sign, bound in zip((-1, 1), bounds)
            if bound is not None and row.get(metric) is not None
        ]
        sizes = [
            max(excesses, default=-inf),
            *(row[metric] or 0 for metric in metrics if metric not in plan.bounds),
        ]
        warned = row["success"] and bool(row.get("warning_codes"))
        ran = row["outcome"] not in NO_RESULT
        return not row["success"], ran, warned, *(inf if isnan(size) else size for size in sizes)

    return sorted(rows, key=badness, reverse=True)


def worst_text(plan: Plan, rows: Sequence[Row], summary: dict[str, Any]) -> str:
    row = rows[summary["worst_trial"]["trial"]]
    parts = [verdict_of(row), *([] if row["success"] else [row["outcome"]]), row.get("warning_codes")]
    for metric in key_metrics(plan, [row]):
        parts.append(f"{metric} {with_unit(metric, row[metric], plan.metric_units[metric])}")
    return f"trial {row['trial']}: {', '.join(filter(None, parts))}"


def explanation_texts(plan: Plan, summary: dict[str, Any]) -> list[str]:
    """Returns a sentence for each cause of failure; or one that says that none was found."""

    def counted(place: str, found: dict[str, Any]) -> str:
        elsewhere = f"{found['other_failures']} of {found['other_trials']} otherwise"
        return f"{place}: {found['failures']} of {found['trials']} failed, and {elsewhere}."

    texts, drawn = [], drawn_values(plan)
    for region in summary["failure_regions"]:
        _, unit, factor = drawn[region["key"]]
        low, high = (
            None if edge is None else f"{edge * factor:.3g} {unit}".rstrip()
            for edge in (region["low"], region["high"])
        )
        if low and high:
            place = f"between {low} and {high}" if region["inside"] else f"below {low} or above {high}"
        else:
            place = f"above {low}" if low else f"below {high}"
        texts.append(counted(f"{'Of the rest, with' if texts else 'With'} {region['key']} {place}", region))
    for found in summary["failing_choices"]:
        texts.append(
            counted(f"With {found['key']}={as_text(plan.grid[found['key']][found['choice']])}", found)
        )
    overall = summary["overall"]
    if not texts and plan.ranges and 0 < overall["successes"] < overall["trials"]:
        return ["No varied value explains the failures better than chance would. More trials may show one."]
    return texts


def difference_table(plan: Plan, rows: Sequence[Row], summary: dict[str, Any]) -> list[list[str]]:
    """Returns the differences in success and in the key metrics as text, with a heading; nothing if there are none."""
    names = [", ".join(map(as_text, cell.values())) for cell in plan.cells]
    table, metrics = [], ("success", *key_metrics(plan, rows))
    for comparison in summary["comparisons"]:
        label = f"({names[comparison['cell']]}) − ({names[comparison['baseline']]})"
        for metric in metrics:
            if found := comparison["differences"].get(metric):
                factor, unit = (100, "%") if metric == "success" else (1, plan.metric_units[metric])
                difference = f"{factor * found['difference']:+.3g} {unit}".rstrip()
                interval = " to ".join(f"{factor * end:+.3g}" for end in found["interval"] or ()) or "none"
                verdict = "the same" if found["interval"] == [0, 0] else "within the noise"
                if found["significant"]:
                    verdict = "higher" if found["difference"] > 0 else "lower"
                table.append([label, metric, difference, interval, str(found["pairs"]), verdict])
                label = ""
    return (
        [["cells", "metric", "mean difference", "95% interval", "pairs", "verdict"], *table] if table else []
    )
