"""Runs trials on this machine's cores."""

import os
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from ..tasks.task import Metrics
from .plan import Plan
from .worker import Worker


def run_locally(plan: Plan, indices: Sequence[int], workers: int | None) -> Generator[tuple[int, Metrics]]:
    """Yields each trial's index and metrics as the trial ends. Each thread waits for one worker process."""
    pool = [Worker() for _ in range(min(workers or cores(), len(indices)))]
    idle, waiting, running = list(pool), list(reversed(indices)), {}
    with ThreadPoolExecutor(len(pool)) as threads:
        try:
            while waiting or running:
                while idle and waiting:
                    worker, index = idle.pop(), waiting.pop()
                    running[threads.submit(worker.run, plan.job(index))] = worker, index
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    worker, index = running.pop(future)
                    idle.append(worker)
                    yield index, future.result()
        finally:
            # Kill repeatedly, since a thread may be just about to start its process.
            while wait(running, timeout=0.02).not_done:
                for worker in pool:
                    worker.kill()
            for worker in pool:
                worker.close()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
