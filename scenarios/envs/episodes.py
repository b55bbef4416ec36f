"""Sets up an environment's episodes, all in one simulated world."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...sim.errors import InputError
from ...sim.physics.bullet.window import has_display
from ...sim.physics.plant import Plant
from ..episodes.episode import Episode
from ..episodes.sampler import Rules, Sampler
from ..run.experiment import Experiment
from ..tasks.lifecycle import scene_description
from ..tasks.registry import TASKS
from ..tasks.task import Task


class EpisodeFactory:
    """Begins each episode. Loading a world is slow, so it is reused unless a shape changes."""

    def __init__(
        self, experiment: Experiment, kind: type[Task], rules: Rules, render_mode: str | None
    ) -> None:
        self.sampler = sampler = Sampler(
            experiment.scenario, _task_of(experiment, kind), rules, experiment.new_controller
        )
        self.windowed = render_mode == "human" and has_display()
        if render_mode == "human" and not self.windowed:
            # Not an error: Gymnasium's own checker tries every render mode, on servers too.
            message = "armrig: no display could be opened, so render_mode='human' shows nothing."
            print(message, file=sys.stderr)
        self._build(sampler.example, sampler.example_scene_task)
        experiment.inspect(self.plant)

    def begin(self, rng: np.random.Generator, chosen: Mapping[str, Any]) -> Episode:
        """Returns a new episode. `chosen` fixes some of its random values."""
        conditions = self.sampler.draw(rng, chosen)
        if not self.plant.fits(conditions.scene):
            self.plant.close()
            self._build(conditions.task, conditions.scene_task)
        draw = conditions.draw
        # Varying the arm is a third of a reset, and most episodes have the same one.
        if (variation := (*draw.masses, draw.payload, draw.joint_friction)) != self._variation:
            self.plant.vary(draw.masses, draw.payload, draw.joint_friction)
            self._variation = variation
        return Episode(self.sampler, conditions, self.plant)

    def _build(self, task: Task, scene_task: Task) -> None:
        setup, scene = task.setup, scene_description(scene_task)
        step, engine = setup.period / self.sampler.substeps, self.sampler.scenario.engine
        self.plant = Plant(setup.robot, setup.start, step, (), scene, engine)
        self._variation: tuple[float, ...] = ()


def _task_of(experiment: Experiment, kind: type[Task]) -> Task:
    """Returns the task to use. One without bodies, such as reaching, can use any scenario's scene."""
    own = experiment.scenario.task
    if isinstance(own, kind):
        return own
    name = next((name for name, named in TASKS.items() if named is kind), kind.__name__)
    if kind.bodies is not Task.bodies:
        raise InputError(f"this environment needs a scenario with 'task: {{type: {name}}}'")
    return kind.model_construct(type=name).within(own.setup)
