"""Keeps a user's code from ending the command in silence."""

import faulthandler
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from .options import EXIT_FAILED


@contextmanager
def guarding_exits() -> Iterator[None]:
    """Inside the block, `os._exit` raises SystemExit, which is reported like any exception in a user's code.

    An abort or a crash cannot be caught. Its exit status is never 0, and Python prints the line that caused it.
    """
    exit_at_once, process = os._exit, os.getpid()

    def exit_by_exception(status: int) -> NoReturn:
        if os.getpid() != process:  # a forked child ends in this way
            exit_at_once(status)
        if threading.current_thread() is threading.main_thread():
            raise SystemExit(f"os._exit({status})")
        print(f"error: a thread ended the command with os._exit({status}).", file=sys.stderr, flush=True)
        exit_at_once(EXIT_FAILED)

    if not faulthandler.is_enabled():
        with suppress(OSError, ValueError, RuntimeError, AttributeError):  # stderr may not be a file
            faulthandler.enable()
    os._exit = exit_by_exception
    try:
        yield
    finally:
        os._exit = exit_at_once
