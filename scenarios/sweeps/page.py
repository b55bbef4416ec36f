"""A sweep's page, report.html."""

from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from typing import Any

from ...sim.diagnostics import Diagnostic
from ...sim.input.files import write_text
from ..metric_text import shown, verdict_of
from ..report.html import render
from .findings import difference_table, explanation_texts, worst_first, worst_text
from .plan import Plan
from .plots import write_plots
from .summary import Row, cell_table, key_metrics, numeric_metrics, success_text

MOST_ROWS = 500
_LONGEST_TEXT = 300


def write_page(
    folder: Path, plan: Plan, rows: Sequence[Row], summary: dict[str, Any], diagnostics: Sequence[Diagnostic]
) -> None:
    cells = cell_table(plan, rows, summary)
    listed = _listed_trials(plan, rows)
    first = ["trial", "verdict", "outcome", "warning_codes"]
    varied = [name for name in rows[0] if name.removeprefix("varied.") in (*plan.grid, *plan.ranges)]
    names = dict.fromkeys([*first, *varied, *key_metrics(plan, rows), *rows[0]])
    columns = [name for name in names if name not in ("success", "message")] + ["message"]
    page = render(
        "sweep.html",
        name=plan.name,
        engine=plan.engine,
        paired=plan.paired,
        overall=success_text(summary["overall"]),
        overall_style=_style(all(row["success"] for row in rows), summary["overall"]["warning_codes"]),
        diagnostics=diagnostics,
        cells=_table(plan, cells, list(cells[0]), [row["successes"] == row["trials"] for row in cells]),
        differences=difference_table(plan, rows, summary),
        explanations=explanation_texts(plan, summary),
        worst=worst_text(plan, rows, summary),
        command=summary["worst_trial"]["command"],
        plots=write_plots(folder, plan, rows, summary),
        trials=_table(plan, listed, columns, [row["success"] for row in listed]),
        trial_count=len(rows),
    )
    write_text(folder / "report.html", page)


def _listed_trials(plan: Plan, rows: Sequence[Row]) -> list[Row]:
    """Returns at most `MOST_ROWS` trials: the worst, and those with the least and the greatest value of each metric."""
    extremes = [
        extreme((row for row in rows if row[metric] is not None), key=lambda row, metric=metric: row[metric])
        for metric in numeric_metrics(rows, plan.metric_units)
        for extreme in (min, max)
    ]
    ranked = worst_first(plan, rows)
    chosen = list(dict.fromkeys(row["trial"] for row in (ranked[0], *extremes, *ranked)))[:MOST_ROWS]
    return [rows[index] | {"verdict": verdict_of(rows[index])} for index in sorted(chosen)]


def _style(succeeded: bool, warnings: object) -> str:
    if not succeeded:
        return "fail"
    return "warn" if warnings else "pass"


def _table(
    plan: Plan, rows: Sequence[Row], columns: Sequence[str], succeeded: Sequence[bool]
) -> dict[str, Any]:
    """Returns a sortable table. Each entry is its text, and its exact value if it is a number."""

    def entry(value: object) -> tuple[str, float | None]:
        text = "" if value is None else shown(value)
        is_number = isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)
        return text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT), value if is_number else None  # pyright: ignore

    units = [plan.metric_units.get(name.removeprefix("median ")) for name in columns]
    return {
        "headings": [f"{name} ({unit})" if unit else name for name, unit in zip(columns, units)],
        "rows": [
            (_style(success, row.get("warning_codes")), [entry(row.get(name)) for name in columns])
            for row, success in zip(rows, succeeded)
        ],
    }
