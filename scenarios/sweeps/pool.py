"""The one way of running trials: in batches, on this machine or on a cluster, with a journal to resume from."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any, Self

from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError
from ..schema.source import ScenarioLike
from ..tasks.task import Metrics
from .cluster import ClusterWorkers
from .dependencies import TrialFiles
from .job import Job, Label
from .journal import add_to_journal, read_journal
from .local import LocalWorkers
from .portable import PortableScenario, checksums
from .user_files import needed_files, possible_paths
from .worker import require_valid_timeout


class TrialPool:
    """A context manager that runs trials of one scenario, and keeps its worker processes between batches.

    overrides    by dotted key, the values that all trials share
    out          the folder of the journal. A trial that the journal holds is not run again. Left out: no journal
    workers      the number of local processes. Left out: one for each core
    scheduler    the address of a Dask cluster to run on instead
    timeout      the wall-clock time allowed for one trial, s. Left out: a trial ends only if it makes no progress
    on_progress  gets the number of finished trials, counted over all batches, with those from the journal

    A trial that gives no result has only `success`, `message`, and an `outcome` from `job.NO_RESULT`.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        overrides: Mapping[str, Any] | None = None,
        *,
        out: str | PathLike[str] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        timeout: float | None = None,
        on_progress: Callable[[int], object] | None = None,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("give --workers or --scheduler, not both: a cluster brings its own workers.")
        if workers is not None and workers < 1:
            raise InputError(f"--workers {workers}: give at least 1, or leave it out to use every core.")
        require_valid_timeout(timeout)
        self._scenario = PortableScenario(scenario, overrides)
        self._out, self._timeout = None if out is None else Path(out), timeout
        self._workers = LocalWorkers(workers) if scheduler is None else ClusterWorkers(scheduler)
        self._on_progress = on_progress or (lambda finished: None)
        self._done: dict[Label, Metrics] = {}
        self._other_version: set[Label] = set()
        self._asked: set[Label] = set()
        self._files: dict[tuple[str, ...], TrialFiles] = {}
        self._finished = 0

    def __enter__(self) -> Self:
        if self._out:
            self._done, self._other_version = read_journal(self._out, self._timeout)
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The notes on the trials that were taken from the journal."""
        if not (count := len(self._other_version & self._asked)):
            return []
        message = (
            f"{count} of the trials in {self._out} were run by another version of armrig, whose results "
            "may differ. To run them all with this one, choose a new folder."
        )
        return [note("other_version", message)]

    def run(self, trials: Iterable[tuple[Mapping[str, Any], int]]) -> list[Metrics]:
        """Returns the metrics of a batch of trials, in order. Each trial is its overrides and its seed.

        The journal knows a trial by a checksum of its scenario, overrides, seed and files. So a search resumes by
        asking for the same trials again, and never gets a result from before a file was edited.
        """
        trials = list(trials)
        if not (jobs := [self._scenario.job(overrides, int(seed)) for overrides, seed in trials]):
            return []
        files = self._files_of(jobs)
        shared = [self._scenario.data, self._scenario.overrides, checksums(files.named | files.indirect)]
        labels = [
            _checksum([shared, self._scenario.as_json(dict(overrides)), int(seed)])
            for overrides, seed in trials
        ]
        return self.run_jobs(list(zip(labels, jobs)), files)

    def run_jobs(self, jobs: list[tuple[Label, Job]], files: TrialFiles) -> list[Metrics]:
        """Like `run`, for a caller that labels its own trials and has checked that the journal is its own."""
        self._asked.update(label for label, _ in jobs)
        missing = {label: job for label, job in jobs if label not in self._done}
        self._finished += len(jobs) - len(missing)
        self._on_progress(self._finished)
        if missing:
            # A worker restarts for other user code, so trials with the same code are run together.
            ordered = dict(sorted(missing.items(), key=lambda item: item[1].code_files))
            with closing(self._workers.run(ordered, files, self._timeout)) as results:
                for label, metrics in results:
                    self._done[label] = metrics
                    if self._out:
                        add_to_journal(self._out, label, metrics, self._timeout)
                    self._finished += 1
                    self._on_progress(self._finished)
        return [dict(self._done[label]) for label, _ in jobs]

    def _files_of(self, jobs: list[Job]) -> TrialFiles:
        """Returns the files that a batch needs. Finding them takes a process, so it is done once for the same paths."""
        examples = {tuple(filter(_is_a_path, possible_paths(job.overrides))): job for job in jobs}
        paths = tuple(sorted({path for paths in examples for path in paths}))
        if paths not in self._files:
            named = needed_files([self._scenario.absolute_data, list(paths)])
            self._files[paths] = TrialFiles(list(examples.values()), named, self._timeout)
        return self._files[paths]


def _is_a_path(text: str) -> bool:
    return Path(text).is_absolute() or "://" in text


def _checksum(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:24]
