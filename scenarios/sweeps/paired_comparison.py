"""Compares a metric before and after tuning, on pairs of trials with the same conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from .differences import mean_difference, success_difference
from .minimization import Score


@dataclass(frozen=True)
class PairedComparison:
    """The successes in `pairs` pairs of trials, and the metric's means over the pairs in which both succeeded.

    lost, gained   the number of pairs in which only the first trial succeeded, and only the second
    interval       Student's 95% interval for the mean of after − before; None with fewer than two such pairs
    more_successes whether the successes rose by more than chance would explain
    """

    pairs: int
    successes_before: int
    successes_after: int
    lost: int
    gained: int
    before: float | None
    after: float | None
    interval: tuple[float, float] | None
    more_successes: bool

    @property
    def verdict(self) -> str:
        """One of `lost_successes`, `no_success`, `worse`, `better`, `more_successes` and `within_noise`."""
        if self.lost:
            return "lost_successes"
        if not self.successes_after:
            return "no_success"
        if self.interval and self.interval[1] < 0:
            return "better"
        if self.gained:  # successes come before the metric, so a higher metric is then not called worse
            return "more_successes" if self.more_successes else "within_noise"
        return "worse" if self.interval and self.interval[0] > 0 else "within_noise"


def compare_pairs(before: Sequence[Score], after: Sequence[Score], exact: bool = False) -> PairedComparison:
    """Compares the trials in order. `exact` says that nothing in them is random, so that no difference is chance."""
    pairs = list(zip(before, after))
    costs = np.array(
        [(a.cost, b.cost) for a, b in pairs if a.success and b.success and isfinite(a.cost + b.cost)]
    )
    means = costs.mean(axis=0).tolist() if len(costs) else [None, None]
    interval = mean_difference(costs[:, 1] - costs[:, 0])["interval"] if len(costs) else None
    successes = success_difference([(a.success, b.success) for a, b in pairs])
    return PairedComparison(
        len(pairs),
        sum(score.success for score in before),
        sum(score.success for score in after),
        sum(a.success and not b.success for a, b in pairs),
        sum(b.success and not a.success for a, b in pairs),
        means[0],
        means[1],
        interval and tuple(interval),
        successes["difference"] > 0 and (exact or successes["significant"]),
    )
