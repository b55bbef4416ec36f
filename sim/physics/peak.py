"""The largest force of a run, and how well the steps caught it."""

from math import exp, pi


class Peak:
    """Over every physics step: `force` is the largest, N. It was reached by a `rise`, N, in this many `steps`."""

    def __init__(self) -> None:
        self.force = self.rise = self._last = self._low = 0.0
        self.steps = self._rising = 0

    def add(self, force: float) -> None:
        if force > self._last:
            self._rising += 1
            if force > self.force:
                self.force, self.rise, self.steps = force, force - self._low, self._rising
        else:
            self._rising, self._low = 0, force
        self._last = force

    def shortfall(self) -> float:
        """The share of the true peak that is likely missing, if the rise was a blow.

        PyBullet steps a contact's spring by backward Euler, which damps a swing of frequency ω by exp(−ω²h t / 2).
        A rise of n steps is about a quarter of a swing, so that comes to exp(−π² / 8n).
        """
        missing = self.rise * (exp(pi**2 / 8 / self.steps) - 1) if self.steps else 0.0
        return missing / (self.force + missing) if missing else 0.0
