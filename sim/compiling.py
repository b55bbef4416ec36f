"""Compiles kernels with Numba. Only this file imports it, and only once a process has stepped for long."""

import hashlib
import inspect
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, get_args

from . import kernels

Function = Callable[..., Any]


def compile_kernels(waiting: Iterable[kernels.Kernel[..., Any]], inlined: Sequence[Function]) -> None:
    """Turns each into machine code, or reads that from the disk. If Numba fails, the rest stay plain."""
    try:
        with _numba().core.event.install_listener("numba:compile", _announcer()):
            for kernel in waiting:
                kernel.run = _compiled(kernel.plain, inlined)
    except Exception as error:  # whatever is wrong with Numba, the plain form gives the same result
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        _say_once(f"going on without Numba, with the same results. It raised {cause}")


def _compiled(function: Function, inlined: Sequence[Function]) -> Function:
    helpers = _called_by(function, inlined)
    for helper in helpers:
        _allow(helper)
    # Numba's cache notices a change in the kernel's own file, but not in what it takes from others.
    renamed = FunctionType(function.__code__, function.__globals__)
    renamed.__qualname__ += "_" + _fingerprint([function, *helpers, kernels.put, _compiled])
    hints = (hint for name, hint in function.__annotations__.items() if name != "return")
    return _numba().njit(tuple(map(_numba_type, hints)), cache=True)(renamed)


@cache
def _numba() -> Any:
    """Numba, taught the compiled forms of the building blocks in kernels.py."""

    def put(table: Any, rows: Any, values: Any) -> None:
        for column, value in enumerate(values):
            table[rows, column] = value

    # Each takes the arguments' types, which none needs, and returns the function to compile.
    forms: dict[Function, Function] = {
        kernels.floats: lambda array: lambda array: array,
        kernels.each_row: lambda first, stop: lambda first, stop: range(first, stop),
        kernels.components: lambda table, rows: lambda table, rows: table[rows],
        kernels.put: lambda table, rows, values: put,
        kernels.sine_cosine: lambda angle: lambda angle: (math.sin(angle), math.cos(angle)),
        kernels.clipped: lambda value, limit: lambda value, limit: min(max(value, -limit), limit),
    }
    for block, form in forms.items():
        import_module("numba.extending").overload(block, strict=False)(form)
    return import_module("numba")


@cache
def _allow(helper: Function) -> None:
    _numba().extending.register_jitable(helper)


def _announcer() -> Any:
    class Announcer(_numba().core.event.Listener):
        def on_start(self, event: object) -> None:
            _say_once("compiling with Numba. It takes some seconds, and is kept for later runs.")

        def on_end(self, event: object) -> None: ...

    return Announcer()


def _numba_type(hint: Any) -> Any:
    types = _numba().types
    if hint in (bool, int, float):
        return {bool: types.boolean, int: types.int64, float: types.float64}[hint]
    _, axes, access = get_args(hint)
    return types.Array(types.float64, axes, "A", readonly=access == "read")


def _globals_of(function: Function) -> list[Any]:
    return list(inspect.getclosurevars(function).globals.values())


def _called_by(function: Function, inlined: Sequence[Function]) -> set[Function]:
    direct = {helper for helper in inlined if any(helper is value for value in _globals_of(function))}
    return direct.union(*(_called_by(helper, inlined) for helper in direct))


def _fingerprint(functions: Sequence[Function]) -> str:
    """Of their files, and of the constants that they name."""
    files = sorted({function.__code__.co_filename for function in functions})
    constants = sorted(
        value for each in functions for value in _globals_of(each) if isinstance(value, int | float)
    )
    content = b"".join(Path(file).read_bytes() for file in files) + repr(constants).encode()
    return hashlib.sha256(content).hexdigest()[:8]


@cache
def _say_once(message: str) -> None:
    print(f"armrig: {message}", file=sys.stderr)
