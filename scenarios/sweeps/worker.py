"""Runs trials in a child process, so that a crash costs one trial and nothing else.

A plain subprocess, since multiprocessing would import the user's script again, and a broken
ProcessPoolExecutor fails every trial in it. Jobs and metrics travel as lines of JSON.
"""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, TextIO

from .job import CRASHED, Job, failure_metrics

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


class Worker:
    """One child process, started on first use and again after a crash."""

    def __init__(self, folder: str | None = None, variables: Mapping[str, str | None] | None = None) -> None:
        self._folder, self._variables = folder, variables
        self._child: subprocess.Popen[bytes] | None = None

    def run(self, job: Job) -> dict[str, Any]:
        """Runs one trial and returns its metrics. If the process dies, the outcome is `CRASHED`."""
        if self._child is None or self._child.poll() is not None:
            self.close()
            self._child = start_child(__name__, self._folder, self._variables)
        child = self._child
        assert child.stdin and child.stdout
        with suppress(OSError):
            child.stdin.write(json.dumps(job).encode() + b"\n")
            child.stdin.flush()
            if (answer := child.stdout.readline()).endswith(b"\n"):
                return json.loads(answer)
        status = child.wait()
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        return failure_metrics(CRASHED, f"the trial's process ended with {cause}")

    def kill(self) -> None:
        """Kills the child process. Another thread may call this while `run` waits."""
        if child := self._child:
            child.kill()

    def close(self) -> None:
        if child := self._child:
            with suppress(OSError), child:
                child.kill()
        self._child = None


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
    from .trials import Trials

    if lookups := os.environ.get(LOOKUPS):
        FileSearchCache.root = str(Path(lookups).parent)
        FileSearchCache.answers = json.loads(Path(lookups).read_bytes())
    trials = Trials()
    while True:
        metrics = trials.run(jobs.get())
        sys.stdout.flush()
        print(json.dumps(metrics), file=replies, flush=True)


if __name__ == "__main__":
    _serve()
