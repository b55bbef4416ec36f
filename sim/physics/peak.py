"""The largest force of a run, and how well the physics steps resolved it."""

from math import exp, pi


class Peak:
    """A force over the physics steps: `force` is its largest value, N, reached by a `rise`, N, in so many `steps`."""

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
        """The fraction of the true peak that is likely missing, if the rise was an impact.

        A contact's spring is integrated by backward Euler, which damps a vibration of frequency ω by exp(−ω²h t / 2).
        A rise of n steps is about a quarter of a period, so that comes to exp(−π² / 8n).
        """
        missing = self.rise * (exp(pi**2 / 8 / self.steps) - 1) if self.steps else 0.0
        return missing / (self.force + missing) if missing else 0.0
