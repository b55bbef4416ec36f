"""Makes a baseline, with bands as wide as rounding errors are measured to need.

    tolerance = 1e-7 + 1e-5 × the signal's peak + 20 × spread

The spread is how far a window's figure moves when the start is nudged by about 1e-13 rad. That stands in for
another CPU: most runs shrug it off, while a sliding contact, or the sign of a speed near zero, amplifies it.
"""

from collections.abc import Sequence
from copy import copy
from math import isfinite
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...assets.frames import Array
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.runner import simulate
from .baseline import Band, Baseline, Header
from .signals import signals_of, summarise

_ABSOLUTE, _RELATIVE, _MARGIN = 1e-7, 1e-5, 20
_NUDGE = 1e-13
# An encoder hides a small nudge, yet a last bit can tip one of its counts at any time. This tips one at once.
_ENCODER_NUDGE = 1e-6
_FEW_NUDGES, _MANY_NUDGES = 2, 16
_WINDOWS_AROUND = 4


def nudged(experiment: Experiment, seed: int) -> Result:
    """The same run from a start that differs very slightly."""
    twin = copy(experiment)
    size = _ENCODER_NUDGE if experiment.robot.drive == "dc_motor" else _NUDGE
    twin.start = experiment.start + size * np.random.default_rng(seed).normal(size=len(experiment.start))
    return simulate(twin)


def facts_of(result: Result) -> dict[str, Any]:
    """What has no tolerance."""
    meta = result.trace.meta
    words = {name: value for name, value in result.metrics.items() if isinstance(value, str | bool)}
    del words["message"]
    shape = {"rows": len(result.trace["t"]), "period": meta["period"], "joints": meta["joint_names"]}
    return {**words, **shape, "phases": meta.get("phases", [])}


def figures_of(result: Result) -> dict[str, float]:
    """The metrics that are numbers."""
    return {
        name: float(value)
        for name, value in result.metrics.items()
        if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)
    }


def make_baseline(experiment: Experiment, result: Result) -> tuple[Baseline, list[str]]:
    """The baseline of a finished run, and what the user should know about it."""
    twins = [nudged(experiment, seed) for seed in range(_FEW_NUDGES)]
    if _amplified(result, twins):
        twins += [nudged(experiment, seed) for seed in range(_FEW_NUDGES, _MANY_NUDGES)]
    return baseline_from(result, twins)


def baseline_from(result: Result, twins: Sequence[Result]) -> tuple[Baseline, list[str]]:
    """`twins` are the same run, nudged."""
    facts, notes = facts_of(result), []
    if amplified := _amplified(result, twins):
        notes.append("This run amplifies rounding errors: its bands are widened, and its metrics have none.")
    if unsteady := [name for name in facts if any(facts_of(twin).get(name) != facts[name] for twin in twins)]:
        notes.append(f"Rounding errors change its {', '.join(unsteady)}, so it may fail on another CPU.")
    header = Header(
        rows=facts["rows"],
        period=facts["period"],
        facts=facts,
        # A settling time or a count jumps, so a few twins say nothing of how far it may move.
        metrics={} if amplified else _metric_bands(result, twins),
        versions=result.trace.meta["versions"],
    )
    bands = {name: _band(centre, spread) for name, (centre, spread) in _spreads(result, twins).items()}
    return Baseline(header, bands), notes


def _floor(values: Array | float) -> float:
    return _ABSOLUTE + _RELATIVE * float(np.abs(values).max())


def _spreads(result: Result, twins: Sequence[Result]) -> dict[str, tuple[Array, Array]]:
    """Each signal's summary, and the furthest that a twin's lies from it."""
    rows = len(result.trace["t"])
    own, *others = (
        {name: summarise(signal.values, rows) for name, signal in signals_of(run.trace).items()}
        for run in (result, *twins)
    )
    return {
        name: (centre, np.max([np.abs(other.get(name, centre) - centre) for other in others], axis=0))
        for name, centre in own.items()
    }


def _amplified(result: Result, twins: Sequence[Result]) -> bool:
    return any(spread.max() > _floor(centre) for centre, spread in _spreads(result, twins).values())


def _band(centre: Array, spread: Array) -> Band:
    # What strikes one joint at one time here may strike another, a little sooner or later, on another CPU.
    # The means keep a spread of their own, which under chatter is far less than the extremes'.
    means, extremes = spread[0].max(axis=0), spread[1:].max(axis=(0, 1))
    widest = np.pad([[means], [extremes], [extremes]], ((0, 0), (0, 0), (_WINDOWS_AROUND, _WINDOWS_AROUND)))
    nearby = sliding_window_view(widest, 2 * _WINDOWS_AROUND + 1, axis=-1).max(axis=-1)
    tolerance = np.broadcast_to(_floor(centre) + _MARGIN * nearby, centre.shape)
    # Bits far below the tolerance are noise, and would only keep the file from compressing.
    quantum = 2.0 ** np.floor(np.log2(tolerance / 16))
    return Band(np.round(centre / quantum) * quantum, np.ceil(tolerance / quantum) * quantum)


def _metric_bands(result: Result, twins: Sequence[Result]) -> dict[str, tuple[float, float]]:
    others = [figures_of(twin) for twin in twins]
    return {
        name: (value, _floor(value) + _MARGIN * max(abs(other[name] - value) for other in others))
        for name, value in figures_of(result).items()
        if all(name in other for other in others)
    }
