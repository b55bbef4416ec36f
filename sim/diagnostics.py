"""The one type for all that armrig tells its user beside a result: notes and warnings."""

from collections.abc import Iterable
from typing import Literal, NamedTuple


class Diagnostic(NamedTuple):
    """A note or a warning on a run, an environment, a sweep or a fit.

    level    "note": something was assumed, repaired or ignored. "warning": the result may be wrong
    code     names the kind of finding. It stays the same in every release, so programs can test it
    message  the finding in words, with the file and the key if it has any. Its wording may change
    """

    level: Literal["note", "warning"]
    code: str
    message: str

    @property
    def text(self) -> str:
        """The message as it is shown: a warning's begins with "Warning: "."""
        return f"Warning: {self.message}" if self.level == "warning" else self.message


def note(code: str, message: str) -> Diagnostic:
    """Says that something was assumed, repaired or ignored."""
    return Diagnostic("note", code, message)


def warning(code: str, message: str) -> Diagnostic:
    """Says that a result may be wrong."""
    return Diagnostic("warning", code, message)


def texts_of(diagnostics: Iterable[Diagnostic]) -> tuple[str, ...]:
    """What the public attributes named `notes` hold."""
    return tuple(each.text for each in diagnostics)
