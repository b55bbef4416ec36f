"""Searches the given ranges of a scenario for failures, and writes the simplest case of each kind."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError
from ..metric_text import NOTHING_JUDGED, unit_of, with_unit
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike, with_seed
from ..tasks.task import Metrics
from .falsification import Case, Falsification, Observation
from .job import BAD_INPUT, CRASHED, HUNG
from .margins import Limits
from .pool import TrialPool
from .scenario_file import write_scenario
from .search_folder import claim_search_folder, write_summary
from .space import Space
from .summary import successes_with_warnings, trial_warnings, warning_counts

_FEWEST_TRIALS = 10


@dataclass(frozen=True)
class Failure:
    """One kind of failure, shrunk towards the scenario's own values.

    name          the missed bound, as in `overshoot_too_high`, or else the outcome
    values        the keys that matter, with values at which it fails; and `seed`, if the seed matters
    nominal       the scenario's own values of those keys, as text
    first_trial   the number of trials that had been run when it first showed
    fully_shrunk  False if the trials ran out, so that some of the `values` may not matter
    file          its scenario file; None if none was written
    confirmed     whether its scenario file was run, and failed in the same way
    """

    name: str
    outcome: str
    message: str
    values: dict[str, Any]
    nominal: dict[str, str]
    first_trial: int
    fully_shrunk: bool
    file: Path | None = None
    confirmed: bool = False


@dataclass(frozen=True)
class StressResult:
    """A finished search: its `failures`, the `trials` that it ran, and a `conclusion` in words."""

    failures: tuple[Failure, ...]
    trials: int
    conclusion: str
    folder: Path | None = None
    diagnostics: tuple[Diagnostic, ...] = ()


def stress(
    scenario: ScenarioLike,
    vary: Mapping[str, Any] | None = None,
    trials: int = 200,
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_progress: Callable[[int], object] | None = None,
    on_stage: Callable[[str], object] | None = None,
    on_failure: Callable[[Failure], object] | None = None,
) -> StressResult:
    """Searches for values at which a scenario fails. Bad input raises InputError.

    vary         by dotted key: a range, such as "-3deg..3deg", or a list of choices. The seed always varies
    trials       the most runs in all: to search, to shrink and to confirm
    out          the folder to write, or to resume. Left out: nothing is written
    on_progress  gets the number of finished trials
    on_stage     gets a few words as each phase begins
    on_failure   gets each failure before its file is written and checked

    The other arguments are those of `sweep`.
    """
    if trials < _FEWEST_TRIALS:
        raise InputError(f"--trials {trials}: give at least {_FEWEST_TRIALS}; 200 suit five ranges.")
    overrides = with_seed(overrides, seed)
    experiment = Experiment(scenario, overrides, probe=False)
    space, limits = Space(scenario, overrides, experiment, vary or {}), Limits(experiment)
    diagnostics = space.diagnostics + [note("nothing_judged", NOTHING_JUDGED)] * experiment.judges_nothing
    pool = TrialPool(
        scenario,
        overrides,
        out=out,
        workers=workers,
        scheduler=scheduler,
        timeout=timeout,
        on_progress=on_progress,
    )
    folder, runs = claim_search_folder(out, "stress"), list[Metrics]()

    def evaluate(cases: Sequence[Case]) -> list[Observation]:
        batch = pool.run((space.overrides(case.point), case.seed) for case in cases)
        runs.extend(batch)
        if runs[0]["outcome"] == BAD_INPUT:
            raise InputError(str(runs[0]["message"]))
        return [limits.observe(metrics) for metrics in batch]

    nominal = np.array([axis.nominal_coordinate for axis in space.axes])
    search = Falsification(evaluate, nominal, trials, own_seed := experiment.scenario.seed)
    on_stage = on_stage or (lambda stage: None)
    with pool:
        search.run(on_stage)
    diagnostics += [*pool.diagnostics, *_unloadable_trials(runs), *_no_results(runs), *trial_warnings(runs)]

    failures, confirmations = [], 0
    own_values = {axis.name: axis.nominal_text for axis in space.axes} | {"seed": str(own_seed)}
    for found in search.counterexamples.values():
        case, metrics = search.cases[found.trial], runs[found.trial]
        changed_seed = {} if case.seed == own_seed else {"seed": case.seed}
        values = space.values(case.point) | changed_seed
        failure = Failure(
            found.kind,
            str(metrics["outcome"]),
            str(metrics["message"]),
            values,
            {key: own_values[key] for key in values},
            found.first + 1,
            found.fully_shrunk,
        )
        failures.append(failure)
        if on_failure:
            on_failure(failure)

    for index, (failure, found) in enumerate(zip(failures, search.counterexamples.values())):
        case = search.cases[found.trial]
        changed_seed = {} if case.seed == own_seed else {"seed": case.seed}
        with TemporaryDirectory() as scratch:
            file = (folder or Path(scratch)) / "failures" / f"{_file_name(found.kind, failures[:index])}.yaml"
            changes = {**overrides, **space.overrides(case.point), **changed_seed, "name": file.stem}
            changed = ", ".join(failure.values) or "nothing"
            comment = f"{experiment.scenario.name} fails with {found.kind}. Changed: {changed}."
            if not found.fully_shrunk:
                comment += " The trials ran out before it was simplified, so some of these may not matter."
            if not_written := write_scenario(file, scenario, changes, comment):
                diagnostics.append(not_written)
            else:
                failure = replace(failure, file=file if folder else None)
                if len(runs) + confirmations < trials:
                    confirmations += 1
                    on_stage(f"checking {file.name}")
                    with TrialPool(file, scheduler=scheduler, timeout=timeout) as alone:
                        (again,) = alone.run([({}, case.seed)])
                    failure = replace(failure, confirmed=found.kind in limits.observe(again).kinds)
        failures[index] = failure

    used = len(runs) + confirmations
    conclusion = _conclusion(search, runs, used, limits, experiment)
    if folder:
        diagnostics += _earlier_files(folder, failures)
        summary = {
            "scenario": experiment.scenario.name,
            "engine": experiment.scenario.engine,
            "seed": own_seed,
            "trials": used,
            "outcomes": Counter(metrics["outcome"] for metrics in runs),
            "warning_codes": warning_counts(runs),
            "conclusion": conclusion,
            "failures": [
                asdict(each) | {"file": each.file and each.file.relative_to(folder).as_posix()}
                for each in failures
            ],
        }
        write_summary(folder, "stress", summary)
    return StressResult(tuple(failures), used, conclusion, folder, tuple(dict.fromkeys(diagnostics)))


def _file_name(kind: str, earlier: Sequence[Failure]) -> str:
    """Returns a safe and distinct name, since an outcome may be any text of the user's."""

    def safe(text: str) -> str:
        return re.sub(r"[^\w.-]+", "_", text).strip("._")[:80].lower() or "failure"

    taken = any(safe(failure.name) == safe(kind) for failure in earlier)
    return f"{safe(kind)}-{len(earlier) + 1}" if taken else safe(kind)


def _unloadable_trials(runs: Sequence[Metrics]) -> list[Diagnostic]:
    """Returns a note on the trials that could not be loaded. Raises InputError if those are all but the first."""
    if not (refused := [metrics["message"] for metrics in runs if metrics["outcome"] == BAD_INPUT]):
        return []
    if len(refused) == len(runs) - 1:
        raise InputError(f"no trial in these ranges could be loaded. The first: {refused[0]}")
    message = (
        f"{len(refused)} of {len(runs)} trials could not be loaded, and test nothing. The first: {refused[0]}"
    )
    return [note("unused_input", message)]


def _no_results(runs: Sequence[Metrics]) -> list[Diagnostic]:
    """Returns a note for each outcome that counts as a failure, though the machine may be at fault."""
    advice = {
        HUNG: "A slow or busy machine can cause that too, so try a longer --timeout. 'armrig run' has no timeout.",
        CRASHED: "A lack of memory can cause that too. Repeat the command to run them again.",
    }
    outcomes = Counter(metrics["outcome"] for metrics in runs)
    return [
        note(
            "no_result", f"{outcomes[outcome]} of {len(runs)} trials {outcome}, and count as failures. {text}"
        )
        for outcome, text in advice.items()
        if outcomes[outcome]
    ]


def _earlier_files(folder: Path, failures: Sequence[Failure]) -> list[Diagnostic]:
    written = {failure.file for failure in failures}
    earlier = sorted(file for file in (folder / "failures").glob("*.yaml") if file not in written)
    return [
        note("unused_input", f"{file} is from an earlier search; this one did not run it.")
        for file in earlier
    ]


def _conclusion(
    search: Falsification, runs: Sequence[Metrics], used: int, limits: Limits, experiment: Experiment
) -> str:
    if runs[0]["outcome"] in (HUNG, CRASHED):
        return f"The trial with the scenario's own values {runs[0]['outcome']}, so nothing was searched."
    if search.observations[0].kinds:
        return "The scenario fails with its own values, so nothing was searched. Make it succeed first."
    refused = sum(metrics["outcome"] == BAD_INPUT for metrics in runs)
    if kinds := len(search.counterexamples):
        unloaded = f", of which {refused} could not be loaded" if refused else ""
        found = f"{kinds} {'kind' if kinds == 1 else 'kinds'} of failure"
        return f"{found} in {used} trials{unloaded}. There may be others."
    nearest, joint_units = [], ["m" if slides else "rad" for slides in experiment.robot.prismatic]
    for name, (metric, limit, sign) in limits.bounds.items():
        if margins := [each.margins[name] for each in search.observations if name in each.margins]:
            unit = unit_of(metric, experiment.metric_units[metric], joint_units)
            reached, bound = (
                with_unit(metric, value, unit) for value in (limit - sign * min(margins), limit)
            )
            nearest.append(f"{metric} reached {reached}, against a limit of {bound}.")
    warned = successes_with_warnings(runs)
    return "\n".join(
        [
            f"No failure in {len(runs) - refused} trials.",
            *[f"{warned} of them succeeded WITH WARNINGS. To search for those, add --set strict=true."]
            * bool(warned),
            *[f"Another {refused} could not be loaded, and test nothing."] * bool(refused),
            *nearest,
            "This shows that these trials succeed. It does not prove that all values in the ranges do: a failure "
            "that is narrow, and that no metric comes near to beforehand, can lie between the trials. It says "
            "nothing of other keys, or of values outside the ranges.",
        ]
    )
