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
from .installation import fingerprint
from .parcel import Parcel, pack
from .plan import Plan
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
        entry = _entry()
        refusals: Any = client.run(entry)
        for worker, refusal in refusals.items():
            if refusal:
                raise _refused(address, worker, refusal)
        # A task of its own, so that each worker gets the files once, and a lost worker's copy is made again.
        parcel = client.submit(bytes, pickle.dumps(pack(plan)), pure=False)
        futures = {
            client.submit(entry, json.dumps(plan.job(index)), parcel, pure=False): index for index in indices
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                metrics: Any = future.result()
            except KilledWorker:
                metrics = unjudged(CRASHED, "every Dask worker that took this trial died")
            except (CancelledError, OSError) as error:
                raise InputError(
                    f"--scheduler {address}: the cluster failed ({error}). Repeat the command to resume."
                ) from None
            if isinstance(metrics, str):
                raise _refused(address, "that joined later", metrics)
            yield futures[future], metrics


def _entry() -> Callable[..., Any]:
    """What a worker calls. It is sent as code and takes plain data, so that any armrig, or none, can refuse it.

    A worker with this armrig runs the job, if there is one. Any other answers with a text on what it has.
    """
    module, wanted = __name__, fingerprint()

    def entry(*shipment: Any) -> Any:
        try:
            there = import_module(module)
            found = there.fingerprint()
        except (ImportError, AttributeError):
            return "an older armrig, or none"
        if found != wanted:
            return f"another armrig (checksum {found}, and here {wanted})"
        return there.run_shipped(*shipment) if shipment else None

    return entry


def _refused(address: str, worker: str, its_armrig: str) -> InputError:
    return InputError(
        f"--scheduler {address}: the worker {worker} has {its_armrig}, so its results could differ. "
        "Install the same version everywhere, restart the workers, and repeat the command."
    )


def run_shipped(job: str, packed: bytes) -> Metrics:
    """Runs on a Dask worker. A crash there would be retried on one worker after another, so it uses a child."""
    if packed != getattr(_thread, "packed", None):
        if hasattr(_thread, "worker"):
            _thread.worker.close()  # it may have imported another sweep's modules
        parcel: Parcel = pickle.loads(packed)
        folder = TemporaryDirectory(prefix="armrig-")
        root = Path(folder.name).resolve()
        _thread.worker = Worker(f"{root}{parcel.current_folder}", parcel.unpack(root))
        _thread.packed, _thread.parcel, _thread.folder, _thread.root = packed, parcel, folder, root
    metrics = _thread.worker.run(_thread.parcel.moved(Job(*json.loads(job)), _thread.root))
    if message := metrics.get("message"):
        metrics["message"] = message.replace(str(_thread.root), "")
    return metrics
