"""Finds the parameters that minimise a metric over varied conditions, and tests them on fresh trials."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from math import ceil, nan
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import qmc

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError, unknown
from ...sim.input.spelling import match_name
from ..metric_text import NOTHING_JUDGED, unit_of, with_unit
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike, with_seed
from ..tasks.task import Metrics
from .falsification import edge_points
from .job import BAD_INPUT, NO_RESULT
from .margins import number_of
from .minimization import Minimization, Score
from .paired_comparison import PairedComparison, compare_pairs
from .pool import TrialPool
from .scenario_file import write_scenario
from .search_folder import claim_search_folder, write_summary
from .space import Space
from .summary import successes_with_warnings, trial_warnings, warning_counts

_FEWEST_TRIALS = 20
_FEWEST_PAIRS, _MOST_PAIRS = 3, 50
_MOST_CONDITIONS = 16
_CANDIDATES_PER_PARAMETER = 20
_NEAR_BOUND = 0.02  # as a share of the range
_VERDICTS = {
    "better": "The tuned values are better.",
    "more_successes": "The tuned values succeed more often. The metric is not shown to be lower, and may be higher.",
    "within_noise": "The gain is within the noise: these trials do not show that the tuned values are better.",
    "worse": "The tuned values are WORSE on fresh trials. Keep the scenario's own, or raise --trials.",
    "lost_successes": "The tuned values FAIL where the scenario's own succeed. Tighten 'expect', or raise --trials.",
    "no_success": "NO fresh trial succeeded, before or after. Widen the ranges, or raise --trials.",
    "unchanged": "The search found nothing better than the scenario's own values that keeps their successes.",
}

_Condition = tuple[Array, int]  # a point of the varied space, and a seed


@dataclass(frozen=True)
class TuneResult:
    """A finished tuning.

    values      the tuned values by key; empty if the scenario's own are kept
    verdict     `better`, `more_successes`, `within_noise`, `unchanged`, `worse`, `lost_successes` or `no_success`
    comparison  before and after, on fresh trials that the search never saw
    trials      the number of runs in all
    conclusion  the values, the comparison and the verdict, in words
    """

    values: dict[str, Any]
    verdict: str
    comparison: PairedComparison
    trials: int
    conclusion: str
    folder: Path | None = None
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def failed(self) -> bool:
        """Whether the fresh trials speak against using the tuned values."""
        return self.verdict in ("worse", "lost_successes", "no_success")


def tune(
    scenario: ScenarioLike,
    params: Mapping[str, Any],
    minimize: str,
    vary: Mapping[str, Any] | None = None,
    trials: int = 300,
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_progress: Callable[[int], object] | None = None,
) -> TuneResult:
    """Searches for the values that minimise a metric's mean and lose no success. Bad input raises InputError.

    params       by dotted key, the range to search, such as "1..1000". On a vector it is one number for all elements
    minimize     the metric's name
    vary         the conditions, by dotted key: a range or a list of choices. The seed always varies
    trials       the most runs in all. Up to a fifth of them compare before and after
    out          the folder to write, or to resume. Left out: nothing is written
    on_progress  gets the number of finished trials

    The other arguments are those of `sweep`.
    """
    if not params:
        raise InputError("say what to tune, as in --param controller.kp=1..1000.")
    if trials < _FEWEST_TRIALS:
        raise InputError(f"--trials {trials}: give at least {_FEWEST_TRIALS}; the default is 300.")
    overrides = with_seed(overrides, seed)
    experiment = Experiment(scenario, overrides, probe=False)
    if (metric := match_name(minimize, experiment.metric_units)) not in experiment.metric_units:
        raise InputError(f"--minimize: {unknown('metric', minimize, experiment.metric_units)}")
    tuned = Space(scenario, overrides, experiment, params, parameters=True)
    varied = Space(scenario, overrides, experiment, vary or {})
    varied.require_distinct(*tuned.axes)
    diagnostics = [*tuned.diagnostics, *varied.diagnostics]
    diagnostics += [note("nothing_judged", NOTHING_JUDGED)] * experiment.judges_nothing
    pool = TrialPool(
        scenario,
        overrides,
        out=out,
        workers=workers,
        scheduler=scheduler,
        timeout=timeout,
        on_progress=on_progress,
    )
    folder, runs, seed = claim_search_folder(out, "tune"), list[Metrics](), experiment.scenario.seed
    own = np.full(len(tuned.axes), np.nan)

    def scores(batch: Sequence[tuple[Array, _Condition]]) -> list[Score]:
        results = pool.run(
            (_merged(tuned, point, varied, condition), trial_seed) for point, (condition, trial_seed) in batch
        )
        runs.extend(results)
        costs = (number_of(metrics, metric) for metrics in results)
        return [Score(bool(m["success"]), nan if cost is None else cost) for m, cost in zip(results, costs)]

    with pool:
        first = [(np.full(len(varied.axes), np.nan), each) for each in range(seed, seed + 2)]
        scores([(own, condition) for condition in first])
        _require_a_number(runs[0], metric)
        # If nothing is random, one run says all about a candidate.
        exact = not varied.axes and runs[0] == runs[1] and runs[0]["outcome"] not in NO_RESULT
        pairs = _FEWEST_PAIRS if exact else int(np.clip(trials // 10, _FEWEST_PAIRS, _MOST_PAIRS))
        budget = trials - len(runs) - 2 * pairs
        scored, checked = (first[:1], []) if exact else _conditions(varied, len(own), budget, seed)
        conditions = scored + checked
        search = Minimization(
            lambda batch: scores([(point, conditions[index]) for point, index in batch]),
            np.array([axis.nominal_coordinate for axis in tuned.axes]),
            len(scored),
            len(checked),
            budget,
            seed,
        )
        best = search.candidates[chosen := search.run()]
        rng = np.random.default_rng([seed, 5])
        fresh = [(rng.random(len(varied.axes)), int(rng.integers(2**31))) for _ in range(pairs)]
        before = scores([(own, condition) for condition in fresh])
        after = scores([(best, condition) for condition in fresh]) if chosen else before
    if all(metrics["outcome"] in NO_RESULT for metrics in runs):
        raise InputError(f"no trial gave a result. In the first, {runs[0]['message']}.")
    if all(number_of(metrics, metric) is None for metrics in runs):
        raise InputError(f"--minimize {metric}: no trial gave this metric a value. {_why_no_value(runs[0])}")

    comparison, values = compare_pairs(before, after, exact), tuned.values(best)
    verdict = comparison.verdict if chosen or not comparison.successes_after else "unchanged"
    diagnostics += [*pool.diagnostics, *_search_notes(tuned, search, best, runs)]
    # The other candidates' warnings say nothing about the result.
    runs_after = runs[-pairs:]
    if chosen:
        diagnostics += trial_warnings(runs[-2 * pairs : -pairs], "fresh trials of the scenario's own values")
    diagnostics += trial_warnings(runs_after, "fresh trials of tuned.yaml" if folder else "fresh trials")
    joint_units = ["m" if slides else "rad" for slides in experiment.robot.prismatic]
    name, unit = experiment.scenario.name, unit_of(metric, experiment.metric_units[metric], joint_units)
    lines = [f"{axis.name} = {values[axis.name]}  (was {axis.nominal_text})" for axis in tuned.axes if chosen]
    lines += [*_comparison_lines(comparison, metric, unit), _VERDICTS[verdict]]
    if warned := successes_with_warnings(runs_after):
        lines[-1] += f" {warned} of the {comparison.successes_after} fresh successes are WITH WARNINGS."
    if folder:
        comment = f"{name}, tuned for the least {metric}. {lines[-1]}"
        changes = {**overrides, **tuned.overrides(best)}
        if not_written := write_scenario(folder / "tuned.yaml", scenario, changes, comment):
            diagnostics.append(not_written)
    found = tuple(dict.fromkeys(diagnostics))
    result = TuneResult(values, verdict, comparison, len(runs), "\n".join(lines), folder, found)
    if folder:
        from .tune_page import tuning_figure, write_page  # Matplotlib is slow to import

        figure = tuning_figure(f"{metric} ({unit})" if unit else metric, tuned, search, chosen, before, after)
        write_page(folder, name, lines, result.failed, bool(warned), found, figure)
        summary = {"scenario": name, "engine": experiment.scenario.engine, "seed": seed, "minimize": metric}
        summary |= {
            "trials": len(runs),
            "values": values,
            "verdict": verdict,
            "warning_codes": warning_counts(runs_after),
            "comparison": asdict(comparison),
        }
        write_summary(folder, "tune", summary)
    return result


def _merged(tuned: Space, point: Array, varied: Space, condition: Array) -> dict[str, Any]:
    """Returns both points' overrides, with whole vectors before their elements, which may belong to either."""
    both = varied.overrides(condition) | tuned.overrides(point)
    return dict(sorted(both.items(), key=lambda item: len(item[0])))


def _require_a_number(metrics: Metrics, metric: str) -> None:
    if metrics["outcome"] == BAD_INPUT:
        raise InputError(str(metrics["message"]))
    if isinstance(metrics.get(metric), str | bool):
        raise InputError(
            f"--minimize {metric}: this metric is no number. Choose one such as rms_joint_error."
        )


def _why_no_value(metrics: Metrics) -> str:
    if metrics["success"] or not metrics["message"]:
        return "Choose another metric."
    return f"The first ended with {metrics['outcome']}: {metrics['message']}"


def _conditions(
    varied: Space, parameters: int, budget: int, seed: int
) -> tuple[list[_Condition], list[_Condition]]:
    """Returns the conditions that give the cost, a Latin hypercube, and those at the ranges' ends that check it."""
    rng, dimensions = np.random.default_rng([seed, 6]), len(varied.axes)
    size = int(np.clip(budget // (_CANDIDATES_PER_PARAMETER * (parameters + 1)), 2, _MOST_CONDITIONS))
    choices = max((len(axis.span) for axis in varied.axes if isinstance(axis.span, list)), default=1)
    size = min(choices * ceil(size / choices), budget // 5)  # each choice equally often, if the budget allows
    scored = qmc.LatinHypercube(max(dimensions, 1), scramble=False, rng=rng).random(size)[:, :dimensions]
    checked = list(
        islice(edge_points(dimensions, [seed, 7]), int(np.clip(budget // 30, 1, _MOST_CONDITIONS)))
    )
    conditions = [(point, int(rng.integers(2**31))) for point in (*scored, *checked)]
    return conditions[:size], conditions[size:]


def _search_notes(
    tuned: Space, search: Minimization, best: Array, runs: Sequence[Metrics]
) -> list[Diagnostic]:
    notes = []
    for axis, u in zip(tuned.axes, best):
        if min(u, 1 - u) < _NEAR_BOUND:
            end = "lower" if u < 0.5 else "upper"
            message = f"{axis.name} lies at the {end} end of its range. A better value may lie beyond it."
            notes.append(note("on_bound", message))
    if (tried := len(search.candidates) - 1) < 10 * len(best):
        notes.append(note("few_trials", f"Only {tried} sets of values were tried. Raise --trials."))
    if empty := [metrics for metrics in runs if metrics["outcome"] in NO_RESULT]:
        message = (
            f"{len(empty)} of {len(runs)} trials gave no result, and count as failures. "
            f"The first: {empty[0]['message']}"
        )
        notes.append(note("no_result", message))
    return notes


def _comparison_lines(comparison: PairedComparison, metric: str, unit: str) -> list[str]:
    lines = [
        f"On {comparison.pairs} fresh pairs of trials, {comparison.successes_before} succeeded before and "
        f"{comparison.successes_after} after."
    ]
    if comparison.before is not None:
        before, after = (with_unit(metric, mean, unit) for mean in (comparison.before, comparison.after))
        lines.append(f"Where both succeeded, the mean {metric} went from {before} to {after}.")
    if comparison.interval:
        low, high = (with_unit(metric, end, unit) for end in comparison.interval)
        same = f"The change is {low} in every pair."
        lines.append(same if low == high else f"The 95% interval of the change is {low} to {high}.")
    return lines
