"""Says whether the two engines agree on a scenario, and refines the physics step while they do not."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...sim.errors import ABORTED, RunError
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.stability import MAX_SUBSTEPS
from ..schema.source import ScenarioLike
from .alignment import Alignment
from .check import Check
from .forces import force_checks
from .motion import body_checks, motion_checks
from .record import Record, record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ENGINES = ("pybullet", "mujoco")
_REFINEMENTS = (4, 16)
# Of one refined run. However long a run is, its step is halved once.
_MOST_STEPS = 150_000


@dataclass(frozen=True)
class EngineComparison:
    """A scenario on both engines, at the same physics step.

    substeps   the physics steps in a tick
    results    each engine's run, by the engine's name
    checks     each quantity that was compared. There are none if a run did not finish
    coarser    the comparisons at longer steps that came before, with the scenario's own step first
    """

    substeps: int
    results: dict[str, Result]
    checks: tuple[Check, ...]
    coarser: tuple["EngineComparison", ...] = ()

    @property
    def same_outcome(self) -> bool:
        return len({(run.metrics["success"], run.metrics["outcome"]) for run in self.results.values()}) == 1

    @property
    def differences(self) -> list[Check]:
        """The checks that failed, with the earliest first."""
        return sorted((check for check in self.checks if not check.agrees), key=lambda check: check.time or 0)

    @property
    def agrees(self) -> bool:
        return self.same_outcome and bool(self.checks) and not self.differences

    def plot(self) -> "Figure":
        """A Matplotlib figure of the quantities that differ, on both engines."""
        from .plot import comparison_plot  # Matplotlib is slow to import

        return comparison_plot(self.results, self.differences or self.checks)


def compare_engines(
    scenario: ScenarioLike,
    overrides: Mapping[str, Any] | None,
    seed: int | None,
    tolerance: float,
    on_stage: Callable[[str], object],
) -> EngineComparison:
    """Returns the first comparison that agrees, or else the finest. Raises RunError if neither run can finish."""

    def experiments(**more: int) -> list[Experiment]:
        return [Experiment(scenario, {**(overrides or {}), **more, "engine": name}, seed) for name in ENGINES]

    own_step = experiments()
    planned, records = own_step[0].substeps, _records(own_step, on_stage)
    # A run that repeats itself with a finer step is not recorded, so both are made again at that step.
    if (refined := max(each.substeps for each in own_step)) != planned:
        records = _records(own_step := experiments(substeps=refined), on_stage)
    found = _compare(own_step, records, tolerance, ())
    for substeps in _finer_substeps(own_step[0]):
        # A peak with a remark was judged by its impulse. A finer step may yet resolve the peak itself.
        if found.agrees and not any(check.remark for check in found.checks):
            break
        finer = experiments(substeps=substeps)
        found = _compare(finer, _records(finer, on_stage), tolerance, (*found.coarser, found))
    return found


def _finer_substeps(experiment: Experiment) -> list[int]:
    own = experiment.substeps
    most = min(MAX_SUBSTEPS, max(2 * own, _MOST_STEPS // experiment.ticks))
    return sorted({min(factor * own, most) for factor in _REFINEMENTS} - {own})


def _records(experiments: list[Experiment], on_stage: Callable[[str], object]) -> list[Record]:
    records = []
    for experiment in experiments:
        on_stage(f"running on {experiment.scenario.engine} with {experiment.substeps} substeps")
        records.append(record(experiment))
    return records


def _compare(
    experiments: list[Experiment],
    records: list[Record],
    tolerance: float,
    coarser: tuple[EngineComparison, ...],
) -> EngineComparison:
    runs, checks = (records[0], records[1]), ()
    aborted = [run.result.metrics for run in runs if run.result.metrics["outcome"] in ABORTED]
    if len(aborted) == len(runs):
        raise RunError(aborted[0]["outcome"], aborted[0]["message"])
    if not aborted:
        alignment = Alignment(*runs)
        checks = (
            *motion_checks(runs, alignment, tolerance),
            *force_checks(runs, alignment),
            *body_checks(runs, alignment, experiments[0].scene.bodies),
        )
    results = {engine: run.result for engine, run in zip(ENGINES, runs)}
    return EngineComparison(experiments[0].substeps, results, checks, coarser)
