"""Lets any reader or validator say what it ignored, guessed at or doubts.

A reader calls `note`. Whoever began the reading listens with `collecting`, and shows `texts` of what it heard.
Inside a `Spec` or `Source.locating`, a note gets its key, file and line by itself.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

from ..diagnostics import Diagnostic
from ..errors import BadValue, InputError, Key, ParameterError


class Note(NamedTuple):
    """`place` gives the file and line; it is a function, since finding a line is slow.

    A note with a `unit` is on a value that is unusually large in that unit. It has no message if the user wrote a
    unit, and then only reminds us to write one when the value is saved.
    """

    key: Key
    message: str
    place: Callable[[], str] | None = None
    unit: str = ""
    level: Any = "note"
    code: str = "input"

    @property
    def diagnostic(self) -> Diagnostic:
        return Diagnostic(self.level, self.code, self.message)


_heard: ContextVar[list[Note] | None] = ContextVar("heard", default=None)
_key: ContextVar[Key] = ContextVar("key", default=())


def note(message: str, *key: str | int, place: str = "", unit: str = "") -> None:
    """A note on `key`, within the key being read; or on a `place`, such as a file and its line."""
    pass_on([Note((), message, lambda: place) if place else Note((*_key.get(), *key), message, None, unit)])


def report(diagnostic: Diagnostic, *key: str | int, place: str = "", unit: str = "") -> None:
    """Reports on `key`, within the key being read; or on a `place`, such as a file and its line."""
    level, code, message = diagnostic
    found = Note((), message, lambda: place) if place else Note((*_key.get(), *key), message, None, unit)
    pass_on([found._replace(level=level, code=code)])


def pass_on(notes: Iterable[Note]) -> None:
    if (heard := _heard.get()) is not None:
        heard.extend(notes)


def current_key() -> Key:
    return _key.get()


@contextmanager
def collecting() -> Iterator[list[Note]]:
    """Yields the list that fills with the notes made inside. Listeners further out do not hear them."""
    token = _heard.set(heard := [])
    try:
        yield heard
    finally:
        _heard.reset(token)


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """What is read inside stands at this key."""
    token = _key.set((*_key.get(), *key))
    try:
        yield
    finally:
        _key.reset(token)


@contextmanager
def revising(revise: Callable[[Note], Note | None]) -> Iterator[None]:
    """Changes each note made inside, or drops it."""
    heard: list[Note] = []
    try:
        with collecting() as heard:
            yield
    finally:
        pass_on(filter(None, map(revise, heard)))


@contextmanager
def placing(place_of: Callable[[Key], str]) -> Iterator[None]:
    """What is read inside comes from one file, in which `place_of` finds a key."""
    depth = len(_key.get())
    with revising(lambda each: each._replace(place=each.place or partial(place_of, each.key[depth:]))):
        yield


def located(error: ParameterError, place_of: Callable[[Key], str]) -> InputError:
    """The same problems, each after its file and line."""
    return InputError("\n".join(f"{place_of(problem.key)}: {problem}" for problem in error.problems))


def texts(notes: Iterable[Note]) -> list[str]:
    return [each.text for each in diagnostics_of(notes)]


def diagnostics_of(notes: Iterable[Note]) -> list[Diagnostic]:
    """Each note once. Of the doubtful values in one list, only the first is spelt out."""
    groups: defaultdict[object, dict[Key, Note]] = defaultdict(dict)
    for each in notes:
        if each.message:
            names = tuple(part for part in each.key if isinstance(part, str))
            groups[names if each.unit else each].setdefault(each.key, each)
    lines = []
    for first, *others in (group.values() for group in groups.values()):
        place = f"{first.place()}: " if first.place else ""
        more = f" The same goes for {len(others)} more of its values." if others else ""
        lines.append(
            Diagnostic(first.level, first.code, f"{place}{BadValue(first.key, first.message)}{more}")
        )
    return list(dict.fromkeys(lines))
