"""Turns an exception in a task's code into one of armrig's errors, which names the user's file and line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...sim.errors import ArmrigError, InputError, RunError
from ...sim.user_code import describe_exception


@contextmanager
def as_input_error(task: object) -> Iterator[None]:
    """Turns any exception inside the block into an InputError, unless it is already one of armrig's."""
    try:
        yield
    except (ArmrigError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise InputError(_message(task, error)) from error


def as_run_error(task: object, method: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps a task's method, so that an exception in it ends the run with the outcome `task_error`."""

    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise RunError("task_error", _message(task, error)) from error

    return call


def _message(task: object, error: BaseException) -> str:
    advice = ". Keep its memory under names that start with an underscore" if "frozen" in str(error) else ""
    return describe_exception(f"the task {type(task).__name__}", error) + advice
