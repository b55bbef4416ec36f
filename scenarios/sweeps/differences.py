"""The differences between the cells of a paired sweep, in which every cell gets the same draws."""

from collections.abc import Sequence
from itertools import combinations
from math import sqrt
from typing import Any

import numpy as np
from scipy import stats

from .job import NO_RESULT
from .summary import Row, numeric_metrics

_MOST_CELLS_ALL_PAIRS = 5
# The metrics of a run that was cut short cover only its beginning, so they would flatter it.
_CUT_SHORT = (*NO_RESULT, "diverged", "controller_error", "task_error")


def cell_differences(cells: Sequence[Sequence[Row]], metrics: Sequence[str]) -> list[dict[str, Any]]:
    """Compares every two cells that gave results; or, if there are many, each with the first.

    `cells` has each cell's trials, in the order of the draws. A difference is the value of `cell` minus that of
    `baseline`.
    """
    ran = [place for place, rows in enumerate(cells) if any(row["outcome"] not in NO_RESULT for row in rows)]
    pairs = (
        combinations(ran, 2) if len(ran) <= _MOST_CELLS_ALL_PAIRS else ((ran[0], other) for other in ran[1:])
    )
    comparisons = []
    for baseline, cell in pairs:
        trials = list(zip(cells[baseline], cells[cell], strict=True))
        differences = {"success": success_difference([(a["success"], b["success"]) for a, b in trials])}
        complete = [pair for pair in trials if not any(row["outcome"] in _CUT_SHORT for row in pair)]
        for metric in numeric_metrics([row for pair in complete for row in pair], metrics):
            values = np.array([(a[metric], b[metric]) for a, b in complete], float)
            if len(values := values[np.isfinite(values).all(axis=1)]):
                differences[metric] = mean_difference(values[:, 1] - values[:, 0])
        comparisons.append({"cell": cell, "baseline": baseline, "differences": differences})
    return comparisons


def success_difference(pairs: Sequence[tuple[bool, bool]]) -> dict[str, Any]:
    """Returns the second success rate minus the first, with the 95% interval of Bonett and Price (2012).

    Of n pairs, b succeed only in the second and c only in the first. With p = (b + 1) / (n + 2) and
    q = (c + 1) / (n + 2), the interval is p − q ± z √((p + q − (p − q)²) / (n + 2)).
    The interval is approximate, so a significant difference must also pass McNemar's exact test.
    """
    n = len(pairs)
    b, c = pairs.count((False, True)), pairs.count((True, False))
    p, q = (b + 1) / (n + 2), (c + 1) / (n + 2)
    half = float(stats.norm.ppf(0.975)) * sqrt((p + q - (p - q) ** 2) / (n + 2))
    low, high = max(p - q - half, -1.0), min(p - q + half, 1.0)
    significant = not low <= 0 <= high and bool(stats.binomtest(b, b + c).pvalue < 0.05)
    return {"pairs": n, "difference": (b - c) / n, "interval": [low, high], "significant": significant}


def mean_difference(differences: np.ndarray) -> dict[str, Any]:
    """Returns the mean of n paired differences, with Student's 95% interval: mean ± t s / √n. One pair has none."""
    n, mean = len(differences), float(differences.mean())
    if n < 2:
        return {"pairs": n, "difference": mean, "interval": None, "significant": False}
    half = float(stats.t.ppf(0.975, n - 1) * differences.std(ddof=1)) / sqrt(n)
    return {
        "pairs": n,
        "difference": mean,
        "interval": [mean - half, mean + half],
        "significant": abs(mean) > half,
    }
