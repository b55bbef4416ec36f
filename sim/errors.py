"""The errors that armrig raises on purpose."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import NamedTuple

Key = tuple[str | int, ...]
# The outcomes of a run that a RunError has ended.
ABORTED = ("diverged", "controller_error", "task_error", "interrupted")


class ArmrigError(Exception):
    """The base of every error that armrig raises on purpose."""


class InputError(ArmrigError, ValueError):
    """The error raised for invalid input. Its message says what is wrong and how to correct it."""


class BadValue(NamedTuple):
    """What is wrong at one key of a nested mapping."""

    key: Key
    message: str

    def __str__(self) -> str:
        dotted = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.key)
        return f"{dotted.removeprefix('.')}: {self.message}" if self.key else self.message


class ParameterError(InputError):
    """One or more values are wrong. Each has its key, so that a caller who knows the file can add the line."""

    def __init__(self, *problems: BadValue) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def under(self, *prefix: str | int) -> "ParameterError":
        return ParameterError(*(BadValue((*prefix, *key), message) for key, message in self.problems))


class RunError(ArmrigError):
    """A run cannot go on. `outcome` is one of ABORTED."""

    def __init__(self, outcome: str, message: str) -> None:
        super().__init__(outcome, message)
        self.outcome, self.message = outcome, message

    def __str__(self) -> str:
        return self.message


def bad_value(key: str | Key, message: str) -> ParameterError:
    return ParameterError(BadValue((key,) if isinstance(key, str) else key, message))


def require_format(data: object, newest: int, file: object = None) -> None:
    """Checks that a file's key `format` is at most `newest`. Call it first: a newer format's keys would mislead.

    Without `file`, it raises a ParameterError, to which the caller adds the file and the line.
    """
    found = data.get("format", newest) if isinstance(data, Mapping) else newest
    if str(found).strip().removesuffix(".0") not in map(str, range(1, newest + 1)):
        problem = (
            f"is {found!r}, but this armrig reads the numbers up to {newest}; a newer one needs an upgrade"
        )
        raise InputError(f"{file}: its format {problem}.") if file else bad_value("format", problem)


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """A message for a name that is not among the valid ones, with the nearest of them."""
    choices = sorted(valid)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
    return f"unknown {kind} '{name}'.{hint} Valid: {', '.join(choices) or 'none'}."
