"""Reads the controller `policy`, whose run is one episode, and writes an episode as a scenario."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...controllers.base import Controller, parameters_of
from ...controllers.planning.joint_references import Hold
from ...controllers.policy import Policy
from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError, RunError, bad_value
from ...sim.input.files import users_path
from ...sim.input.parameters import parse, typed_section
from ...sim.input.plugins import can_be_found, find_function
from ...sim.physics.plant import Plant
from ..schema.controller import given_parameters
from ..schema.scenario import Scenario
from ..schema.source import Source
from ..tasks.ranges import TASK_RANGES, Ranges
from ..tasks.task import Task
from .episode import Episode, PolicyEpisode
from .key_ranges import plain, scene_with, split_ranges
from .sampler import Conditions, Rules, Sampler

UNREPEATABLE = "its policy was defined in a notebook, a script or a function, where no other process finds it"
NO_MORE_ACTIONS = "the episode's recorded actions end here"
_ARM_AND_SENSOR = ("joint_friction", "payload", "masses", "noise", "delay")


class PolicySection:
    """The section `controller: {type: policy}`.

    keys        its validated keys
    base        the section of the controller that `residual` corrects, or else of one that does nothing
    origin      the key `function` or `actions`, as a saved scenario writes it
    is_in_a_file  whether another process can find the policy
    """

    def __init__(self, source: Source, section: Mapping[str, Any], task: Task) -> None:
        self._source, self.is_in_a_file = source, True
        with source.locating("controller"):
            keys: Any = parse(parameters_of(Policy), given_parameters(source, section, Policy))
            self.keys = keys
            if (keys.function is None) == (keys.actions is None):
                message = "give either this, as in 'function: my_policy.py:act', or recorded 'actions'"
                raise bad_value("function", message)
            defaults = task.env_defaults
            ranges, key_ranges = split_ranges({**defaults.get("randomize", {}), **(keys.randomize or {})})
            mode = keys.action_mode or defaults.get("action_mode", "admittance")
            if (mode == "residual") != (keys.base is not None):
                raise bad_value(
                    "base", "the action mode residual needs this controller, and no other mode takes it"
                )
        with source.locating("controller", "base"):
            try:
                self.base = typed_section(keys.base or "idle", ())
            except ValueError as error:
                raise InputError(str(error)) from None
        with source.locating("controller", "randomize"):
            ticks, limit = keys.ticks_per_step or defaults.get("ticks_per_step"), keys.force_limit
            if limit is None and "force_limit" in defaults:
                limit = parse(parameters_of(Policy), {"force_limit": defaults["force_limit"]}).model_dump()[
                    "force_limit"
                ]
            self.rules = Rules(mode, ticks, limit, parse(Ranges, ranges), key_ranges)
        key = "function" if keys.actions is None else "actions"
        with source.locating("controller", key):
            folder = source.folder_for("controller", key)
            if keys.actions is None:
                self._load, name = find_function(keys.function, folder)
                self.is_in_a_file = isinstance(keys.function, str) or can_be_found(keys.function)
            else:
                actions = _read_actions(name := users_path(keys.actions, folder))
                self._load = lambda: _replay(actions)
        self.origin = {key: str(name)}

    def new_policy(self) -> Callable[[Array], Any]:
        """The policy with a fresh memory: its file is run again, a class is made, and a method `reset` is called."""
        policy: Any = self._load()
        if isinstance(policy, type):
            policy = policy()
        if callable(reset := getattr(policy, "reset", None)):
            reset()
        return policy

    def sampler(
        self, scenario: Scenario, new_controller: Callable[[Mapping[str, Any]], Controller]
    ) -> Sampler:
        task, keys = scenario.task, self.keys
        if not (keys.randomize is not None if keys.redraw is None else keys.redraw):
            task = task.model_copy()
            task._fixed_keys = task._fixed_keys | task._given_keys
        with self._source.locating("controller"):
            return Sampler(scenario.model_copy(update={"task": task}), task, self.rules, new_controller)

    def conditions(self, sampler: Sampler) -> Conditions:
        """What the run draws. These are the values of an environment's `reset` with the scenario's seed."""
        rng = np.random.default_rng(sampler.scenario.seed)
        if self.keys.random_state is not None:
            with self._source.locating("controller", "random_state"):
                try:
                    rng.bit_generator.state = self.keys.random_state
                except (ValueError, TypeError, KeyError, OverflowError):
                    raise InputError(
                        "this is not as armrig wrote it; remove it, to draw from 'seed'"
                    ) from None
        with self._source.locating("controller", "options"):
            return sampler.draw(rng, self.keys.options)

    def new_loop(self, sampler: Sampler, plant: Plant) -> PolicyEpisode:
        conditions = self.conditions(sampler)  # drawn again, since a task remembers its episode
        plant.vary(conditions.draw.masses, conditions.draw.payload, conditions.draw.joint_friction)
        return PolicyEpisode(sampler, conditions, plant, self.new_policy)

    def unused_input(self, sampler: Sampler, conditions: Conditions) -> Iterator[Diagnostic]:
        scenario, nominal, task = sampler.scenario, sampler.task, conditions.task
        given = self.keys.randomize or {}
        if self.keys.actions is None:
            for key in TASK_RANGES:
                if key in given and key not in sampler.used_ranges and getattr(self.rules.ranges, key):
                    yield note("unused_input", f"controller.randomize: this task does not use {key}")
        replaced = {
            key.removeprefix("task.").partition(".")[0] for key in (*nominal.redrawn, *self.rules.key_ranges)
        }
        for key in sorted(replaced & nominal._given_keys):
            if repr(getattr(task, key)) != repr(getattr(nominal, key)):
                yield note("unused_input", f"task.{key} is replaced by a value from controller.randomize")
        if task.setup.reference is not nominal.setup.reference and not isinstance(scenario.reference, Hold):
            yield note(
                "unused_input", "reference: under a policy, this task makes its own, as in its environment"
            )
        if type(task) is Task:
            message = "the scenario has no task, so the policy observes no goal. For those of armrig/Reach-v0"
            yield note("nothing_judged", f"{message} or armrig/Track-v0, add 'task: reach' or 'task: track'.")


def episode_scenario(
    sampler: Sampler, conditions: Conditions, origin: Mapping[str, str], base: Mapping[str, Any]
) -> Scenario:
    """The scenario that repeats an episode. `origin` names its policy or actions, and `base` its own controller.

    The drawn keys of the task and the scene are written in their sections. The episode's start, pushes and
    noise are drawn again from the same random state.
    """
    rules, scenario, drawn = sampler.rules, sampler.scenario, conditions.draw._asdict()
    options = conditions.options | {key: drawn[key] for key in _ARM_AND_SENSOR if drawn[key] is not None}
    state = conditions.random_state
    has_own_state = (
        state["bit_generator"] == "PCG64"
        and state != np.random.default_rng(scenario.seed).bit_generator.state
    )
    controller = {
        "type": "policy",
        **origin,
        "action_mode": rules.action_mode,
        "ticks_per_step": sampler.ticks_per_step,
        "force_limit": rules.force_limit and f"{rules.force_limit} N",
        "base": dict(base) if rules.action_mode == "residual" else None,
        "randomize": rules.ranges.model_dump(mode="json"),
        "redraw": False,
        "options": {key: plain(value) for key, value in options.items() if key not in sampler.own_keys},
        "random_state": dict(state) if has_own_state else None,
    }
    changes = {
        "controller": {key: value for key, value in controller.items() if value is not None},
        "task": conditions.task,
        "scene": scene_with(scenario.scene, conditions.drawn),
        "substeps": sampler.substeps,
    }
    return scenario.model_copy(update=changes)


def why_unrepeatable_episode(episode: Episode) -> str | None:
    """What keeps an environment's episode from being written as a scenario, if anything."""
    own = episode.sampler.scenario.task
    if episode.sampler.task is not own and type(own) is not Task:
        return f"its environment used the bodies of the task '{own.type}' for another task"
    if episode.conditions.random_state["bit_generator"] != "PCG64":
        return "its environment was given another kind of random generator"
    return None


def _read_actions(path: Path) -> Array:
    try:
        actions = np.array(np.load(path, allow_pickle=False), float)
    except (OSError, ValueError, TypeError, EOFError):
        raise InputError(f"{path} is missing, or is no .npy file of numbers; numpy.save writes one") from None
    if actions.ndim != 2:
        raise InputError(f"{path} must have one row for each step, not the shape {actions.shape}")
    return actions


def _replay(actions: Array) -> Callable[[Array], Array]:
    rows = iter(actions)

    def act(observation: Array) -> Array:
        if (action := next(rows, None)) is None:
            raise RunError("unfinished", NO_MORE_ACTIONS)
        return action

    return act
