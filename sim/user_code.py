"""Describes an exception in a user's own controller or task, by the line of their file that raised it."""

import traceback
from pathlib import Path

_PACKAGES = tuple(str(Path(__file__).parents[1] / folder) for folder in ("sim", "controllers", "scenarios"))


def describe_exception(who: str, error: BaseException) -> str:
    """Such as "the controller raised KeyError at law.py:12: 'x'", where `who` is "the controller".

    The line is the deepest one in the first file of the traceback that is not armrig's, so that an error inside
    a library is shown where the user called it. If every file is armrig's, it is in the first one that was called.
    """
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if "contextlib" not in frame.filename
    ]
    users = [frame for frame in frames if not frame.filename.startswith(_PACKAGES)]
    called = users or [frame for frame in frames if frame.filename != frames[0].filename]
    lines = [frame for frame in called if frame.filename == called[0].filename]
    place = f" at {Path(lines[-1].filename).name}:{lines[-1].lineno}" if lines else ""
    return f"{who} raised {type(error).__name__}{place}: {error}"
