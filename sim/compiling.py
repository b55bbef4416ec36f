"""Compiles a kernel with Numba. Only this file imports it, and only once a process has stepped for long."""

import hashlib
import inspect
import math
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, get_args

from . import kernels

Function = Callable[..., Any]


def compiled(function: Function, inlined: Sequence[Function]) -> Function:
    """`function` as machine code, from the disk if it has been compiled before; or unchanged, if Numba fails."""
    try:
        numba = _numba()
        for helper in inlined:
            _allow(helper)
        # Numba's cache notices a change in the kernel's own file, but not in those of the functions that it calls.
        twin = FunctionType(function.__code__, function.__globals__)
        twin.__qualname__ += "_" + _fingerprint([kernels.put, compiled, *_called_by(function, inlined)])
        types = tuple(
            _numba_type(hint) for name, hint in function.__annotations__.items() if name != "return"
        )
        return numba.njit(types, cache=True)(twin)
    except Exception as error:  # whatever is wrong with Numba, the plain form gives the same result
        _warn(f"{type(error).__name__}: {error}".strip().splitlines()[0])
        return function


@cache
def _numba() -> Any:
    """Numba, taught the compiled forms of the building blocks in kernels.py."""
    numba: Any = __import__("numba.extending")

    def put(table: Any, rows: Any, values: Any) -> None:
        for column, value in enumerate(values):
            table[rows, column] = value

    overload = numba.extending.overload
    overload(kernels.floats, strict=False)(lambda array: lambda array: array)
    overload(kernels.each_row, strict=False)(lambda first, stop: lambda first, stop: range(first, stop))
    overload(kernels.components, strict=False)(lambda table, rows: lambda table, rows: table[rows])
    overload(kernels.put, strict=False)(lambda table, rows, values: put)
    overload(kernels.sine_cosine, strict=False)(
        lambda angle: lambda angle: (math.sin(angle), math.cos(angle))
    )
    overload(kernels.clipped, strict=False)(
        lambda value, limit: lambda value, limit: min(max(value, -limit), limit)
    )
    return numba


@cache
def _allow(helper: Function) -> None:
    _numba().extending.register_jitable(helper)


def _numba_type(hint: Any) -> Any:
    types = _numba().types
    if hint in (bool, int, float):
        return {bool: types.boolean, int: types.int64, float: types.float64}[hint]
    _, axes, access = get_args(hint)
    return types.Array(types.float64, axes, "A", readonly=access == "read")


def _called_by(function: Function, inlined: Sequence[Function]) -> set[Function]:
    named = inspect.getclosurevars(function).globals.values()
    direct = {helper for helper in inlined if any(helper is value for value in named)}
    return direct.union(*(_called_by(helper, inlined) for helper in direct))


def _fingerprint(functions: Sequence[Function]) -> str:
    files = sorted({function.__code__.co_filename for function in functions})
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:8]


@cache
def _warn(cause: str) -> None:
    print(f"armrig: going on without Numba, with the same results. It raised {cause}", file=sys.stderr)
