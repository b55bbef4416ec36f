"""Checks one scenario against its baseline, or updates that baseline."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ...sim.diagnostics import Diagnostic, note, unexpected_warnings
from ...sim.errors import ABORTED
from ..report.charts import Plot, chart_of
from ..report.figures import save
from ..run.evaluation import STRICT_FAILURE
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.runner import simulate
from .baseline import Baseline
from .differences import Comparison, compare
from .plots import choose_for_plots, overlay
from .tolerances import make_baseline

PLOTS = "overlays"


class Case(NamedTuple):
    """A scenario to check. `baseline` is the content of `file`, if any. `number` keeps the plots' file names unique."""

    number: int
    name: str
    scenario: str
    overrides: dict[str, Any]
    file: Path
    baseline: Baseline | None
    engine: str


@dataclass
class CaseResult:
    """The result of one case. `status` is passed or failed; after an update, it may be created or updated.

    `moved` describes each difference beyond its tolerance. `used` is the largest difference ÷ tolerance.
    """

    name: str
    engine: str
    status: str
    moved: list[str]
    diagnostics: list[Diagnostic] = field(default_factory=list)
    plots: dict[str, Plot] = field(default_factory=dict)
    used: float | None = None
    seconds: float = 0.0
    warning_codes: str = ""

    @property
    def failed(self) -> bool:
        return self.status == "failed"

    @property
    def verdict(self) -> str:
        """The status, with a mark if the run had an unexpected warning."""
        return f"{self.status} WITH WARNINGS" if self.warning_codes and not self.failed else self.status


def check_case(case: Case, out: Path, update: bool) -> CaseResult:
    """Runs the scenario, compares it, and draws into `out`. With `update`, stores a changed or missing baseline."""
    if case.baseline is None and not update:
        return CaseResult(
            case.name, case.engine, "failed", [f"there is no baseline {case.file}. Make it with --update."]
        )
    experiment = Experiment(case.scenario, case.overrides)
    result = simulate(experiment)
    checked, added = CaseResult(case.name, case.engine, "passed", []), []
    checked.warning_codes = result.metrics["warning_codes"]
    checked.diagnostics += unexpected_warnings(result.diagnostics, experiment.scenario.allow)
    can_be_stored = result.metrics["outcome"] not in (*ABORTED, STRICT_FAILURE)
    if result.metrics["outcome"] == STRICT_FAILURE:
        checked.moved.append(result.metrics["message"])
    elif not can_be_stored:
        checked.moved.append(f"the run did not finish: {result.metrics['message']}")
    elif not result.metrics["success"]:
        cause = result.metrics["message"] or result.metrics["outcome"]
        checked.diagnostics.append(note("run_failed", f"The run itself is no success: {cause}."))
    if case.baseline and len(result.trace["t"]):
        comparison = compare(result, case.baseline)
        checked.moved += comparison.moved
        checked.used = max((float(gap.used.max()) for gap in comparison.gaps), default=None)
        checked.plots = _draw(case, result, comparison, out)
        if added := comparison.added:
            checked.diagnostics.append(note("new_signal", f"New since the baseline: {', '.join(added)}."))
        checked.diagnostics += _other_versions(result, case.baseline) if checked.moved else []

    # A baseline that still holds is left alone, so that version control shows only real changes.
    if update and can_be_stored and (case.baseline is None or checked.moved or added):
        baseline, diagnostics = make_baseline(experiment, result)
        baseline.save(case.file)
        checked.status = "updated" if case.baseline else "created"
        checked.diagnostics += diagnostics
    elif checked.moved:
        checked.status = "failed"
    return checked


def _other_versions(result: Result, baseline: Baseline) -> list[Diagnostic]:
    now = result.trace.meta["versions"]
    return [
        note("other_version", f"The baseline was made with {package} {then}; this is {now[package]}.")
        for package, then in baseline.header.versions.items()
        if now.get(package, then) != then
    ]


def _draw(case: Case, result: Result, comparison: Comparison, out: Path) -> dict[str, Plot]:
    """Saves the plots below `out`, and returns them by signal. Each `picture` is a path relative to `out`."""
    plots = {}
    for gap in choose_for_plots(comparison.gaps):
        stem = re.sub(r"\W+", "-", f"{case.name[:60]} {gap.name}", flags=re.ASCII).strip("-")
        path = f"{PLOTS}/{case.number:02}-{stem}.png"
        save(figure := overlay(case.name, result.trace["t"], gap), out / path)
        plots[gap.name] = Plot(path, chart_of(figure))
    return plots
