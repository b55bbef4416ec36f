"""The one environment class: a scenario, a task and an action mode, stepped by the loop that runs use."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import gymnasium
import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.errors import InputError
from ...sim.input.notes import collecting, diagnostics_of
from ...sim.input.parameters import parse
from ...sim.signals import State
from ..episodes.episode import BOUND, Episode
from ..episodes.key_ranges import split_ranges
from ..episodes.sampler import Rules
from ..run.cell import Brief
from ..run.experiment import Experiment
from ..tasks.door import DoorTask
from ..tasks.lifecycle import overrides_hook
from ..tasks.peg_in_hole import PegInHoleTask
from ..tasks.quay import InsertTask, RemoveTask
from ..tasks.reach import Reach
from ..tasks.surface import Surface
from ..tasks.task import Task
from ..tasks.track import Track
from ..tasks.twistlock import TwistLockTask
from ..view.viewpoints import view_of
from .episodes import EpisodeFactory
from .options import Options
from .unused_input import unused_input
from .viewer import Viewer

_SUCCESS_REWARD, _FAILURE_REWARD, _EFFORT_WEIGHT = 10.0, -2.0, 0.01
# A scenario whose controller is a policy gives its environment these keywords.
_POLICY_KEYS = ("action_mode", "ticks_per_step", "force_limit", "randomize")


class ArmEnv(gymnasium.Env[Array, Array], gymnasium.utils.EzPickle):
    """A Gymnasium environment. docs/environments.md gives its keywords, spaces and rewards.

    `diagnostics` holds the notes on its input. A copy or a pickle is a new environment with the same keywords.
    """

    kind: ClassVar[type[Task]]

    metadata = {"render_modes": ["human", "rgb_array"], "render_fps": 20}  # noqa: RUF012 (Gymnasium's own)

    def __init__(self, **keywords: Any) -> None:
        gymnasium.utils.EzPickle.__init__(self, **keywords)
        kind, self._closed = self._kind_for(keywords), False
        given = {"action_mode": "admittance", **kind.env_defaults, **keywords}
        with collecting() as reports:
            options, rules = _read(given, kind)
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self._warn(diagnostics_of(reports))
        chosen = {key: getattr(options, key) for key in ("robot", "engine", "duration")}
        overrides = {key: value for key, value in chosen.items() if value is not None} | options.overrides
        self._experiment = experiment = Experiment(options.scenario, overrides, inspect=False, episode=False)
        if policy := experiment.policy:
            written = {key: getattr(policy.keys, key) for key in _POLICY_KEYS if key not in keywords}
            with collecting():
                options, rules = _read(given | {key: value for key, value in written.items() if value}, kind)
        self._options, self._episodes = options, EpisodeFactory(experiment, kind, rules, options.render_mode)
        sampler = self._episodes.sampler
        self.ticks_per_step = sampler.ticks_per_step
        self._step_seconds = self.ticks_per_step * experiment.scenario.period
        self.render_mode, self._viewer = options.render_mode, None
        self.metadata = {**self.metadata, "render_fps": max(1, round(1 / self._step_seconds))}

        self._begin(np.random.default_rng(0), {})
        self._ended = True
        self._warn(experiment.input_diagnostics)
        self._warn(unused_input(options, keywords, experiment.scenario, self._task, sampler.used_ranges))
        self.action_space = gymnasium.spaces.Box(-1, 1, (sampler.action_size,), np.float32)
        self.observation_space = gymnasium.spaces.Box(-BOUND, BOUND, self._loop.observe().shape, np.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """`options` sets some of the values that the episode would draw, by their names in `info["drawn"]`."""
        self._require_open()
        if not isinstance(chosen := {} if options is None else options, Mapping):
            raise InputError(f"options should be keys and values, not {options!r}")
        super().reset(seed=seed)
        self._begin(self.np_random, chosen)
        truth = self._loop.assess().truth
        if self.render_mode == "human":
            self.render()
        return self._loop.observe(), {
            "is_success": False,
            **truth,
            "drawn": dict(self._loop.conditions.drawn),
        }

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        self._require_open()
        episode = self._loop
        action = episode.checked(action)
        if self._ended:
            raise gymnasium.error.ResetNeeded("the episode is over, or has not begun; call reset()")
        episode.apply(action)
        episode.run_ticks(episode.step_end)
        success, terms, truth = episode.conclude()
        failure = episode.failure
        if self._options.reward == "sparse":
            terms = {"success": float(success)}
        else:
            terms["effort"] = -_EFFORT_WEIGHT * float(action.dot(action)) / len(action)
            terms |= {"success": _SUCCESS_REWARD * success, "failure": _FAILURE_REWARD * bool(failure)}
        terminated = bool(failure) or (success and self._task.ends_on_success)
        truncated = episode.outcome != "running" and not terminated
        self._ended = terminated or truncated
        info = {
            "is_success": success,
            "outcome": episode.outcome,
            "reward_terms": terms,
            "peak_force": episode.peak_force,
            "peak_arm_force": episode.recording.arm_peak.force,
        }
        if self.render_mode == "human":
            self.render()
        return episode.observe(), sum(terms.values()), terminated, truncated, info | truth

    def expert_action(self) -> Array:
        """What a scripted expert would do now, from the sensors alone. Ask once a step, from the reset on."""
        self._require_open()
        state: Any = self._loop.measure()
        velocity = self._expert_velocity(state)
        action = self._loop.law.action_for(state, velocity)
        if gripper := self._episodes.sampler.gripper:
            width, _ = state.grip_request or (gripper.max_width, None)
            action = np.append(action, 2 * width / gripper.max_width - 1)
        return np.clip(action, -1, 1).astype(np.float32)

    def render(self) -> Any:
        self._require_open()
        if self.render_mode != "rgb_array" and not self._episodes.windowed:
            return None
        if self._viewer is None or self._viewer.plant is not self._loop.plant:
            if self._viewer:
                self._viewer.close()
            reference = self._experiment.reference
            poses = np.vstack([self._start, reference(np.linspace(0, reference.end, 5)).q])
            view = view_of(self._experiment.robot, poses)
            self._viewer = Viewer(self._loop.plant, view, self._episodes.windowed, self._step_seconds)
        return self._viewer.show(self._task.marker(self._loop.tick * self._loop.period))

    def close(self) -> None:
        self._closed = True
        self._episodes.plant.close()
        if self._viewer:
            self._viewer.close()

    def _require_open(self) -> None:
        if self._closed:
            raise gymnasium.error.ClosedEnvironmentError("this environment is closed; make a new one")

    def _begin(self, rng: np.random.Generator, chosen: Mapping[str, Any]) -> None:
        self._ended = True  # a reset that fails halfway must not leave the last episode to be stepped
        self._loop: Episode = self._episodes.begin(rng, chosen)
        self._task, self._expert = self._loop.task, None
        self._start, self._ended = self._loop.state.q, False
        self._loop.port.start()

    def _kind_for(self, keywords: Mapping[str, Any]) -> type[Task]:
        return self.kind

    def _expert_velocity(self, state: State) -> Array:
        """Asks the task's expert for a velocity, or else the scenario's controller, if that is made of skills."""
        if overrides_hook(self._task, "expert_velocity"):
            return self._task.expert_velocity(state, self._experiment.model.fk(state.q)[:3, 3])
        if self._options.action_mode == "residual":
            return np.zeros(3)
        if self._expert is None:
            expert: Any = self._experiment.new_controller(Brief(self._task, self._experiment.model))
            if not hasattr(expert, "advice"):
                raise InputError(
                    "this task has no expert: give it 'expert_velocity', or its scenario a controller made of skills"
                )
            expert.start(state)
            self._expert = expert
        return self._expert.advice()

    def _warn(self, diagnostics: Iterable[Diagnostic]) -> None:
        for each in diagnostics:
            self.diagnostics += (each,)
            warnings.warn(each.text, stacklevel=3)


def _read(given: Mapping[str, Any], kind: type[Task]) -> tuple[Options, Rules]:
    """Validates the keywords. `randomize` adds to the ranges of the task."""
    if isinstance(ranges := given.get("randomize", {}), Mapping):
        ranges = {**kind.env_defaults.get("randomize", {}), **ranges}
    ranges, key_ranges = split_ranges(ranges)
    options = parse(Options, {**given, "randomize": ranges})
    limit = options.force_limit if "force_limit" in given else None
    return options, Rules(options.action_mode, options.ticks_per_step, limit, options.randomize, key_ranges)


# Classes, since gymnasium.make reads the render modes from the entry point.
class DoorEnv(ArmEnv):
    kind = DoorTask


class PegInHoleEnv(ArmEnv):
    kind = PegInHoleTask


class ReachEnv(ArmEnv):
    kind = Reach


class SurfaceFollowEnv(ArmEnv):
    kind = Surface


class TrackEnv(ArmEnv):
    kind = Track


class TwistLockEnv(ArmEnv):
    kind = TwistLockTask


class TwistLockInsertEnv(ArmEnv):
    kind = InsertTask


class TwistLockRemoveEnv(ArmEnv):
    kind = RemoveTask


class ScenarioEnv(ArmEnv):
    """The environment of any scenario whose task has a reward."""

    def _kind_for(self, keywords: Mapping[str, Any]) -> type[Task]:
        if "scenario" not in keywords:
            raise InputError(
                "say which scenario, as in gymnasium.make('armrig/Scenario-v0', scenario='mine.yaml')"
            )
        chosen = {key: keywords[key] for key in ("robot", "engine") if keywords.get(key) is not None}
        overrides = chosen | dict(keywords.get("overrides") or {})
        task = Experiment(
            keywords["scenario"], overrides, probe=False, inspect=False, episode=False
        ).scenario.task
        if not overrides_hook(task, "reward", "assess"):
            message = f"the task '{task.type}' has no reward; give its class a method reward(self, truth)"
            raise InputError(message)
        return type(task)
