"""What a sweep sends to a worker process for one trial, and the outcomes of a trial that gives no result."""

from collections.abc import Mapping
from typing import Any, NamedTuple

CRASHED, BAD_INPUT = "crashed", "bad_input"


class Job(NamedTuple):
    """One trial as JSON data. Relative paths start at `folder`. `objects` has the pickles of objects.py, by token."""

    scenario: dict[str, Any]
    folder: str
    overrides: dict[str, Any]
    seed: int
    objects: Mapping[str, str] = {}


def failure_metrics(outcome: str, message: str) -> dict[str, Any]:
    return {"success": False, "outcome": outcome, "message": message}
