"""Finds the scenarios and their baselines, and checks each in a process of its own."""

import multiprocessing
import signal
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.context import BaseContext
from pathlib import Path
from typing import Any

from ...sim.errors import InputError
from ..catalog import built_in_scenarios
from ..run.experiment import Experiment
from ..schema.source import find_scenario
from ..sweeps.local import cores
from .baseline import DamagedBaseline, load_baseline
from .case import Case, CaseResult, check_case


def find_cases(
    scenarios: Sequence[str], baselines: Path | None, overrides: Mapping[str, Any], update: bool
) -> list[Case]:
    """Returns the cases, longest first so that all cores finish together. Bad input raises InputError here."""
    if update and overrides.keys() - {"engine", "strict"} and baselines is None:
        raise InputError(
            "--update with --set would store a run that the scenario's file does not describe. "
            "Edit the file, or keep this variant apart with --baselines DIR."
        )
    cases: list[tuple[int, Case]] = []
    owners: dict[Path, Path] = {}
    for scenario in scenarios or built_in_scenarios():
        path = find_scenario(scenario)
        experiment = Experiment(scenario, overrides)
        engine = experiment.scenario.engine
        folder = baselines or path.parent / "baselines"
        file = (folder if engine == "pybullet" else folder / engine) / f"{path.stem}.npz"
        if owner := owners.get(file.resolve()):
            if owner.resolve() == path.resolve():
                continue
            raise InputError(f"{owner} and {path} would share the baseline {file}. Rename one of them.")
        owners[file.resolve()] = path
        try:
            baseline = load_baseline(file)
        except DamagedBaseline:
            if not update:
                raise
            baseline = None
        if baseline and baseline.header.engine != engine:
            raise InputError(
                f"{file}: this baseline was made on {baseline.header.engine}, and the run is on {engine}. "
                "Move the file away, or choose another folder with --baselines."
            )
        case = Case(len(owners), experiment.scenario.name, scenario, dict(overrides), file, baseline, engine)
        cases.append((experiment.ticks * experiment.substeps, case))
    return [case for _, case in sorted(cases, key=lambda pair: -pair[0])]


def check_cases(cases: Sequence[Case], out: Path, update: bool) -> Iterator[CaseResult]:
    """Yields each finding as it is made. The threads only wait, each for one process."""
    context = _context()
    threads = ThreadPoolExecutor(cores())
    try:
        for future in as_completed([threads.submit(_isolated, context, case, out, update) for case in cases]):
            yield future.result()
    finally:
        threads.shutdown(cancel_futures=True)


def _context() -> BaseContext:
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    # The imports take longer than most runs, and this way they happen once.
    context.set_forkserver_preload([__name__, "matplotlib.backends.backend_agg"])
    return context


def _isolated(context: BaseContext, case: Case, out: Path, update: bool) -> CaseResult:
    """Checks a case in a new process, so that a crash fails only that case. Ctrl-C ends the process at once."""
    began = time.perf_counter()
    with ProcessPoolExecutor(1, context, signal.signal, (signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            checked = process.submit(check_case, case, out, update).result()
        except (BrokenProcessPool, SystemExit):
            checked = CaseResult(case.name, case.engine, "failed", ["the run's process crashed"])
    checked.seconds = time.perf_counter() - began
    return checked
