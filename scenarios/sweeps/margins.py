"""How near a run came to its limits, and the kinds of failure that it shows."""

from collections.abc import Mapping
from math import isfinite

from ..run.experiment import Experiment
from ..tasks.task import Metrics
from .falsification import Observation
from .job import BAD_INPUT

# These have no limit of their own, but a run tends to fail where they are large.
_SIGNS_OF_STRAIN = ("duration", "clipped_ticks", "peak_effort", "peak_force", "max_joint_error")


def number_of(metrics: Mapping[str, object], name: str) -> float | None:
    """Returns a metric if it is a finite number, and otherwise None."""
    value = metrics.get(name)
    return float(value) if isinstance(value, int | float) and isfinite(value) else None


class Limits:
    """A scenario's limits: each bound in `expect`, and the force at which its task fails."""

    def __init__(self, experiment: Experiment) -> None:
        self._expect = experiment.scenario.expect
        # By the name of the failure: the metric, its limit, and +1 for an upper limit or −1 for a lower one.
        self.bounds: dict[str, tuple[str, float, int]] = {}
        for metric, bound in self._expect.items():
            if bound.below is not None:
                self.bounds[f"{metric}_too_high"] = metric, float(bound.below), 1
            if bound.above is not None:
                self.bounds[f"{metric}_too_low"] = metric, float(bound.above), -1
        if force := experiment.scenario.task.most_force():
            self.bounds["too_much_force"] = "peak_force", force, 1

    def observe(self, metrics: Metrics) -> Observation:
        margins = {
            name: sign * (limit - value)
            for name, (metric, limit, sign) in self.bounds.items()
            if (value := number_of(metrics, metric)) is not None
        }
        strain = {name: value for name in _SIGNS_OF_STRAIN if (value := number_of(metrics, name)) is not None}
        return Observation(self._kinds(metrics, margins), margins, strain)

    def _kinds(self, metrics: Metrics, margins: Mapping[str, float]) -> tuple[str, ...]:
        """Names each missed bound; or the outcome, if the run failed for another reason."""
        outcome = str(metrics["outcome"])
        if metrics["success"] or outcome == BAD_INPUT:
            return ()
        kinds = []
        for metric, bound in self._expect.items() if outcome == "expectation_missed" else ():
            if not bound.met_by(metrics.get(metric)):
                sides = (f"{metric}_too_high", f"{metric}_too_low")
                kinds.append(next((side for side in sides if margins.get(side, 1) <= 0), f"{metric}_missed"))
        return tuple(kinds or [outcome])
