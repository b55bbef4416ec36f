"""What a run gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...sim.trace import Trace
from ..tasks.task import Metrics


@dataclass(frozen=True)
class Result:
    """`metrics` is flat, and always holds `success` and `outcome`. `folder` is None if nothing was written.

    `files` holds the text of what the task made, such as a calibration, by file name.
    """

    trace: Trace
    metrics: Metrics
    notes: tuple[str, ...] = ()
    folder: Path | None = None
    files: Mapping[str, str] = field(default_factory=dict)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the run so far, which has been saved if a folder was given."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
