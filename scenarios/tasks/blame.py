"""Words an error in a task's own code."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...sim.errors import ArmrigError, InputError, RunError

_OURS = str(Path(__file__).parents[1])


@contextmanager
def blaming(task: object) -> Iterator[None]:
    """Turns whatever the task's code raises into an InputError that names its line."""
    try:
        yield
    except ArmrigError:
        raise
    except Exception as error:
        raise InputError(_words(task, error)) from error


def guarded(task: object, method: Callable[..., Any]) -> Callable[..., Any]:
    """The method, for use during a run, which it ends if it raises."""

    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception as error:
            raise RunError("task_error", _words(task, error)) from error

    return call


def _words(task: object, error: Exception) -> str:
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if "contextlib" not in frame.filename
    ]
    theirs = [frame for frame in frames if not frame.filename.startswith(_OURS)] or frames
    last = [frame for frame in theirs if frame.filename == theirs[0].filename][-1]
    mend = ". Keep its memory under names that start with an underscore" * ("frozen" in str(error))
    place = f"{Path(last.filename).name}:{last.lineno}"
    return f"the task {type(task).__name__} raised {type(error).__name__} at {place}: {error}{mend}"
