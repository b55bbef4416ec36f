"""Runs trials one after another in one process, and reuses the robots and the world where it can."""

from copy import deepcopy
from pathlib import Path
from typing import Any

from ...sim.errors import InputError
from ...sim.loop import Loop
from ...sim.model import Robot
from ...sim.model.spec import RobotSpec
from ...sim.physics.plant import Plant
from ...sim.robots import load_spec
from ..run.experiment import Experiment
from ..run.runner import play
from ..schema.source import Placed
from ..tasks.task import Metrics
from .job import BAD_INPUT, Job, failure_metrics, restore_objects


class WatchedExperiment(Experiment):
    """An experiment that keeps its latest loop, so that another thread can see whether the ticks advance."""

    loop: Loop | None = None

    def new_loop(self, plant: Plant) -> Loop:
        self.loop = super().new_loop(plant)
        return self.loop


def experiment_of(job: Job, **options: Any) -> WatchedExperiment:
    scenario, overrides = restore_objects([job.scenario, job.overrides], job.objects)
    return WatchedExperiment(job.file or Placed(scenario, Path(job.folder)), overrides, job.seed, **options)


def description_of(job: Job) -> dict[str, Any]:
    """Loads a trial, and calls no controller. Returns the fields of `loading.Loaded`, or the metrics of a failure."""
    try:
        experiment = experiment_of(job, probe=False)
    except InputError as error:
        return failure_metrics(BAD_INPUT, str(error))
    return {
        "scenario": experiment.scenario.model_dump(mode="json"),
        "diagnostics": experiment.diagnostics,
        "judges_nothing": experiment.judges_nothing,
        "metric_units": experiment.metric_units,
        "bounds": {
            metric: [bound.above, bound.below] for metric, bound in experiment.scenario.expect.items()
        },
    }


class Trials:
    """Runs jobs, and keeps the last robots and plant: loading them takes as long as some hundred ticks."""

    def __init__(self) -> None:
        self._robots: dict[bool, tuple[str, Robot]] = {}
        self._last: Plant | None = None
        self._running: WatchedExperiment | None = None

    @property
    def tick(self) -> int | None:
        """The tick that the present trial has reached; None while it loads, and between trials."""
        experiment = self._running
        return experiment.loop.tick if experiment and experiment.loop else None

    def run(self, job: Job) -> Metrics:
        try:
            self._running = experiment = experiment_of(job, inspect=False, load=self._robot)
            experiment.inspect(plant := self._plant(experiment))
            return play(experiment, plant).metrics
        except InputError as error:
            return failure_metrics(BAD_INPUT, str(error))
        finally:
            self._running = None

    def _robot(self, spec: RobotSpec, simulated: bool) -> Robot:
        key = spec.model_dump_json()
        if simulated not in self._robots or self._robots[simulated][0] != key:
            self._robots[simulated] = key, load_spec(spec, simulated)
        robot = self._robots[simulated][1]
        return robot if simulated else deepcopy(robot)  # a controller may edit its model

    def _plant(self, experiment: Experiment) -> Plant:
        if (plant := self._last) is not None:
            if (
                plant.robot is experiment.robot
                and (plant.dt, plant.engine_name) == (experiment.step, experiment.scenario.engine)
                and plant.fits(experiment.scene)
                # A used world orders the contacts between bodies otherwise, which changes the last bits.
                and not any(body.spec.is_free for body in experiment.scene.bodies.values())
            ):
                plant.restart(experiment.start, experiment.scenario.disturbances, experiment.scene)
                return plant
            self._last = None
            plant.close()
        self._last = experiment.new_plant()
        return self._last
