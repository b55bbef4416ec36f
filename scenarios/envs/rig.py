"""One world, used again for episode after episode."""

import sys

import numpy as np

from ...sim.loop import Loop
from ...sim.physics.disturbances import Disturbance, ToolLoad
from ...sim.physics.plant import Plant
from ...sim.physics.window import has_display
from ...sim.physics.world import World
from ..run.experiment import Experiment
from ..run.stability import stable_substeps
from .actions import ACTION_LAWS, ActionLaw, Residual
from .goal import Episode, Goal
from .options import Draw, Options

_PUSH_SECONDS = (0.1, 0.5)
_CALM_SECONDS = (0.3, 1.2)


class Rig:
    """Loading a world takes tens of milliseconds, so a reset puts its bodies back instead."""

    def __init__(self, experiment: Experiment, goal: Goal, options: Options) -> None:
        self._experiment, self._goal, self._options = experiment, goal, options
        self.law = ACTION_LAWS[options.action_mode]
        self.action_size = self.law.size(experiment.model)
        scenario, rng = experiment.scenario, np.random.default_rng(0)
        sample = goal.begin(rng, options.randomize.draw(rng, experiment.robot.dof))
        needed = stable_substeps(
            lambda: self._new_law(sample), experiment.robot, [sample.start], scenario.period
        )
        self.windowed = options.render_mode == "human" and has_display()
        if options.render_mode == "human" and not self.windowed:
            # Not an error: Gymnasium's own checker tries every render mode, on servers too.
            print(
                "armrig: no display could be opened, so render_mode='human' shows nothing.", file=sys.stderr
            )
        self.world = World(scenario.period / max(needed, experiment.substeps), self.windowed)
        self._plant = Plant(self.world, experiment.robot, sample.start, scenario.task.build)

    def begin(self, rng: np.random.Generator) -> tuple[Loop, ActionLaw, Draw]:
        experiment, scenario, plant = self._experiment, self._experiment.scenario, self._plant
        draw = self._options.randomize.draw(rng, plant.robot.dof)
        episode = self._goal.begin(rng, draw)
        plant.vary(draw.masses, draw.payload, draw.joint_friction)
        plant.reset(episode.start, [*scenario.disturbances, *self._pushes(rng)])
        plant.scene.reset(episode.task)
        if plant.scene.solid:
            self.world.forget_contacts()
        changes = {
            "force_noise": draw.noise * scenario.sensor.force_noise,
            "torque_noise": draw.noise * scenario.sensor.torque_noise,
            "delay": scenario.sensor.delay if draw.delay is None else draw.delay,
        }
        law = self._new_law(episode)
        loop = Loop(
            plant,
            law,
            experiment.model,
            episode.reference,
            scenario.sensor.model_copy(update=changes),
            period=scenario.period,
            ticks=experiment.ticks,
            rng=np.random.default_rng(rng.integers(2**63)),
        )
        return loop, law, draw

    def _new_law(self, episode: Episode) -> ActionLaw:
        law = self.law(self._experiment.model, speed=self._goal.speed, upright=self._goal.upright)
        if isinstance(law, Residual):
            law.follow(self._experiment.new_controller(episode.task.brief()))
        # The stiffest that the agent can ask for, which the substeps must allow.
        law.command(np.ones(self.action_size))
        return law

    def _pushes(self, rng: np.random.Generator) -> list[Disturbance]:
        strengths, pushes, t = self._options.randomize.push, [], 0.0
        while strengths[1] and (start := t + rng.uniform(*_CALM_SECONDS)) < float(
            self._experiment.scenario.duration or 0
        ):
            t, direction = start + rng.uniform(*_PUSH_SECONDS), rng.normal(size=3)
            force = direction * rng.uniform(*strengths) / np.linalg.norm(direction)
            pushes.append(
                ToolLoad.model_construct(type="wrench", start=start, stop=t, force=force, torque=np.zeros(3))
            )
        return pushes
