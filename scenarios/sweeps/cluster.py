"""Runs trials on a Dask cluster, whose workers need armrig but none of the user's files."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from tempfile import TemporaryDirectory

from ...sim.errors import InputError
from ..tasks.task import Metrics
from .plan import Plan
from .user_files import moved, unpack
from .worker import CRASHED, Job, Worker, unjudged

_CONNECT_SECONDS = 10
_thread = threading.local()


def run_on_cluster(plan: Plan, indices: Sequence[int], address: str) -> Generator[tuple[int, Metrics]]:
    """Yields each trial's index and metrics as it ends. Dask runs a lost worker's trials again elsewhere."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install armrig with its extra 'cluster'.") from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, as in tcp://127.0.0.1:8786.")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect ({error}). Check the address.") from None
    with client:
        futures = {
            client.submit(_run_shipped, plan.job(index), plan.files, pure=False): index for index in indices
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                metrics = future.result()
            except KilledWorker:
                metrics = unjudged(CRASHED, "every Dask worker that took this trial died")
            except (CancelledError, OSError) as error:
                raise InputError(
                    f"--scheduler {address}: the cluster failed ({error}). Repeat the command to resume."
                ) from None
            yield futures[future], metrics


def _run_shipped(job: Job, files: dict[str, bytes]) -> Metrics:
    """Runs on a Dask worker. A crash there would be retried on one worker after another, so it uses a child."""
    if not hasattr(_thread, "worker"):
        _thread.worker, _thread.files = Worker(), None
    if files != _thread.files:
        _thread.worker.close()  # it may have imported another sweep's modules
        _thread.files, _thread.folder = files, TemporaryDirectory(prefix="armrig-")
        _thread.places = unpack(files, Path(_thread.folder.name))
    return _thread.worker.run(Job(*moved(list(job), _thread.places)))
