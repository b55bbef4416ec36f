"""Runs a scenario."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from ...sim.errors import RunError
from ...sim.loop import Loop
from ...sim.physics.plant import Plant
from ...sim.user_code import controller_place
from ..schema.source import ScenarioLike
from ..view.live_window import FRAME_SECONDS, watching
from .evaluation import faults_of, result_of
from .experiment import Experiment
from .folder import claim_folder, save_run
from .result import Interrupted, Result

_STEPS_PER_REPORT = 500
_MAX_ATTEMPTS = 3


def run(
    scenario: ScenarioLike,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    *,
    out: str | PathLike[str] | None = None,
    report: bool = True,
    overwrite: bool = False,
) -> Result:
    """Runs a built-in scenario by name, a scenario file, or the same keys as a mapping.

    A mapping may hold objects: a `Robot`, a class or a function as the law, and a function of time as the reference.
    `overrides` takes dotted keys. Nothing is written unless `out` names a folder; one that holds a run
    is refused without `overwrite`, and `report=False` leaves out the plots and the page.
    Bad input raises InputError. A run that fails returns, with the cause in its metrics.
    """
    experiment = Experiment(scenario, overrides, seed)
    return run_experiment(experiment, None if out is None else Path(out), report=report, overwrite=overwrite)


def run_experiment(
    experiment: Experiment,
    out: Path | None = None,
    *,
    report: bool = True,
    overwrite: bool = False,
    gui: bool = False,
    video: bool = False,
    on_progress: Callable[[int], object] | None = None,
) -> Result:
    """Runs an experiment, and saves it if `out` is given. `on_progress` gets the ticks run, then those filmed."""
    if out:
        claim_folder(out, overwrite)
    result = simulate(experiment, on_progress, gui)
    interrupted = result.metrics["outcome"] == "interrupted"
    if out:
        report, video = report and not interrupted, video and not interrupted
        result = save_run(out, experiment, result, report, video, on_progress)
    if interrupted:
        raise Interrupted(result)
    return result


def simulate(
    experiment: Experiment, on_progress: Callable[[int], object] | None = None, gui: bool = False
) -> Result:
    with experiment.new_plant() as plant:
        return play(experiment, plant, on_progress, gui)


def play(
    experiment: Experiment,
    plant: Plant,
    on_progress: Callable[[int], object] | None = None,
    gui: bool = False,
) -> Result:
    """Steps the experiment to its end, or to its failure, and evaluates it.

    If the physics went wrong in a way that a finer step would mend, and the scenario leaves `substeps` to armrig, the
    experiment takes more substeps and runs again.
    """
    attempts_left = _MAX_ATTEMPTS
    while True:
        attempts_left -= 1
        loop, failure = _step_through(experiment, plant, on_progress, gui)
        faults = faults_of(loop)
        worst = max(faults, key=lambda fault: fault.refinement, default=None)
        is_interrupted = failure and failure.outcome == "interrupted"
        if gui or is_interrupted or not (attempts_left and worst and experiment.refine(worst)):
            return result_of(experiment, loop, failure, faults=faults)
        plant = experiment.new_plant()  # it is freed with its last reference


def _step_through(
    experiment: Experiment, plant: Plant, on_progress: Callable[[int], object] | None, gui: bool
) -> tuple[Loop, RunError | None]:
    with watching(experiment) if gui else nullcontext() as show:
        loop = experiment.new_loop(plant)
        stride = round(FRAME_SECONDS / loop.period) if gui else _STEPS_PER_REPORT // loop.substeps
        try:
            while loop.tick <= experiment.ticks and not (loop.tick and loop.controller.outcome is not None):
                loop.advance(max(1, stride))
                if show:
                    show(loop)
                if on_progress:
                    on_progress(loop.tick)
        except RunError as error:
            return loop, error
        except KeyboardInterrupt as error:
            return loop, RunError("interrupted", f"Ctrl-C stopped the run{controller_place(error)}")
    return loop, None
