"""Decides whether a run fails when its controller ends it early, and no task evaluates it."""

from typing import NamedTuple

from ...sim.errors import ABORTED
from .experiment import Experiment
from .scenario_checks import moves_between

# A controller that ends a run with one of these says itself that it has failed.
_FAILURES = (*ABORTED, "too_much_force", "unfinished")
# Bounds on these are met by any controller that quits soon enough.
_TRACKING = {"max_joint_error", "rms_joint_error", "final_joint_error", "max_tip_error", "rms_tip_error"}


class EarlyEnd(NamedTuple):
    """Whether the early end fails the run, and the message that explains it."""

    fails: bool
    text: str


def early_end(experiment: Experiment, tick: int, claim: object) -> EarlyEnd | None:
    """Returns None unless the controller's outcome, `claim`, ended the run before it had shown everything.

    An early stop may be intended, as in a guarded move. So the run fails only if the claim is itself a failure,
    or `expect` bounds a tracking error.
    """
    scenario = experiment.scenario
    if claim is None or experiment.task_judges or "outcome" in scenario.expect:
        return None
    now, end = tick * scenario.period, experiment.ticks * scenario.period
    if failed := str(claim) in _FAILURES:
        cause = "which is a failure"
    elif moves_between(experiment.reference, min(now + scenario.period, end), end):
        cause = "before its reference ended"
    elif any(now <= load.start < end for load in scenario.disturbances):
        cause = "before a disturbance began"
    else:
        return None
    return EarlyEnd(
        failed or not _TRACKING.isdisjoint(scenario.expect),
        f"at t = {now:g} s, the controller ended the run with '{claim}', {cause}. "
        f"If that is meant, add 'expect: {{outcome: {{equals: {claim}}}}}'",
    )
