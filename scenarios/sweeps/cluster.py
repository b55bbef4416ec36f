"""Runs trials on a Dask cluster, whose workers need armrig but none of the user's files."""

import json
import pickle
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...sim.errors import InputError
from ..tasks.task import Metrics
from .file_bundle import FileBundle, pack
from .installation import fingerprint
from .job import CRASHED, Job, failure_metrics
from .plan import Plan
from .worker import Worker

_CONNECT_SECONDS = 10
_thread = threading.local()  # each thread of a Dask worker keeps its child process and its copy of the files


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
        run_remotely = _remote_function()
        mismatches: Any = client.run(run_remotely)
        for worker, mismatch in mismatches.items():
            if mismatch:
                raise _version_error(address, worker, mismatch)
        # The files are a Dask task of their own: each worker fetches them once, and Dask restores a lost copy.
        bundle = client.submit(bytes, pickle.dumps(pack(plan)), pure=False)
        jobs = {index: json.dumps(plan.job(index)) for index in indices}
        futures = {client.submit(run_remotely, job, bundle, pure=False): index for index, job in jobs.items()}
        for future in as_completed(futures, loop=client.loop):
            try:
                metrics: Any = future.result()
            except KilledWorker:
                metrics = failure_metrics(CRASHED, "every Dask worker that took this trial died")
            except (CancelledError, OSError) as error:
                raise InputError(
                    f"--scheduler {address}: the cluster failed ({error}). Repeat the command to resume."
                ) from None
            if isinstance(metrics, str):
                raise _version_error(address, "that joined later", metrics)
            yield futures[future], metrics


def _remote_function() -> Callable[..., Any]:
    """Returns the function that Dask workers call. It is pickled by value, so it runs even where armrig is missing.

    On a worker with the same armrig it runs the job, if it is given one. On any other it returns a text on the version.
    """
    module, wanted = __name__, fingerprint()

    def run_remotely(*arguments: Any) -> Any:
        try:
            remote = import_module(module)
            found = remote.fingerprint()
        except (ImportError, AttributeError):
            return "an older armrig, or none"
        if found != wanted:
            return f"another armrig (checksum {found}, and here {wanted})"
        return remote.run_remote_job(*arguments) if arguments else None

    return run_remotely


def _version_error(address: str, worker: str, its_armrig: str) -> InputError:
    return InputError(
        f"--scheduler {address}: the worker {worker} has {its_armrig}, so its results could differ. "
        "Install the same version everywhere, restart the workers, and repeat the command."
    )


def run_remote_job(job: str, packed: bytes) -> Metrics:
    """Runs a JSON `Job` on a Dask worker, in a child process: Dask would retry a crash on one worker after another."""
    if packed != getattr(_thread, "packed", None):
        if hasattr(_thread, "worker"):
            _thread.worker.close()  # it may have imported another sweep's modules
        bundle: FileBundle = pickle.loads(packed)
        folder = TemporaryDirectory(prefix="armrig-")
        root = Path(folder.name).resolve()
        _thread.worker = Worker(f"{root}{bundle.current_folder}", bundle.unpack(root))
        _thread.packed, _thread.bundle, _thread.folder, _thread.root = packed, bundle, folder, root
    metrics = _thread.worker.run(_thread.bundle.relocate(Job(*json.loads(job)), _thread.root))
    if message := metrics.get("message"):
        metrics["message"] = message.replace(str(_thread.root), "")
    return metrics
