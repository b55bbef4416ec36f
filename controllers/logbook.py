"""`self.log` in a controller."""

import dis
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

from numpy.typing import ArrayLike


class Log(Protocol):
    def __call__(self, name: str, value: ArrayLike, unit: str = "") -> None:
        """Adds a number, or a row of them, to the trace's channel `name`, for this tick."""


class Logbook:
    """Gives a controller its run's `Log`; outside a run, one that does nothing.

    It stands back for any controller that has a use of its own for the name, as if it were not there.
    """

    def __get__(self, law: Any, owner: type) -> Log:
        if law is None:
            raise AttributeError("log")
        for base in owner.__mro__:
            if (own := vars(base).get("log", self)) is not self:
                return own.__get__(law, owner) if hasattr(own, "__get__") else own
        if _assigns_log(owner):
            raise AttributeError(f"'{owner.__name__}' sets its own 'log', and has not yet")
        return law._log_to


def log_nothing(name: str, value: ArrayLike, unit: str = "") -> None: ...


@cache
def _assigns_log(owner: type) -> bool:
    methods: list[Callable[..., Any]] = [
        each for base in owner.__mro__ for each in vars(base).values() if hasattr(each, "__code__")
    ]
    return any(
        (step.opname, step.argval) == ("STORE_ATTR", "log")
        for each in methods
        for step in dis.get_instructions(each)
    )
