"""The one type for all that armrig tells its user beside a result: notes and warnings."""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

# The code of every kind of warning, which docs/verdicts.md explains. A scenario's `allow` takes these.
WARNING_CODES = (
    "cell_not_loaded",
    "chatter",
    "collision",
    "column_guess",
    "coupled_wrist",
    "done_at_start",
    "dropped",
    "effort_delay",
    "ended_early",
    "energy_gain",
    "external_force",
    "fell",
    "friction_direction",
    "held_samples",
    "impossible_inertia",
    "joint_limit",
    "link_in_floor",
    "link_mass",
    "mesh_error",
    "neglected",
    "oscillation",
    "outlier_pose",
    "own_target",
    "payload_uncertain",
    "penetration",
    "poor_fit",
    "sensor_frame",
    "singularity",
    "speed_mismatch",
    "stateful_function",
    "substeps",
    "trial_warnings",
    "unfinished",
    "unit_guess",
)


class Diagnostic(NamedTuple):
    """A note or a warning on a run, an environment, a sweep or a fit.

    level    "note": something was assumed, repaired or ignored. "warning": the result may be wrong
    code     names the kind of finding. It stays the same in every release, so programs can test it
    message  the finding in words, with the file and the key if it has any. Its wording may change
    t        the time in the run at which it happened or began, s; None if it has no such time
    """

    level: Literal["note", "warning"]
    code: str
    message: str
    t: float | None = None

    @property
    def text(self) -> str:
        """The message as it is shown: a warning's begins with "Warning: "."""
        return f"Warning: {self.message}" if self.level == "warning" else self.message


def note(code: str, message: str) -> Diagnostic:
    """Says that something was assumed, repaired or ignored."""
    return Diagnostic("note", code, message)


def warning(code: str, message: str, t: float | None = None) -> Diagnostic:
    """Says that a result may be wrong."""
    return Diagnostic("warning", code, message, None if t is None else float(t))


def texts_of(diagnostics: Iterable[Diagnostic]) -> tuple[str, ...]:
    """What the public attributes named `notes` hold."""
    return tuple(each.text for each in diagnostics)


def collisions_first(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Moves any collision to the front, since it is often the cause of the other findings."""
    return sorted(diagnostics, key=lambda each: each.code != "collision")


def unexpected_warnings(diagnostics: Iterable[Diagnostic], allowed: Collection[str]) -> list[Diagnostic]:
    """Returns the warnings whose codes are not among the `allowed` ones."""
    return [each for each in diagnostics if each.level == "warning" and each.code not in allowed]
