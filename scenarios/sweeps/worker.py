"""Runs trials in a child process, so that a crash costs one trial and nothing else.

A plain subprocess, since multiprocessing would import the user's script again, and a broken
ProcessPoolExecutor fails every trial in it. Jobs and metrics travel as lines of JSON.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from typing import Any, NamedTuple

# The outcomes of trials that were never judged.
CRASHED = "crashed"
BAD_INPUT = "bad_input"

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Job(NamedTuple):
    """`folder` is where the scenario's relative paths start."""

    scenario: dict[str, Any]
    folder: str
    overrides: dict[str, Any]
    seed: int


def unjudged(outcome: str, message: str) -> dict[str, Any]:
    return {"success": False, "outcome": outcome, "message": message}


class Worker:
    """One child process, started on first use and again after a crash."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def run(self, job: Job) -> dict[str, Any]:
        """The trial's metrics."""
        if self._child is None or self._child.poll() is not None:
            self.close()
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
        child = self._child
        assert child.stdin and child.stdout
        with suppress(OSError):
            child.stdin.write(json.dumps(job).encode() + b"\n")
            child.stdin.flush()
            if (answer := child.stdout.readline()).endswith(b"\n"):
                return json.loads(answer)
        status = child.wait()
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        return unjudged(CRASHED, f"the trial's process ended with {cause}")

    def kill(self) -> None:
        """May be called from another thread than `run`."""
        if child := self._child:
            child.kill()

    def close(self) -> None:
        if child := self._child:
            with suppress(OSError), child:
                child.kill()
        self._child = None


def _serve() -> None:
    # The pipes move aside, so that a controller's print() or input() cannot garble them.
    jobs, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    from .trials import Trials

    trials = Trials()
    for line in jobs:
        metrics = trials.run(Job(*json.loads(line)))
        sys.stdout.flush()
        try:
            print(json.dumps(metrics), file=answers, flush=True)
        except BrokenPipeError:
            os._exit(0)  # the parent was killed


if __name__ == "__main__":
    _serve()
