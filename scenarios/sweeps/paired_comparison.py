"""Compares a metric before and after tuning, on pairs of trials with the same conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np
from scipy import stats

from .minimization import Score


@dataclass(frozen=True)
class PairedComparison:
    """The successes in `pairs` pairs of trials, and the metric's means over the pairs in which both succeeded.

    lost, gained   the number of pairs in which only the first trial succeeded, and only the second
    interval       Student's 95% interval for the mean of after − before; None with fewer than two such pairs
    """

    pairs: int
    successes_before: int
    successes_after: int
    lost: int
    gained: int
    before: float | None
    after: float | None
    interval: tuple[float, float] | None

    @property
    def verdict(self) -> str:
        """One of `lost_successes`, `no_success`, `worse`, `better`, `more_successes` and `within_noise`."""
        if self.lost:
            return "lost_successes"
        if not self.successes_after:
            return "no_success"
        if self.interval and self.interval[1] < 0:
            return "better"
        if self.gained:
            return "more_successes"
        return "worse" if self.interval and self.interval[0] > 0 else "within_noise"


def compare_pairs(before: Sequence[Score], after: Sequence[Score]) -> PairedComparison:
    pairs = list(zip(before, after))
    costs = np.array(
        [(a.cost, b.cost) for a, b in pairs if a.success and b.success and isfinite(a.cost + b.cost)]
    )
    means, interval = costs.mean(axis=0).tolist() if len(costs) else [None, None], None
    if len(costs) > 1:
        change = costs[:, 1] - costs[:, 0]
        half = stats.t.ppf(0.975, len(change) - 1) * change.std(ddof=1) / np.sqrt(len(change))
        interval = float(change.mean() - half), float(change.mean() + half)
    return PairedComparison(
        len(pairs),
        sum(score.success for score in before),
        sum(score.success for score in after),
        sum(a.success and not b.success for a, b in pairs),
        sum(b.success and not a.success for a, b in pairs),
        means[0],
        means[1],
        interval,
    )
