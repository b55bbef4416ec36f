"""The controller's own word on a run, beside the truth."""

from collections.abc import Mapping

from .task import Metrics

CLAIM_UNITS: Mapping[str, str] = {"controller_outcome": "", "false_claim": ""}


def claim_metrics(claim: str | None, success_outcome: str, success: bool) -> Metrics:
    return {"controller_outcome": claim, "false_claim": claim == success_outcome and not success}
