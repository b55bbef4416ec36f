"""Checks or updates one scenario."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ...sim.errors import ABORTED
from ..report.charts import Plot, chart_of
from ..report.figures import save
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.runner import simulate
from .baseline import Baseline
from .differences import Comparison, compare
from .plots import overlay, worth_drawing
from .tolerances import make_baseline

PLOTS = "overlays"


class Case(NamedTuple):
    """`number` tells apart the plots of scenarios with one name. `baseline` is what `file` holds, if anything."""

    number: int
    name: str
    scenario: str
    overrides: dict[str, Any]
    file: Path
    baseline: Baseline | None


@dataclass
class Finding:
    """`status` is passed, failed, or after an update created or updated. `used` is the largest share of a band."""

    name: str
    status: str
    moved: list[str]
    notes: list[str] = field(default_factory=list)
    plots: dict[str, Plot] = field(default_factory=dict)
    used: float | None = None
    seconds: float = 0.0

    @property
    def failed(self) -> bool:
        return self.status == "failed"


def check_case(case: Case, out: Path, update: bool) -> Finding:
    if case.baseline is None and not update:
        return Finding(case.name, "failed", [f"there is no baseline {case.file}. Make it with --update."])
    experiment = Experiment(case.scenario, case.overrides)
    result = simulate(experiment)
    finding, added = Finding(case.name, "passed", []), []
    if unfinished := result.metrics["outcome"] in ABORTED:
        finding.moved.append(f"the run did not finish: {result.metrics['message']}")
    elif not result.metrics["success"]:
        cause = result.metrics["message"] or result.metrics["outcome"]
        finding.notes.append(f"The run itself is no success: {cause}.")
    if case.baseline and len(result.trace["t"]):
        comparison = compare(result, case.baseline)
        finding.moved += comparison.moved
        finding.used = max((float(gap.used.max()) for gap in comparison.gaps), default=None)
        finding.plots = _draw(case, result, comparison, out)
        if added := comparison.added:
            finding.notes.append(f"New since the baseline: {', '.join(added)}.")
        finding.notes += _other_versions(result, case.baseline) if finding.moved else []

    # A baseline that still holds is left alone, so that version control shows only real changes.
    if update and not unfinished and (case.baseline is None or finding.moved or added):
        baseline, notes = make_baseline(experiment, result)
        baseline.save(case.file)
        finding.status = "updated" if case.baseline else "created"
        finding.notes += notes
    elif finding.moved:
        finding.status = "failed"
    return finding


def _other_versions(result: Result, baseline: Baseline) -> list[str]:
    now = result.trace.meta["versions"]
    return [
        f"The baseline was made with {package} {then}; this is {now[package]}."
        for package, then in baseline.header.versions.items()
        if now.get(package, then) != then
    ]


def _draw(case: Case, result: Result, comparison: Comparison, out: Path) -> dict[str, Plot]:
    """By the signal's name. A picture is a path within `out`."""
    plots = {}
    for gap in worth_drawing(comparison.gaps):
        stem = re.sub(r"\W+", "-", f"{case.name[:60]} {gap.name}", flags=re.ASCII).strip("-")
        path = f"{PLOTS}/{case.number:02}-{stem}.png"
        save(figure := overlay(case.name, result.trace["t"], gap), out / path)
        plots[gap.name] = Plot(path, chart_of(figure))
    return plots
