"""Checks what a controller returns, and words what it did wrong."""

import traceback
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..assets.frames import Array
from .errors import RunError
from .signals import Target

FLOAT = np.dtype(float)


def as_target(returned: object, shape: tuple[int, ...]) -> Target:
    """What `update` returned, with an array of floats in each field."""
    if not isinstance(returned, Target):
        raise TypeError("update() must return a Target or None; efforts come from control()")
    for field in (fields := (returned.q, returned.dq, returned.ddq)):
        if type(field) is not np.ndarray or field.dtype is not FLOAT or field.shape != shape:
            return Target(*(per_joint(field, shape) for field in fields))
    return returned


def per_joint(values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """An array of floats. One number stands for every joint."""
    try:
        return np.broadcast_to(values, shape).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise TypeError(
            f"a target or a gain must be one number, or have shape {shape}; not {values!r}"
        ) from None


def as_command(returned: object, shape: tuple[int, ...]) -> Array:
    """What `control` returned, as an array of floats."""
    try:
        command = np.asarray(returned)
        if command.dtype.kind in "fiu" and command.shape == shape:
            return command.astype(float)
        found = f"shape {command.shape}" if command.dtype.kind in "fiu" else repr(returned)
    except ValueError:
        found = repr(returned)
    raise RunError(
        "controller_error", f"the controller returned {found}; it must return numbers of shape {shape}"
    )


def blame(error: Exception) -> str:
    """Names the error and the line of the controller's own file at which it arose."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename != __file__]
    place = f" at {Path(own[-1].filename).name}:{own[-1].lineno}" if own else ""
    mend = ". Parameters and readings cannot be changed: make memory in start()" * ("read-only" in str(error))
    return f"the controller raised {type(error).__name__}{place}: {error}{mend}"
