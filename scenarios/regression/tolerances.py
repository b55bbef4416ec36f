"""Makes a baseline, with bands just wide enough for the measured effect of rounding errors.

    tolerance = 1e-7 + 1e-5 × the signal's peak + 20 × spread

The spread is how far a window's statistic moves when the start is perturbed by about 1e-13 rad, which imitates
another CPU. Most runs damp that out; a sliding contact, or the sign of a speed near zero, amplifies it.
"""

from collections.abc import Sequence
from copy import copy
from math import isfinite
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic, note
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.runner import simulate
from .baseline import Band, Baseline, Header
from .signals import signals_of, summarise

_ABSOLUTE, _RELATIVE, _MARGIN = 1e-7, 1e-5, 20
_PERTURBATION = 1e-13
# An encoder hides so small a perturbation, yet rounding may change one of its counts. This size changes one at once.
_ENCODER_PERTURBATION = 1e-6
_FEW_RUNS, _MANY_RUNS = 2, 16
_WINDOWS_AROUND = 4


def perturbed_run(experiment: Experiment, seed: int) -> Result:
    """Runs the experiment again, from a start that is perturbed very slightly."""
    rerun = copy(experiment)
    size = _ENCODER_PERTURBATION if experiment.robot.drive == "dc_motor" else _PERTURBATION
    rerun.start = experiment.start + size * np.random.default_rng(seed).normal(size=len(experiment.start))
    return simulate(rerun)


def exact_values(result: Result) -> dict[str, Any]:
    """Returns what must match a baseline exactly: the metrics that are text or booleans, and the trace's layout."""
    meta = result.trace.meta
    exact = {name: value for name, value in result.metrics.items() if isinstance(value, str | bool)}
    # A later release may warn of more, which is no change in the run. `strict` is what fails on a warning.
    exact = {name: value for name, value in exact.items() if name not in ("message", "warning_codes")}
    shape = {"rows": len(result.trace["t"]), "period": meta["period"], "joints": meta["joint_names"]}
    return {**exact, **shape, "phases": meta.get("phases", [])}


def numeric_metrics(result: Result) -> dict[str, float]:
    """The metrics that are numbers."""
    return {
        name: float(value)
        for name, value in result.metrics.items()
        if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)
    }


def make_baseline(experiment: Experiment, result: Result) -> tuple[Baseline, list[Diagnostic]]:
    """Returns the baseline of a finished run, and the diagnostics on it."""
    reruns = [perturbed_run(experiment, seed) for seed in range(_FEW_RUNS)]
    if _amplified(result, reruns):
        reruns += [perturbed_run(experiment, seed) for seed in range(_FEW_RUNS, _MANY_RUNS)]
    return baseline_from(result, reruns)


def baseline_from(result: Result, reruns: Sequence[Result]) -> tuple[Baseline, list[Diagnostic]]:
    """Makes a baseline from a run and from `reruns`, the same run with perturbed starts."""
    facts, diagnostics = exact_values(result), []
    if amplified := _amplified(result, reruns):
        message = "This run amplifies rounding errors: its bands are widened, and its metrics have none."
        diagnostics.append(note("rounding_errors", message))
    others = [exact_values(rerun) for rerun in reruns]
    if unsteady := [name for name in facts if any(other.get(name) != facts[name] for other in others)]:
        message = f"Rounding errors change its {', '.join(unsteady)}, so it may fail on another CPU."
        diagnostics.append(note("rounding_errors", message))
    header = Header(
        rows=facts["rows"],
        period=facts["period"],
        facts=facts,
        # A settling time or a count jumps, so a few perturbed runs do not show how far it may move.
        metrics={} if amplified else _metric_bands(result, reruns),
        versions=result.trace.meta["versions"],
        engine=result.trace.meta["engine"],
    )
    bands = {name: _band(centre, spread) for name, (centre, spread) in _spreads(result, reruns).items()}
    return Baseline(header, bands), diagnostics


def _least_tolerance(values: Array | float) -> float:
    return _ABSOLUTE + _RELATIVE * float(np.abs(values).max())


def _spreads(result: Result, reruns: Sequence[Result]) -> dict[str, tuple[Array, Array]]:
    """Returns each signal's summary, and its largest difference from the summary of a perturbed run."""
    rows = len(result.trace["t"])
    own, *others = (
        {name: summarise(signal.values, rows) for name, signal in signals_of(run.trace).items()}
        for run in (result, *reruns)
    )
    return {
        name: (centre, np.max([np.abs(other.get(name, centre) - centre) for other in others], axis=0))
        for name, centre in own.items()
    }


def _amplified(result: Result, reruns: Sequence[Result]) -> bool:
    """Whether any signal differs between the run and a rerun by more than its least tolerance."""
    spreads = _spreads(result, reruns).values()
    return any(spread.max() > _least_tolerance(centre) for centre, spread in spreads)


def _band(centre: Array, spread: Array) -> Band:
    # On another CPU a difference may show in another column or a nearby window, so take the largest spread of those.
    # The means keep a spread of their own, which under chatter is far less than the extremes'.
    means, extremes = spread[0].max(axis=0), spread[1:].max(axis=(0, 1))
    widest = np.pad([[means], [extremes], [extremes]], ((0, 0), (0, 0), (_WINDOWS_AROUND, _WINDOWS_AROUND)))
    nearby = sliding_window_view(widest, 2 * _WINDOWS_AROUND + 1, axis=-1).max(axis=-1)
    tolerance = np.broadcast_to(_least_tolerance(centre) + _MARGIN * nearby, centre.shape)
    # Bits far below the tolerance are noise, and would only keep the file from compressing.
    quantum = 2.0 ** np.floor(np.log2(tolerance / 16))
    return Band(np.round(centre / quantum) * quantum, np.ceil(tolerance / quantum) * quantum)


def _metric_bands(result: Result, reruns: Sequence[Result]) -> dict[str, tuple[float, float]]:
    others = [numeric_metrics(rerun) for rerun in reruns]
    return {
        name: (value, _least_tolerance(value) + _MARGIN * max(abs(other[name] - value) for other in others))
        for name, value in numeric_metrics(result).items()
        if all(name in other for other in others)
    }
