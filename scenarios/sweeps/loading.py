"""Loads a trial without running it, to find bad input before a sweep begins."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from ...sim.diagnostics import Diagnostic
from ..schema.source import ScenarioLike
from .job import Job
from .trials import description_of
from .user_files import possible_paths
from .worker import Worker

_IMPORTED_NAME = re.compile(r"[\w.]+:[\w.]+")  # module:Class


class Loaded(NamedTuple):
    """A trial that loads. `scenario` has all its keys, and `bounds` has (above, below) for the metrics in `expect`."""

    scenario: dict[str, Any]
    diagnostics: list[Diagnostic]
    judges_nothing: bool
    metric_units: dict[str, str]
    bounds: dict[str, list[float | None]]


class LoadFailure(NamedTuple):
    """A trial that does not load. `outcome` is one of `job.NO_RESULT`."""

    outcome: str
    message: str


class TrialLoader:
    """A context manager that loads trials. Users' code may hang or crash on import, so it runs in a worker process."""

    def __init__(self, scenario: ScenarioLike, timeout: float | None) -> None:
        self._file = "" if isinstance(scenario, Mapping) else str(scenario)
        self._timeout, self._worker = timeout, Worker()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.close()

    def load(self, job: Job) -> Loaded | LoadFailure:
        job = job._replace(load_only=True, file=self._file)
        texts = possible_paths([job.scenario, job.overrides])
        has_users_code = job.code_files or job.objects or any(map(_IMPORTED_NAME.fullmatch, texts))
        found = self._worker.run(job, self._timeout) if has_users_code else description_of(job)
        if "outcome" in found:
            return LoadFailure(found["outcome"], found["message"])
        return Loaded(**found)._replace(diagnostics=[Diagnostic(*each) for each in found["diagnostics"]])
