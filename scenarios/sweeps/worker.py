"""Runs trials in a child process, so that a crash or an endless loop costs one trial and nothing else.

A plain subprocess, since multiprocessing would import the user's script again, and a broken
ProcessPoolExecutor fails every trial in it. Jobs and metrics travel as lines of JSON.
An empty line reports progress.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import IO, Any, TextIO

from ...sim.errors import InputError
from .job import CRASHED, HUNG, Job, failure_metrics

# Without a timeout, loading a trial may take this long, and so may each of its ticks.
STALL_SECONDS = 60.0
_POLL_SECONDS = 0.1

# On a cluster, this environment variable names the file that holds `FileBundle.lookups`.
LOOKUPS = "ARMRIG_LOOKUPS"

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def start_child(
    module: str, folder: str | None = None, variables: Mapping[str, str | None] | None = None
) -> subprocess.Popen[bytes]:
    """Runs a module in `folder`, with these changes to the environment. None unsets a variable."""
    search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    environment = {**os.environ, **(variables or {}), **_ONE_THREAD, "PYTHONPATH": search_path}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        env={name: value for name, value in environment.items() if value is not None},
        start_new_session=True,  # Ctrl-C is the parent's to handle
    )


def private_pipes() -> tuple[TextIO, TextIO]:
    """Returns a child's pipes from and to its parent, detached from the user's print() and input()."""
    pipes = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def require_valid_timeout(timeout: float | None) -> None:
    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout {timeout:g}: give a number of seconds above 0, or inf for no limit.")


class Worker:
    """One child process. It starts on first use, and again after a crash or for other Python files of the user's.

    A new process keeps one author's modules and global changes out of the trials of another.
    """

    def __init__(self, folder: str | None = None, variables: Mapping[str, str | None] | None = None) -> None:
        self._folder, self._variables = folder, variables
        self._child: subprocess.Popen[bytes] | None = None
        self._lines = SimpleQueue[bytes]()
        self._code_files: list[str] = []

    def run(
        self, job: Job, timeout: float | None = None, is_cancelled: Callable[[], bool] = lambda: False
    ) -> dict[str, Any]:
        """Runs one trial and returns its metrics. The outcome is `CRASHED` if the process dies, and `HUNG` if it takes
        more than `timeout`, s; or, with no timeout, if it makes no progress for `STALL_SECONDS`.
        """
        if self._child is None or self._child.poll() is not None or job.code_files != self._code_files:
            self._start()
        child, self._code_files = self._child, job.code_files
        assert child and child.stdin
        with suppress(OSError):
            child.stdin.write(json.dumps(job).encode() + b"\n")
            child.stdin.flush()
        has_begun, waited = False, 0.0
        while waited < (timeout or STALL_SECONDS) and not is_cancelled():
            before = time.monotonic()
            try:
                line = self._lines.get(timeout=_POLL_SECONDS)
            except Empty:
                line = None
            if has_begun:  # neither starting Python counts, nor a long pause of this process
                waited += min(time.monotonic() - before, 1.0)
            if line == b"\n":
                has_begun, waited = True, waited if timeout else 0.0
            elif line:
                return json.loads(line)
            elif line == b"":
                status = child.wait()
                cause = f"signal {-status}" if status < 0 else f"exit status {status}"
                return failure_metrics(CRASHED, f"the trial's process ended with {cause}")
        self.close()
        if timeout:
            return failure_metrics(HUNG, f"the trial did not end within the timeout of {timeout:g} s")
        message = (
            f"the trial made no progress for {STALL_SECONDS:g} s. If it is only slow, give a longer --timeout"
        )
        return failure_metrics(HUNG, message)

    def close(self) -> None:
        if child := self._child:
            child.kill()
            child.wait()
            assert child.stdin
            with suppress(OSError):
                child.stdin.close()
        self._child = None

    def _start(self) -> None:
        self.close()
        self._child, self._lines = start_child(__name__, self._folder, self._variables), SimpleQueue()
        Thread(target=_queue_lines, args=(self._child.stdout, self._lines), daemon=True).start()


def _queue_lines(pipe: IO[bytes], lines: SimpleQueue[bytes]) -> None:
    """Queues each complete line from the child, and then b"" for the end."""
    with pipe:
        for line in pipe:
            if line.endswith(b"\n"):
                lines.put(line)
    lines.put(b"")


def _listen(pipe: TextIO, jobs: SimpleQueue[Job]) -> None:
    """Queues the parent's jobs. When the parent dies the pipe closes, and this ends the process, even in a trial."""
    for line in pipe:
        if line.endswith("\n"):
            jobs.put(Job(*json.loads(line)))
    os._exit(0)


def _serve() -> None:
    """The child's main loop: runs each job from the parent, and replies with its metrics."""
    (requests, replies), jobs = private_pipes(), SimpleQueue[Job]()
    Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    from ...sim.model.urdf.packages import FileSearchCache
    from .trials import Trials, description_of

    if lookups := os.environ.get(LOOKUPS):
        FileSearchCache.root = str(Path(lookups).parent)
        FileSearchCache.answers = json.loads(Path(lookups).read_bytes())
    trials, sending = Trials(), Lock()

    def send(line: str) -> None:
        with sending:
            print(line, file=replies, flush=True)

    def report_progress() -> None:
        reported = None
        while True:
            time.sleep(_POLL_SECONDS)
            with sending:  # so that no report follows the trial's metrics
                if (tick := trials.tick) not in (None, reported):
                    print(file=replies, flush=True)
            reported = tick

    Thread(target=report_progress, daemon=True).start()
    while True:
        job = jobs.get()
        send("")
        metrics = description_of(job) if job.load_only else trials.run(job)
        sys.stdout.flush()
        send(json.dumps(metrics))


if __name__ == "__main__":
    _serve()
