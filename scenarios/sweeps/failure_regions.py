"""Finds the varied values that explain a sweep's failures, and where the failures begin.

A region is an interval of one drawn value, or the outside of one. Its score is the log-likelihood of the failures,
with one failure rate in the region and another elsewhere. A permutation test decides whether the best score over all
values could be chance.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import xlogy

from ...assets.frames import Array

_SHUFFLES, _SIGNIFICANCE = 499, 0.01
_MOST_REGIONS, _EVEN_CUTS = 3, 30
_SECOND_EDGE_SCORE = 4.0  # the log-likelihood that a second edge must add


def failure_regions(values: Mapping[str, Array], failed: Array) -> list[dict[str, Any]]:
    """Returns the regions with significantly more failures. Each is sought among the trials outside the earlier ones.

    values   by name, (n,): a drawn value in each of n independent draws
    failed   (n, m): whether each of the m trials that share a draw failed

    A region has `key`, the edges `low` and `high` (None where it is open), and `inside`: whether the failures lie
    between the edges. `failures` and `trials` count in the region, and `other_failures` and `other_trials` elsewhere.
    """
    regions, rng = [], np.random.default_rng(0)
    while values and len(regions) < _MOST_REGIONS and 0 < failed.sum() < failed.size:
        counts, size = failed.sum(axis=1), failed.shape[1]
        shuffled = np.array([counts, *(rng.permutation(counts) for _ in range(_SHUFFLES))])
        scores = {name: _best_scores(x, shuffled, size) for name, x in values.items()}
        if not _is_significant(np.max(list(scores.values()), axis=0)):
            break
        key = max(scores, key=lambda name: scores[name][0])
        low, high = _edges(x := values[key], counts, size)
        between = (x > (-np.inf if low is None else low)) & (x < (np.inf if high is None else high))
        inside = bool(failed[between].mean() > failed[~between].mean())
        region = between == inside
        if not inside and (low is None or high is None):
            low, high, inside = high, low, True
        regions.append({"key": key, "low": low, "high": high, "inside": inside} | _counts(failed, region))
        values, failed = {name: x[~region] for name, x in values.items() if name != key}, failed[~region]
    return regions


def failing_choices(axes: Mapping[str, Sequence[int]], failed: Array, paired: bool) -> list[dict[str, Any]]:
    """Returns each axis of the grid on which one value has significantly more failures than the others.

    axes     by key, (m,): the index of that axis's value in each of m cells
    failed   (n, m): whether each cell failed in each of n rounds

    Each finding has `key`, `choice` (the value's index), and the counts of `failure_regions`.
    """
    rng, findings = np.random.default_rng(0), []
    shuffled = (rng.permuted(failed, axis=1 if paired else None) for _ in range(_SHUFFLES))
    by_cell = np.array([failed.sum(axis=0), *(each.sum(axis=0) for each in shuffled)])
    for key, choices in axes.items():
        members = np.equal.outer(choices, np.unique(choices))
        failures, trials = by_cell @ members, len(failed) * members.sum(axis=0)
        scores = _score(failures, trials, failed.sum(), failed.size)
        if _is_significant(scores.max(axis=1)):
            worst = np.argmax(failures[0] / trials)
            findings.append(
                {"key": key, "choice": int(np.unique(choices)[worst])} | _counts(failed.T, members[:, worst])
            )
    return findings


def _is_significant(scores: Array) -> bool:
    """Whether the first score, that of the true trials, is rare among those of the shuffled trials."""
    return bool(np.mean(scores >= scores[0] - 1e-9) <= _SIGNIFICANCE)


def _counts(failed: Array, region: Array) -> dict[str, int]:
    here, elsewhere = failed[region], failed[~region]
    return {
        "failures": int(here.sum()),
        "trials": here.size,
        "other_failures": int(elsewhere.sum()),
        "other_trials": elsewhere.size,
    }


def _score(failures: Any, trials: Any, all_failures: Any, all_trials: int) -> Array:
    def log_likelihood(k: Array, n: Array) -> Array:
        return xlogy(k, k) + xlogy(n - k, n - k) - xlogy(n, n)

    return log_likelihood(failures, trials) + log_likelihood(all_failures - failures, all_trials - trials)


def _cuts(x: Array) -> Array:
    """Returns the places at which the sorted `x` can be cut: at its ends, and between different values."""
    return np.flatnonzero(np.diff(x, prepend=-np.inf, append=np.inf))


def _coarse(count: int) -> Array:
    """Returns some indices below `count`: evenly spaced, and closer near the ends, where rare failures lie."""
    near = np.geomspace(1, max(count / _EVEN_CUTS, 1), 4)
    return np.unique(np.r_[np.linspace(0, count - 1, _EVEN_CUTS), near, count - 1 - near].round().astype(int))


def _best_scores(x: Array, counts: Array, size: int) -> Array:
    """Returns the score of the best interval of `x`, for each row of failure counts."""
    cuts = _cuts(np.sort(x))
    cuts = cuts[_coarse(len(cuts))]
    before = np.pad(counts[:, np.argsort(x)].cumsum(axis=1), ((0, 0), (1, 0)))
    starts, stops = (cuts[index] for index in np.triu_indices(len(cuts), 1))
    failures = before[:, stops] - before[:, starts]
    return _score(failures, size * (stops - starts), before[0, -1], size * len(x)).max(axis=1)


def _edges(x: Array, counts: Array, size: int) -> tuple[float | None, float | None]:
    """Returns the edges of the best interval. Each lies midway between two drawn values."""
    before, x = np.r_[0, counts[np.argsort(x)].cumsum()], np.sort(x)
    cuts = _cuts(x)

    def best_partner(cut: int) -> tuple[float, int, int]:
        scores = _score(abs(before[cuts] - before[cut]), size * abs(cuts - cut), before[-1], size * len(x))
        return scores.max(), cut, cuts[scores.argmax()]

    one_edge = best_partner(0)
    two_edges = best_partner(max(map(best_partner, cuts[_coarse(len(cuts))]))[2])
    _, *ends = two_edges if two_edges[0] > one_edge[0] + _SECOND_EDGE_SCORE else one_edge
    low, high = (float(x[cut - 1 : cut + 1].mean()) if 0 < cut < len(x) else None for cut in sorted(ends))
    return low, high
