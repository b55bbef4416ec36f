"""What a run gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ...sim.diagnostics import Diagnostic, texts_of
from ...sim.trace import Trace
from ..tasks.task import Metrics

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Result:
    """The result of a run: its trace, metrics, notes and warnings.

    trace        every signal, with one row for each tick
    metrics      numbers in SI units and words, by name. `success` and `outcome` are always there
    notes        the texts of the diagnostics
    folder       where the run was saved; None if it was not
    files        the text of each file that the task made, such as a calibration, by file name
    diagnostics  the notes and warnings, each with a `level`, a `code` and a `text`
    """

    trace: Trace
    metrics: Metrics
    notes: tuple[str, ...] = ()
    folder: Path | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    diagnostics: tuple[Diagnostic, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", self.notes or texts_of(self.diagnostics))

    def plot(self, *channels: str) -> "Figure":
        """A Matplotlib figure of these channels of the trace, over time. With none: `q`."""
        from ..report.channel_plot import result_plot  # Matplotlib is slow to import

        return result_plot(self.trace, channels or ["q"])

    def _repr_html_(self) -> str:
        from ..report.channel_plot import summary_html

        return summary_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the run so far, which has been saved if a folder was given."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
