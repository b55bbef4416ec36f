"""Imports PyBullet, and keeps what it prints out of our output."""

import ctypes
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from ...errors import ArmrigError

# The descriptors are the whole process's: a second thread would save the diverted ones, and restore those for good.
_diverting = threading.RLock()


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, ValueError, OSError):
            stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


@contextmanager
def captured_output() -> Iterator[list[str]]:
    """Diverts the process's own stdout and stderr. The list holds their lines once the block ends."""
    lines: list[str] = []
    with _diverting, tempfile.TemporaryFile() as sink:
        _flush()
        saved = [os.dup(1), os.dup(2)]
        try:
            os.dup2(sink.fileno(), 1)
            os.dup2(sink.fileno(), 2)
            yield lines
        finally:
            _flush()
            for descriptor, original in enumerate(saved, start=1):
                os.dup2(original, descriptor)
                os.close(original)
            sink.seek(0)
            lines += sink.read().decode(errors="replace").splitlines()


with captured_output():
    bullet: Any = import_module("pybullet")


class Client:
    """PyBullet's id of a world. It goes to the next world once this one is closed, so calls must then fail."""

    def __init__(self, gui: bool) -> None:
        with captured_output():
            self._id: int | None = bullet.connect(bullet.GUI if gui else bullet.DIRECT)
        self._owner = os.getpid()

    def __index__(self) -> int:
        if self._id is None:
            raise ArmrigError("this world has been closed; make a new one")
        return self._id

    def close(self) -> None:
        closing, self._id = self._id, None
        if closing is not None and os.getpid() == self._owner and bullet.isConnected(closing):
            with captured_output():
                bullet.disconnect(physicsClientId=closing)
