"""Sets up an environment's episodes, all in one simulated world."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...sim.errors import InputError
from ...sim.input.parameters import parse
from ...sim.loop import Loop
from ...sim.physics.bullet.window import has_display
from ...sim.physics.disturbances import Disturbance, ToolLoad
from ...sim.physics.plant import Plant
from ..run.experiment import Experiment
from ..run.stability import stable_substeps
from ..tasks.lifecycle import scene_description, with_fixed_keys
from ..tasks.ranges import Draw, ResetOptions
from ..tasks.registry import TASKS
from ..tasks.task import Task
from ..tasks.user_errors import as_input_error
from .actions import ACTION_LAWS, ActionLaw, AdmittanceTarget, Residual
from .options import Options

_PUSH_SECONDS = (0.1, 0.5)
_PAUSE_SECONDS = (0.3, 1.2)


class EpisodeFactory:
    """Draws each episode and makes its loop. Loading a world is slow, so it is reused unless a shape changes."""

    def __init__(self, experiment: Experiment, kind: type[Task], options: Options) -> None:
        self._experiment, self._task, self._options = experiment, _task_of(experiment, kind), options
        scenario, rng = experiment.scenario, np.random.default_rng(0)
        # The names that the task reads from its sample of `randomize`. It ignores the other ranges.
        self.used_ranges = used = set[str]()

        class WatchedDraw(Draw):
            def __getattribute__(self, name: str) -> Any:
                used.add(name)
                return super().__getattribute__(name)

        with as_input_error(self._task):
            self._task_keys = list(self._task.draw(rng))
            sample = self._task.episode(rng, WatchedDraw(*options.randomize.draw(rng, experiment.robot.dof)))
        # The gripper is None unless the agent commands it.
        self.gripper = experiment.robot.gripper if sample.uses_gripper else None
        if sample.uses_gripper and not self.gripper:
            raise InputError("this task works a gripper; give the robot one, as in 'tool: parallel_gripper'")
        self.action_size = self._new_law(sample).size + sample.uses_gripper
        needed = stable_substeps(
            lambda: self._new_law(sample), experiment.robot, [sample.setup.start], scenario.period
        )
        self.windowed = options.render_mode == "human" and has_display()
        if options.render_mode == "human" and not self.windowed:
            # Not an error: Gymnasium's own checker tries every render mode, on servers too.
            message = "armrig: no display could be opened, so render_mode='human' shows nothing."
            print(message, file=sys.stderr)
        self._step = scenario.period / max(needed, experiment.substeps)
        self._build(sample)
        experiment.inspect(self.plant)

    def begin(
        self, rng: np.random.Generator, chosen: Mapping[str, Any]
    ) -> tuple[Loop, ActionLaw, Task, dict[str, Any]]:
        """Returns a new episode's loop, action law, task and random values. `chosen` fixes some of those values."""
        experiment, scenario = self._experiment, self._experiment.scenario
        own = {key: value for key, value in chosen.items() if key in self._task_keys}
        general = parse(ResetOptions, {key: value for key, value in chosen.items() if key not in own})
        dof = experiment.robot.dof
        draw = self._options.randomize.draw(rng, dof)._replace(**general.given(dof))
        with as_input_error(self._task):
            episode = with_fixed_keys(self._task, own).episode(rng, draw)
        if not self.plant.fits(scene := scene_description(self._scene_task(episode))):
            self.plant.close()
            self._build(episode)
        plant = self.plant
        # Varying the arm is a third of a reset, and most episodes have the same one.
        if (variation := (*draw.masses, draw.payload, draw.joint_friction)) != self._variation:
            plant.vary(draw.masses, draw.payload, draw.joint_friction)
            self._variation = variation
        plant.restart(episode.setup.start, [*scenario.disturbances, *self._pushes(rng)], scene)
        if self._task_keys:
            plant.require_clear()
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
            episode.setup.reference,
            scenario.sensor.model_copy(update=changes),
            period=scenario.period,
            ticks=experiment.ticks,
            rng=np.random.default_rng(rng.integers(2**63)),
        )
        drawn = {name: value for name, value in draw._asdict().items() if value is not None}
        return loop, law, episode, drawn | {key: getattr(episode, key) for key in self._task_keys}

    def _build(self, episode: Task) -> None:
        scene = scene_description(self._scene_task(episode))
        self.plant = Plant(
            self._experiment.robot,
            episode.setup.start,
            self._step,
            (),
            scene,
            self._experiment.scenario.engine,
        )
        self._variation: tuple[float, ...] = ()

    def _scene_task(self, episode: Task) -> Task:
        """Returns the task that defines the scene and the brief: the scenario's, if the environment's is another."""
        own = self._experiment.scenario.task
        return episode if self._task is own else own

    def _new_law(self, episode: Task) -> ActionLaw:
        law = ACTION_LAWS[self._options.action_mode](
            self._experiment.model,
            speed=episode.action_speed,
            upright=episode.upright,
            turn_speed=episode.action_turn_speed if episode.action_axes == 6 else 0,
        )
        if isinstance(law, AdmittanceTarget):
            law.damping, law.rotational_damping = episode.action_damping
        if isinstance(law, Residual):
            law.follow(self._experiment.new_controller(self._scene_task(episode).brief()))
        # The stiffest that the agent can ask for, which the substeps must allow.
        law.command(np.ones(law.size))
        return law

    def _pushes(self, rng: np.random.Generator) -> list[Disturbance]:
        """Draws the random forces on the tool that `randomize.push` asks for."""
        strengths, end = self._options.randomize.push, self._experiment.scenario.duration or 0
        pushes, t = [], 0.0
        while strengths[1] and (start := t + rng.uniform(*_PAUSE_SECONDS)) < end:
            t, direction = start + rng.uniform(*_PUSH_SECONDS), rng.normal(size=3)
            force = direction * rng.uniform(*strengths) / np.linalg.norm(direction)
            push = ToolLoad.model_construct(
                type="wrench", start=start, stop=t, force=force, torque=np.zeros(3)
            )
            pushes.append(push)
        return pushes


def _task_of(experiment: Experiment, kind: type[Task]) -> Task:
    """Returns the task to use. One without bodies, such as reaching, can use any scenario's scene."""
    own = experiment.scenario.task
    if isinstance(own, kind):
        return own
    if kind.bodies is not Task.bodies:
        name = next(name for name, named in TASKS.items() if named is kind)
        raise InputError(f"this environment needs a scenario with 'task: {{type: {name}}}'")
    return kind.model_construct(type=kind.__name__).within(own.setup)
