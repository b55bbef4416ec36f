"""Finds and perturbs a controller's internal state: all the floats in its attributes, at any depth."""

from collections import deque
from collections.abc import Callable, Mapping
from copy import copy
from types import FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.model.chain import Chain
from ...sim.signals import State

_SHARED = (Robot, Chain, State, type, FunctionType, MethodType, ModuleType)
Change = Callable[[str, Array], Array]


def state_of(law: object) -> dict[str, Array]:
    """Returns every float and array of floats in `law`, by its attribute path, such as `_follower.q`."""
    found: dict[str, Array] = {}
    _map_floats(law, "", lambda path, values: found.setdefault(path, values), {})
    return found


def perturbed_copy(law: Any, changes: Mapping[str, Array]) -> Any:
    """Returns a deep copy of `law`, with `changes` added to the values at their attribute paths."""
    return _map_floats(law, "", lambda path, values: values + changes.get(path, 0.0), {})


def _map_floats(value: Any, path: str, change: Change, seen: dict[int, Any]) -> Any:
    """Copies `value` recursively, passing each float or float array through `change`. `seen` holds copies by id."""

    def inner(part: Any, step: str) -> Any:
        return _map_floats(part, path + step, change, seen)

    if isinstance(value, float):
        return float(change(path, np.array(value)))
    if isinstance(value, np.ndarray):
        return np.array(change(path, value.copy())) if value.dtype == float else value.copy()
    if isinstance(value, GeneratorType):
        raise InputError(f"it runs a script ('{path}'), which has no linear model")
    if isinstance(value, list | tuple | deque):
        items = [inner(item, f"[{index}]") for index, item in enumerate(value)]
        if isinstance(value, deque):
            return deque(items, value.maxlen)
        return type(value)(*items) if hasattr(value, "_fields") else type(value)(items)
    if isinstance(value, dict):
        return {key: inner(item, f"[{key!r}]") for key, item in value.items()}
    names = [*getattr(value, "__dict__", ()), *getattr(value, "__slots__", ())]
    if not names or isinstance(value, _SHARED):
        return value
    if id(value) not in seen:
        duplicate = seen[id(value)] = copy(value)
        for name in (name for name in names if hasattr(value, name)):
            object.__setattr__(duplicate, name, inner(getattr(value, name), f".{name}" if path else name))
    return seen[id(value)]
