"""A plain function as a control law."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from inspect import Parameter, signature
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

from ..sim.errors import InputError
from ..sim.signals import State, Target
from .base import Controller

_BY_NAME = {
    **{name: name for name in ("state", "target")},
    **{name: f"state.{name}" for name in ("t", "q", "dq", "wrench")},
    **{name: f"law.{name}" for name in ("robot", "brief", "log")},
}
_ADVICE = f"Give it a default, or name it one of: {', '.join(_BY_NAME)}"
_BY_POSITION = ("state", "target", "robot")


class FunctionLaw(Controller):
    """The base of a controller made from a function. All instances share that function, and any state it keeps."""


def law_of(function: Callable[..., Any]) -> type[Controller]:
    """The controller class that calls `function`. Arguments go by name; others with defaults become parameters."""
    return (_law_of if isinstance(function, Hashable) else _law_of.__wrapped__)(function)


@lru_cache(maxsize=64)
def _law_of(function: Callable[..., Any]) -> type[Controller]:
    variadic = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD
    arguments = [each for each in signature(function).parameters.values() if each.kind not in variadic]
    defaults = {each.name: each.default for each in arguments if each.default is not Parameter.empty}
    tunable = {key: value for key, value in defaults.items() if key not in _BY_NAME}
    required = [each.name for each in arguments if each.name not in tunable]
    sources, name = required, getattr(function, "__name__", type(function).__name__)
    if unknown_names := [each for each in required if each not in _BY_NAME]:
        sources = _BY_POSITION[: len(required)]
        misplaced = any(each in _BY_NAME and each != source for each, source in zip(required, sources))
        if misplaced or len(required) > len(sources):
            raise InputError(f"{name} has an argument '{unknown_names[0]}'. {_ADVICE}")
    getters = {each: attrgetter(_BY_NAME[source]) for each, source in zip(required, sources)}
    free_names = [key for key in tunable if not hasattr(Controller, key) and key[0] != "_"]
    tunable = {key: tunable[key] for key in free_names if isinstance(tunable[key], int | float | str)}

    def control(self: Controller, state: State, target: Target) -> Any:
        available = SimpleNamespace(law=self, state=state, target=target)
        given = {each: get(available) for each, get in getters.items()}
        return function(**given, **{key: getattr(self, key) for key in tunable})

    hints = {
        key: type(value) if isinstance(value, bool | str) else int | float for key, value in tunable.items()
    }
    return type(name, (FunctionLaw,), {**tunable, "__annotations__": hints, "control": control})
