"""The tick's arithmetic: plain Python, which Numba compiles once a process has stepped enough to repay it.

Both forms do the same operations in the same order, so they give the same bits, and the change can come in
mid-run. To keep that so, a kernel holds only scalar arithmetic, `sine_cosine` and calls of `@inlined` functions:
no matrix product and no NumPy sum, whose order is the library's choice.
"""

import math
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from typing import Annotated, Any, Generic, ParamSpec, TypeVar

import numpy as np

from ..assets.frames import Array
from .blocks import blocks

# A kernel's arrays hold floats. Its annotations say how many axes each has, and which it writes to.
Row = Annotated[Array, 1, "read"]
Table = Annotated[Array, 2, "read"]
OutRow = Annotated[Array, 1, "write"]
OutTable = Annotated[Array, 2, "write"]

# Loading Numba takes a second or two, which is what it saves in about this many physics steps.
_STEPS_THAT_REPAY = 20_000
# From this many rows on, arithmetic on whole columns is quicker than on one row after another.
_MANY_ROWS = 40

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Function = TypeVar("Function", bound=Callable[..., Any])

_kernels: list["Kernel[..., Any]"] = []
_inlined: list[Callable[..., Any]] = []
_steps_left: float = _STEPS_THAT_REPAY
_offered = 0  # how many of the kernels Numba has been given; modules that are imported later add more


class Kernel(Generic[Arguments, Returned]):
    """A decorator. Call `run`, which is the plain function or the compiled one."""

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        self.run = self.plain = function
        _kernels.append(self)


def inlined(function: Function) -> Function:
    """Marks a function that kernels may call. It stays an ordinary function for everyone else."""
    _inlined.append(function)
    return function


def count_steps(steps: int) -> None:
    """The loop calls it before it steps. So all compiling is done where Ctrl-C keeps the run so far."""
    global _steps_left, _offered
    _steps_left -= steps
    if _steps_left < 0 and _offered < len(_kernels):
        waiting, _offered = _kernels[_offered:], len(_kernels)
        if find_spec("numba"):
            from .compiling import compile_kernels

            compile_kernels(waiting, _inlined)


def use_numba(wanted: bool) -> bool:
    """For tests and benchmarks: settles the kernels' form until the next call. Returns whether it is compiled."""
    global _steps_left, _offered
    _steps_left, _offered = -1 if wanted else math.inf, 0
    for kernel in _kernels:
        kernel.run = kernel.plain
    count_steps(0)
    return all(kernel.run is not kernel.plain for kernel in _kernels)


# What follows is written for plain Python. compiling.py holds the compiled form of each.


def floats(array: Array) -> Any:
    """An array's values as Python's own floats, whose arithmetic is three times as quick as that of NumPy's."""
    return array.tolist()


def each_row(first: int, stop: int) -> Iterable[Any]:
    """The rows to work through: one at a time, or else as arrays of indices, so that components are columns."""
    if stop - first < _MANY_ROWS:
        return range(first, stop)
    return (np.arange(rows.start, rows.stop) for rows in blocks(first, stop))


def components(table: Array, rows: Any) -> Any:
    """A table's k floats in one row, or its k columns in many."""
    return table[rows].tolist() if type(rows) is int else np.ascontiguousarray(table[rows].T)


def put(table: Array, rows: Any, values: Any) -> None:
    """The inverse of `components`."""
    if type(rows) is int:
        table[rows] = values
    else:
        for column, value in zip(table[rows[0] : rows[-1] + 1].T, values):
            column[:] = value


def sine_cosine(angle: Any) -> Any:
    # For 64-bit floats NumPy, Python and Numba all call the same two functions of the C library.
    return (math.sin(angle), math.cos(angle)) if type(angle) is float else (np.sin(angle), np.cos(angle))


def clipped(value: Any, limit: float) -> Any:
    """`value` within ±limit."""
    if type(value) is not float:
        return value.clip(-limit, limit)
    return limit if value > limit else -limit if value < -limit else value
