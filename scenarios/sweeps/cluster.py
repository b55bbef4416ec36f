"""Runs trials on a Dask cluster, whose workers need armrig but none of the user's files."""

import json
import pickle
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import CancelledError
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...sim.errors import InputError
from ..tasks.task import Metrics
from .dependencies import TrialFiles
from .file_bundle import FileBundle, pack
from .installation import fingerprint
from .job import CRASHED, Job, Label, failure_metrics
from .worker import Worker

_CONNECT_SECONDS = 10
_thread = threading.local()  # each thread of a Dask worker keeps its child process and its copy of the files


class ClusterWorkers:
    """The workers of the Dask cluster at `address`. The connection is made when the first trial needs it."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._files: TrialFiles | None = None
        self._bundle: Any = None

    def run(
        self, jobs: Mapping[Label, Job], files: TrialFiles, timeout: float | None
    ) -> Generator[tuple[Label, Metrics]]:
        """Yields each trial's label and metrics as it ends. Dask runs a lost worker's trials again elsewhere."""
        client, run_remotely = self._client or self._connect(), _remote_function()
        from distributed import KilledWorker, as_completed

        if files is not self._files:
            # The files are a Dask task of their own: each worker fetches them once, and Dask restores a lost copy.
            self._files, self._bundle = files, client.submit(bytes, pickle.dumps(pack(files)), pure=False)
        # Without priorities, Dask would start the trials in any order.
        futures = {
            client.submit(
                run_remotely, json.dumps(job), self._bundle, timeout, pure=False, priority=-index
            ): label
            for index, (label, job) in enumerate(jobs.items())
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                metrics: Any = future.result()
            except KilledWorker:
                metrics = failure_metrics(CRASHED, "every Dask worker that took this trial died")
            except (CancelledError, OSError) as error:
                raise InputError(
                    f"--scheduler {self._address}: the cluster failed ({error}). Repeat the command to resume."
                ) from None
            if isinstance(metrics, str):
                raise _version_error(self._address, "that joined later", metrics)
            yield futures[future], metrics

    def close(self) -> None:
        """Disconnects. The scheduler then cancels the unfinished trials, and the workers end their processes."""
        if self._client:
            self._client.close()
        self._client = self._files = self._bundle = None

    def _connect(self) -> Any:
        address = self._address
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Install armrig with its extra 'cluster'.") from None
        if not address.strip():  # Dask would start a cluster of its own
            raise InputError("--scheduler needs an address, as in tcp://127.0.0.1:8786.")
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect ({error}). Check the address.") from None
        mismatches: Any = self._client.run(_remote_function())
        for worker, mismatch in mismatches.items():
            if mismatch:
                raise _version_error(address, worker, mismatch)
        return self._client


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


def _is_cancelled() -> bool:
    """Whether nobody waits any longer for this thread's Dask task. Dask cannot stop a thread by itself."""
    from distributed import get_worker

    try:
        worker = get_worker()
    except ValueError:  # not in a Dask task
        return False
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def run_remote_job(job: str, packed: bytes, timeout: float | None = None) -> Metrics:
    """Runs a JSON `Job` on a Dask worker, in a child process: Dask would retry a crash on one worker after another."""
    if packed != getattr(_thread, "packed", None):
        if hasattr(_thread, "worker"):
            _thread.worker.close()  # it may have imported another sweep's modules
        bundle: FileBundle = pickle.loads(packed)
        folder = TemporaryDirectory(prefix="armrig-")
        root = Path(folder.name).resolve()
        _thread.worker = Worker(f"{root}{bundle.current_folder}", bundle.unpack(root))
        _thread.packed, _thread.bundle, _thread.folder, _thread.root = packed, bundle, folder, root
    metrics = _thread.worker.run(
        _thread.bundle.relocate(Job(*json.loads(job)), _thread.root), timeout, _is_cancelled
    )
    if message := metrics.get("message"):
        metrics["message"] = message.replace(str(_thread.root), "")
    return metrics
