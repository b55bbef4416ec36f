"""Carries diagnostics from the code that reads input to the code that shows them.

A reader calls `report`. The caller that began the reading wraps it in `collecting`, and gives the collected list
to `diagnostics_of`. Inside a `Spec` or `Source.locating`, each report gets its key, file and line automatically.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple

from ..diagnostics import Diagnostic
from ..errors import BadValue, InputError, Key, ParameterError


class Report(NamedTuple):
    """A diagnostic that waits to be shown, with its `key`, and a function `place` that gives its file and line.

    `unit` is set for a value that is unusually large in that unit. If the user wrote a unit, the message is empty:
    the report is not shown, and only tells `spell_out_units` to write the unit when the value is saved.
    """

    diagnostic: Diagnostic
    key: Key
    place: Callable[[], str] | None = None
    unit: str = ""


_collector: ContextVar[list[Report] | None] = ContextVar("collector", default=None)
_key: ContextVar[Key] = ContextVar("key", default=())


def report(diagnostic: Diagnostic, *key: str | int, place: str = "", unit: str = "") -> None:
    """Reports a diagnostic on `key`, below the key being read; or on a `place`, such as "file.csv:3"."""
    full_key = (*_key.get(), *key)
    forward([Report(diagnostic, (), lambda: place) if place else Report(diagnostic, full_key, None, unit)])


def forward(reports: Iterable[Report]) -> None:
    """Adds reports to the list of the innermost `collecting` block. Outside any, they are dropped."""
    if (collected := _collector.get()) is not None:
        collected.extend(reports)


def current_key() -> Key:
    return _key.get()


@contextmanager
def collecting() -> Iterator[list[Report]]:
    """Yields a list that receives the reports made in the block. Outer `collecting` blocks do not get them."""
    token = _collector.set(reports := [])
    try:
        yield reports
    finally:
        _collector.reset(token)


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Appends `key` to the key being read, for the length of the block."""
    token = _key.set((*_key.get(), *key))
    try:
        yield
    finally:
        _key.reset(token)


@contextmanager
def revising(revise: Callable[[Report], Report | None]) -> Iterator[None]:
    """Passes each report made in the block through `revise`, which returns a new report, or None to drop it."""
    reports: list[Report] = []
    try:
        with collecting() as reports:
            yield
    finally:
        forward(filter(None, map(revise, reports)))


@contextmanager
def placing(place_of: Callable[[Key], str]) -> Iterator[None]:
    """Gives a place to each report made in the block. `place_of` returns the file and line of a key."""
    depth = len(_key.get())
    with revising(lambda each: each._replace(place=each.place or partial(place_of, each.key[depth:]))):
        yield


def located(error: ParameterError, place_of: Callable[[Key], str]) -> InputError:
    """Returns an error that lists the same problems, each after its file and line."""
    return InputError("\n".join(f"{place_of(problem.key)}: {problem}" for problem in error.problems))


def diagnostics_of(reports: Iterable[Report]) -> list[Diagnostic]:
    """Returns each diagnostic once, with its place and key in its message. Large values in one list share one."""
    groups: defaultdict[object, dict[Key, Report]] = defaultdict(dict)
    for each in reports:
        if each.diagnostic.message:
            names = tuple(part for part in each.key if isinstance(part, str))
            groups[names if each.unit else each].setdefault(each.key, each)
    diagnostics = []
    for first, *others in (group.values() for group in groups.values()):
        place = f"{first.place()}: " if first.place else ""
        more = f" The same goes for {len(others)} more of its values." if others else ""
        message = f"{place}{BadValue(first.key, first.diagnostic.message)}{more}"
        diagnostics.append(first.diagnostic._replace(message=message))
    return list(dict.fromkeys(diagnostics))
