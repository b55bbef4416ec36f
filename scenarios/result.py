"""What a run gives back."""

from dataclasses import dataclass
from pathlib import Path

from ..sim.trace import Trace
from .tasks.task import Metrics


@dataclass(frozen=True)
class Result:
    """`metrics` is flat, and always holds `success` and `outcome`. `folder` is None if nothing was written."""

    trace: Trace
    metrics: Metrics
    notes: tuple[str, ...] = ()
    folder: Path | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the run so far, which has been saved if a folder was given."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
