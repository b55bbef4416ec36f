"""`self.log` in a controller, which adds the user's own signals to the trace."""

import dis
from functools import cache
from typing import Any, Protocol

from numpy.typing import ArrayLike


class Log(Protocol):
    def __call__(self, name: str, value: ArrayLike, unit: str = "") -> None:
        """Adds a number, or a row of them, to the trace's channel `name`, for this tick."""


class LogDescriptor:
    """The attribute `Controller.log`: the `Log` of the current run, or outside a run one that does nothing.

    A controller that defines or assigns its own `log` keeps that, as if this attribute did not exist.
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
    """Whether any method of the class assigns to an attribute named `log`."""
    methods = [each for base in owner.__mro__ for each in vars(base).values() if hasattr(each, "__code__")]
    steps = (step for method in methods for step in dis.get_instructions(method))
    return any((step.opname, step.argval) == ("STORE_ATTR", "log") for step in steps)
