"""Describes an exception in a user's own code, by the line of their file that raised it.

Around such code, armrig catches every BaseException but KeyboardInterrupt, so `exit()` never passes for success.
"""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from .errors import InputError

_PACKAGES = tuple(str(Path(__file__).parents[1] / folder) for folder in ("sim", "controllers", "scenarios"))
_CONTROLLER_CALLERS = ("controller_port.py", "function_law.py")


def describe_exception(who: str, error: BaseException) -> str:
    """Such as "the controller raised KeyError at law.py:12: 'x'", where `who` is "the controller".

    The line is the deepest one in the first file of the traceback that is not armrig's, so that an error inside
    a library is shown where the user called it. If every file is armrig's, it is in the first one that was called.
    """
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not any(part in frame.filename for part in ("contextlib", "_sitebuiltins"))
    ]
    users = [frame for frame in frames if not frame.filename.startswith(_PACKAGES)]
    called = users or [frame for frame in frames if frame.filename != frames[0].filename]
    lines = [frame for frame in called if frame.filename == called[0].filename]
    place = f" at {Path(lines[-1].filename).name}:{lines[-1].lineno}" if lines else ""
    if isinstance(error, SystemExit):
        call = (
            error.code
            if str(error.code).startswith("os._exit")
            else f"exit({'' if error.code is None else repr(error.code)})"
        )
        return f"{who} tried to end the process{place}, with {call}"
    return f"{who} raised {type(error).__name__}{place}: {error}"


@contextmanager
def refusing_exits(who: str) -> Iterator[None]:
    """Turns SystemExit, and whatever else `except Exception` would miss, into an InputError. Ctrl-C passes."""
    try:
        yield
    except (Exception, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise InputError(describe_exception(who, error)) from error


def controller_place(error: BaseException) -> str:
    """Such as " in law.py:12", if a user's controller was running when the exception came. Otherwise it is empty."""
    frames = traceback.extract_tb(error.__traceback__)
    for caller, called in pairwise(frames):
        if caller.filename.endswith(_CONTROLLER_CALLERS) and not called.filename.startswith(_PACKAGES):
            line = [frame.lineno for frame in frames if frame.filename == called.filename][-1]
            return f" in {Path(called.filename).name}:{line}"
    return ""
