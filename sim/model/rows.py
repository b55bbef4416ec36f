"""A decorator that lets a method for one configuration, (n,), take many, (N, n)."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import numpy as np

from ..errors import InputError

Arguments = ParamSpec("Arguments")
Method = Callable[Concatenate[Any, Arguments], Any]


def by_rows(method: Method[Arguments]) -> Method[Arguments]:
    """Where the first argument has N rows, the results are stacked. An argument of one row serves for all."""

    @wraps(method)
    def call(robot: Any, *given: Any, **named: Any) -> Any:
        first: Any = given[0] if given else named.get("q", named.get("dq"))
        shape = first.shape if type(first) is np.ndarray else np.shape(first)
        if len(shape) != 2 or shape[1] != robot.dof:
            return method(robot, *given, **named)
        return _stacked(method, robot, shape[0], given, named)

    return call


def _stacked(method: Method[...], robot: Any, count: int, given: Sequence[Any], named: dict[str, Any]) -> Any:
    if not count:
        raise InputError(f"{method.__name__} got no rows")
    for value in (*given, *named.values()):
        if np.ndim(value) == 2 and len(value) != count:
            counts = f"{count} rows in one argument, and {len(value)} in another"
            raise InputError(f"{method.__name__} got {counts}")

    def row(value: Any, index: int) -> Any:
        return value[index] if np.ndim(value) == 2 else value

    results = []
    for index in range(count):
        keywords = {key: row(value, index) for key, value in named.items()}
        results.append(method(robot, *(row(value, index) for value in given), **keywords))
    return results if isinstance(results[0], tuple) else np.array(results)
