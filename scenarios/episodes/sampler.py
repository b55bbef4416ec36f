"""Draws the episodes of a scenario: their tasks, arms, sensors and pushes."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...controllers.base import Controller
from ...controllers.policy import ActionMode
from ...sim.errors import InputError
from ...sim.input.parameters import parse
from ...sim.physics.disturbances import Disturbance, ToolLoad
from ...sim.physics.scene.scene import SceneDescription
from ...sim.sensors.force_torque import SensorSpec
from ..run.cell import Brief
from ..run.stability import stable_substeps
from ..schema.scenario import Scenario
from ..tasks.lifecycle import scene_description
from ..tasks.ranges import Draw, Ranges, ResetOptions
from ..tasks.task import Task
from ..tasks.user_errors import as_input_error
from .actions import ACTION_LAWS, ActionLaw, AdmittanceTarget, Residual
from .key_ranges import KeyRanges, is_scene_key, value_of, with_values

_PUSH_SECONDS = (0.1, 0.5)
_PAUSE_SECONDS = (0.3, 1.2)


class Rules(NamedTuple):
    """What an environment's keywords and the controller `policy` both say about their episodes."""

    action_mode: ActionMode
    ticks_per_step: int | None
    force_limit: float | None  # N; None stands for the task's
    ranges: Ranges
    key_ranges: Mapping[str, Any]


class Conditions(NamedTuple):
    """Everything that was drawn for one episode."""

    task: Task
    scene_task: Task  # defines the scene and the brief: the scenario's task, if the environment's is another
    draw: Draw
    drawn: dict[str, Any]  # the values by name, as `info["drawn"]` has them
    disturbances: list[Disturbance]
    sensor: SensorSpec
    noise_seed: int
    random_state: Mapping[str, Any]  # of the generator, before it drew any of these
    options: dict[str, Any]  # the fields of `draw` that were chosen instead of drawn

    @property
    def scene(self) -> SceneDescription:
        return scene_description(self.scene_task)


class Sampler:
    """Draws episodes of `task` in a scenario. `new_controller` makes the scenario's controller from a brief.

    example      the task of one episode, which shows what all have in common
    gripper      the robot's gripper if actions command it, or else None
    substeps     the physics steps per tick that both the scenario and the action mode need
    used_ranges  the fields of a Draw that the task reads
    """

    def __init__(
        self,
        scenario: Scenario,
        task: Task,
        rules: Rules,
        new_controller: Callable[[Mapping[str, Any]], Controller],
    ) -> None:
        self.scenario, self.task, self.rules, self._new_controller = scenario, task, rules, new_controller
        self.ticks_per_step = rules.ticks_per_step or (2 if rules.action_mode == "torque" else 10)
        self.used_ranges = used = set[str]()
        robot, rng = task.setup.robot, np.random.default_rng(0)

        class WatchedDraw(Draw):
            def __getattribute__(self, name: str) -> Any:
                used.add(name)
                return super().__getattribute__(name)

        with as_input_error(task):
            self._key_ranges = KeyRanges(rules.key_ranges, task, scenario.task)
            self.own_keys = [*task.draw(rng), *self._key_ranges.keys]
            self.example = example = task.episode(rng, WatchedDraw(*rules.ranges.draw(rng, robot.dof)))
        self.example_scene_task = scene_task = example if task is scenario.task else scenario.task
        self.gripper = robot.gripper if example.uses_gripper else None
        if example.uses_gripper and not self.gripper:
            raise InputError("this task works a gripper; give the robot one, as in 'tool: parallel_gripper'")
        self.action_size = self.new_law(example, scene_task).size + example.uses_gripper
        needed = stable_substeps(
            lambda: self.new_law(example, scene_task), robot, [example.setup.start], scenario.period
        )
        self.substeps = max(needed, scenario.substeps or 1)

    def draw(self, rng: np.random.Generator, chosen: Mapping[str, Any]) -> Conditions:
        """Draws an episode. `chosen` fixes some of its values, by their names in `drawn`."""
        scenario, dof, random_state = self.scenario, self.task.setup.robot.dof, rng.bit_generator.state
        own = {key: value for key, value in chosen.items() if key in self.own_keys}
        options = parse(ResetOptions, {key: chosen[key] for key in chosen if key not in own}).given(dof)
        own = self._key_ranges.draw(rng) | own
        draw = self.rules.ranges.draw(rng, dof)._replace(**options)
        with as_input_error(self.task):
            if self.task is scenario.task:
                task = scene_task = with_values(self.task, own).episode(rng, draw)
            else:
                scene_task = with_values(scenario.task, {key: own[key] for key in own if is_scene_key(key)})
                task = with_values(self.task, {key: own[key] for key in own if not is_scene_key(key)})
                task = task.episode(rng, draw)
        drawn = {name: value for name, value in draw._asdict().items() if value is not None}
        drawn |= {key: value_of(scene_task if is_scene_key(key) else task, key) for key in self.own_keys}
        changes = {
            "force_noise": draw.noise * scenario.sensor.force_noise,
            "torque_noise": draw.noise * scenario.sensor.torque_noise,
            "delay": scenario.sensor.delay if draw.delay is None else draw.delay,
        }
        sensor, loads = (
            scenario.sensor.model_copy(update=changes),
            [*scenario.disturbances, *self._pushes(rng)],
        )
        noise_seed = int(rng.integers(2**63))
        return Conditions(task, scene_task, draw, drawn, loads, sensor, noise_seed, random_state, options)

    def new_law(self, task: Task, scene_task: Task) -> ActionLaw:
        law = ACTION_LAWS[self.rules.action_mode](
            task.setup.model,
            speed=task.action_speed,
            upright=task.upright,
            turn_speed=task.action_turn_speed if task.action_axes == 6 else 0,
        )
        if isinstance(law, AdmittanceTarget):
            law.damping, law.rotational_damping = task.action_damping
        if isinstance(law, Residual):
            law.follow(self._new_controller(Brief(scene_task, task.setup.model)))
        # The stiffest that the agent can ask for, which the substeps must allow.
        law.command(np.ones(law.size))
        return law

    def _pushes(self, rng: np.random.Generator) -> list[Disturbance]:
        """Draws the random forces on the tool that `randomize.push` asks for."""
        strengths, end = self.rules.ranges.push, self.scenario.duration or 0
        pushes, t = [], 0.0
        while strengths[1] and (start := t + rng.uniform(*_PAUSE_SECONDS)) < end:
            t, direction = start + rng.uniform(*_PUSH_SECONDS), rng.normal(size=3)
            force = direction * rng.uniform(*strengths) / np.linalg.norm(direction)
            push = ToolLoad.model_construct(
                type="wrench", start=start, stop=t, force=force, torque=np.zeros(3)
            )
            pushes.append(push)
        return pushes
