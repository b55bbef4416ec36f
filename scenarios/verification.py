"""How far a trace can be trusted: its gap from the continuous answer, or from a run with half the step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from math import ceil
from typing import Any, Literal, overload

import numpy as np

from ..assets.frames import Array
from ..sim.diagnostics import Diagnostic
from ..sim.errors import ABORTED, RunError, bad_value
from .continuous import CONTACT, Unsolved, integrate, why_not_smooth
from .engines.agreement import EngineComparison, compare_engines
from .run.experiment import Experiment
from .run.metrics import PEAK_TOLERANCE
from .run.result import Result
from .run.runner import run_experiment
from .run.stability import MAX_SUBSTEPS
from .schema.source import ScenarioLike

# A recommendation is tried out if that takes no more physics steps than this.
_MAX_STEPS_TRIED = 100_000
_MAX_STEPS_FOR_A_PEAK = 300_000
_Signals = Mapping[str, Array]


@dataclass(frozen=True)
class Peak:
    """The largest contact force, N: in the run, and as it tends to with ever finer steps.

    `error` is force / limit − 1, and `enough_substeps` brings it within 5%, as a run has shown.
    All three are None if the peak does not settle, as that of an impact between rigid bodies never does.
    """

    force: float
    limit: float | None = None
    error: float | None = None
    enough_substeps: int | None = None


@dataclass(frozen=True)
class Verification:
    """The result of `verify`: an estimate of a run's integration error.

    `gaps` holds each channel's largest difference and its unit, and `error` the joints' likely error.
    `enough_substeps` would meet the tolerance: `tried` says whether a run has shown it, or it is an
    estimate. It is None if no allowed number would. `peak` is None for a run that touches nothing.
    `failure` says why the run itself is no success; it is empty if it is one. `diagnostics` are the run's.
    """

    method: str
    substeps: int
    gaps: dict[str, tuple[float, str]]
    error: float
    enough_substeps: int | None
    tried: bool
    peak: Peak | None = None
    failure: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()


@overload
def verify(
    scenario: ScenarioLike,
    overrides: Mapping[str, Any] | None = ...,
    seed: int | None = ...,
    *,
    tolerance: float = ...,
    on_stage: Callable[[str], object] = ...,
    engines: Literal[False] = ...,
) -> Verification: ...
@overload
def verify(
    scenario: ScenarioLike,
    overrides: Mapping[str, Any] | None = ...,
    seed: int | None = ...,
    *,
    tolerance: float = ...,
    on_stage: Callable[[str], object] = ...,
    engines: Literal[True],
) -> EngineComparison: ...
def verify(
    scenario: ScenarioLike,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    *,
    tolerance: float = 1e-3,
    on_stage: Callable[[str], object] = lambda stage: None,
    engines: bool = False,
) -> Verification | EngineComparison:
    """Measures a run's integration error, and finds the substeps that keep the joints within `tolerance`, rad or m.

    With `engines=True`, it compares the run on PyBullet with that on MuJoCo instead, and the result has `agrees`.
    Raises ArmrigError if a run cannot finish.
    """
    if not tolerance > 0:
        raise bad_value("tolerance", "must be above 0")
    if engines:
        return compare_engines(scenario, overrides, seed, tolerance, on_stage)

    def finished(experiment: Experiment) -> Result:
        on_stage(f"running on {experiment.scenario.engine} with {experiment.substeps} substeps")
        result = run_experiment(experiment)
        if result.metrics["outcome"] in ABORTED:
            raise RunError(result.metrics["outcome"], result.metrics["message"])
        return result

    @cache
    def rerun(substeps: int) -> Result:
        return finished(Experiment(scenario, {**(overrides or {}), "substeps": substeps}, seed))

    experiment = Experiment(scenario, overrides, seed)
    first, substeps = finished(experiment), experiment.substeps
    trace = first.trace
    baseline: _Signals = {}
    method, extra = "against the continuous closed loop, by SciPy", {}
    if not (reason := why_not_smooth(experiment, trace)):
        on_stage("integrating the continuous closed loop")
        try:
            baseline = _continuous(experiment, trace["t"])
        except Unsolved:
            reason = "the control law is not smooth enough to integrate"
    if reason:
        if 2 * substeps > MAX_SUBSTEPS:
            message = f"must be at most {MAX_SUBSTEPS // 2} to be doubled, as is needed since {reason}"
            raise bad_value("substeps", message)
        finer = rerun(2 * substeps)
        baseline, method = finer.trace, f"against a run with half the physics step, since {reason}"
        if finer.metrics["outcome"] != first.metrics["outcome"]:
            method += f"; the outcome changes from {first.metrics['outcome']} to {finer.metrics['outcome']}"
        extra = {"peak_force": (abs(first.metrics["peak_force"] - finer.metrics["peak_force"]), "N")}

    units = {**trace.meta["units"], "tcp_pose": "m, of the position"}
    compared = [name for name in trace if name in baseline and name not in ("t", "phase", "q_ref", "dq_ref")]
    gaps = {name: (_gap(trace, baseline, name), units[name]) for name in compared} | extra
    # The error is first order in the step, so halving the step shows half of it.
    error = gaps["q"][0] * (2 if reason else 1)

    enough, remaining, tried = substeps, error, True
    while remaining > tolerance and tried:
        enough = ceil(1.05 * enough * remaining / tolerance)
        tried = not reason and enough <= MAX_SUBSTEPS and enough * experiment.ticks <= _MAX_STEPS_TRIED
        if tried:
            remaining = _gap(rerun(enough).trace, baseline, "q")
    peak = None
    if _peak_of(first) and reason == CONTACT:
        most = min(MAX_SUBSTEPS, max(4 * substeps, _MAX_STEPS_FOR_A_PEAK // len(trace["t"])))
        peak = _refine_peak(_peak_of(first), substeps, most, lambda count: _peak_of(rerun(count)))
    failure = "" if first.metrics["success"] else first.metrics["message"] or first.metrics["outcome"]
    advised = enough if enough <= MAX_SUBSTEPS else None
    return Verification(method, substeps, gaps, error, advised, tried, peak, failure, first.diagnostics)


def _peak_of(result: Result) -> float:
    return max(result.metrics["peak_force"], result.metrics["peak_arm_force"])


def _refine_peak(force: float, substeps: int, most: int, peak_with: Callable[[int], float]) -> Peak:
    """Halves the step until the peak settles. The error is first order, so what remains equals the last change."""
    counts, peaks = [substeps], [force]
    while len(peaks) < 3 or abs(peaks[-1] - peaks[-2]) > PEAK_TOLERANCE / 2 * peaks[-1]:
        if 2 * counts[-1] > most:
            return Peak(force)
        counts.append(2 * counts[-1])
        peaks.append(peak_with(counts[-1]))
    limit = 2 * peaks[-1] - peaks[-2]
    outside = [count for count, peak in zip(counts, peaks) if abs(peak - limit) > PEAK_TOLERANCE * limit]
    return Peak(force, limit, force / limit - 1 if limit else None, 2 * max(outside) if outside else substeps)


def _continuous(experiment: Experiment, t: Array) -> _Signals:
    """The continuous closed loop's channels. Its `tcp_pose` is the position alone."""
    joints = integrate(experiment, t)
    positions, _, twists = experiment.robot.chain.motion(joints["q"], joints["dq"])
    return {**joints, "tcp_pose": positions, "tcp_twist": twists}


def _gap(ours: _Signals, theirs: _Signals, name: str) -> float:
    rows = min(len(ours[name]), len(theirs[name]))
    columns = np.s_[:rows, :3] if name == "tcp_pose" else np.s_[:rows]
    # A controller's own channel is NaN until it is first logged.
    return float(np.nanmax(np.abs(ours[name][columns] - theirs[name][columns]), initial=0))
