"""Runs trials on this machine's cores."""

import os
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from threading import Event

from ..tasks.task import Metrics
from .dependencies import TrialFiles
from .job import Job, Label
from .worker import Worker


class LocalWorkers:
    """Up to `count` worker processes on this machine. Each starts when it is first needed."""

    def __init__(self, count: int | None) -> None:
        self._workers = [Worker() for _ in range(count or cores())]

    def run(
        self, jobs: Mapping[Label, Job], files: TrialFiles, timeout: float | None
    ) -> Generator[tuple[Label, Metrics]]:
        """Yields each trial's label and metrics as the trial ends. Each thread waits for one worker process."""
        idle, waiting, running = list(self._workers), list(jobs)[::-1], {}
        cancelled = Event()
        with ThreadPoolExecutor(len(idle)) as threads:
            try:
                while waiting or running:
                    while idle and waiting:
                        worker, label = idle.pop(), waiting.pop()
                        running[threads.submit(worker.run, jobs[label], timeout, cancelled.is_set)] = (
                            worker,
                            label,
                        )
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        worker, label = running.pop(future)
                        idle.append(worker)
                        yield label, future.result()
            finally:
                cancelled.set()

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
