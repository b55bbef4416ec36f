"""The one environment class: a scenario, a task and an action mode, stepped by the loop that runs use."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import starmap
from math import hypot
from typing import Any, ClassVar

import gymnasium
import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.errors import InputError, RunError
from ...sim.input.notes import collecting, diagnostics_of
from ...sim.input.parameters import parse
from ...sim.signals import State
from ..run.experiment import Experiment
from ..tasks.door import DoorTask
from ..tasks.lifecycle import overrides_hook
from ..tasks.peg_in_hole import PegInHoleTask
from ..tasks.quay import InsertTask, RemoveTask
from ..tasks.reach import Reach
from ..tasks.surface import Surface
from ..tasks.task import Assessment, Task
from ..tasks.track import Track
from ..tasks.truth import Truth
from ..tasks.twistlock import TwistLockTask
from ..tasks.user_errors import as_input_error
from ..view.viewpoints import view_of
from .episodes import EpisodeFactory
from .options import Options
from .unused_input import unused_input
from .viewer import Viewer

_BOUND = 10.0  # observations are scaled to be of order 1, and clipped here
_WRENCH_SCALE = np.repeat([20.0, 1.0], 3)
_SUCCESS_REWARD, _FAILURE_REWARD, _EFFORT_WEIGHT = 10.0, -2.0, 0.01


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
        if isinstance(ranges := keywords.get("randomize"), Mapping):
            given["randomize"] = {**kind.env_defaults.get("randomize", {}), **ranges}
        with collecting() as reports:
            self._options = options = parse(Options, given)
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self._warn(diagnostics_of(reports))
        chosen = {key: getattr(options, key) for key in ("robot", "engine", "duration")}
        overrides = {key: value for key, value in chosen.items() if value is not None} | options.overrides
        self._experiment = experiment = Experiment(options.scenario, overrides, inspect=False)
        self._episodes = EpisodeFactory(experiment, kind, options)
        self.ticks_per_step = options.ticks_per_step or (2 if options.action_mode == "torque" else 10)
        self._step_seconds = self.ticks_per_step * experiment.scenario.period
        self.render_mode, self._viewer = options.render_mode, None
        self.metadata = {**self.metadata, "render_fps": max(1, round(1 / self._step_seconds))}

        self._begin(np.random.default_rng(0), {})
        self._ended = True
        self._force_limit = options.force_limit
        if "force_limit" not in given:
            self._force_limit = self._task.most_force() or options.force_limit
        self._warn(experiment.input_diagnostics)
        used_ranges = self._episodes.used_ranges
        self._warn(unused_input(options, keywords, experiment.scenario, self._task, used_ranges))
        self.action_space = gymnasium.spaces.Box(-1, 1, (self._episodes.action_size,), np.float32)
        self.observation_space = gymnasium.spaces.Box(-_BOUND, _BOUND, self._observe().shape, np.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """`options` sets some of the values that the episode would draw, by their names in `info["drawn"]`."""
        self._require_open()
        if not isinstance(chosen := {} if options is None else options, Mapping):
            raise InputError(f"options should be keys and values, not {options!r}")
        super().reset(seed=seed)
        self._begin(self.np_random, chosen)
        truth = self._assess().truth
        if self.render_mode == "human":
            self.render()
        return self._observe(), {"is_success": False, **truth, "drawn": self._drawn}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        self._require_open()
        action, loop, last_tick = self._checked(action), self._loop, self._experiment.ticks
        if self._ended:
            raise gymnasium.error.ResetNeeded("the episode is over, or has not begun; call reset()")
        if gripper := self._episodes.gripper:
            loop.state.grip(gripper.max_width * (action[-1] + 1) / 2)
        self._law.command(action[: self._law.size])
        first, failure = loop.tick + 1, None
        try:
            loop.advance(min(self.ticks_per_step, last_tick - loop.tick))
        except RunError as error:
            if error.outcome != "diverged":
                raise
            failure = error.outcome
        log, out_of_time = loop.recording, loop.tick >= last_tick
        forces = starmap(hypot, log.outside[first : loop.tick + 1, :3].tolist())
        self._peak_force = max(self._peak_force, log.peak.force, *forces)
        if max(self._peak_force, log.arm_peak.force) > self._force_limit:
            failure = failure or "too_much_force"

        met, terms, truth = self._assess()
        success = met and not failure and (self._task.ends_on_success or out_of_time)
        if self._options.reward == "sparse":
            terms = {"success": float(success)}
        else:
            terms["effort"] = -_EFFORT_WEIGHT * float(action.dot(action)) / len(action)
            terms |= {"success": _SUCCESS_REWARD * success, "failure": _FAILURE_REWARD * bool(failure)}
        terminated = bool(failure) or (success and self._task.ends_on_success)
        truncated = out_of_time and not terminated
        self._ended = terminated or truncated
        outcome = failure or ("success" if success else "time_limit" if truncated else "running")
        info = {
            "is_success": success,
            "outcome": outcome,
            "reward_terms": terms,
            "peak_force": self._peak_force,
            "peak_arm_force": log.arm_peak.force,
        }
        if self.render_mode == "human":
            self.render()
        return self._observe(), sum(terms.values()), terminated, truncated, info | truth

    def expert_action(self) -> Array:
        """What a scripted expert would do now, from the sensors alone. Ask once a step, from the reset on."""
        self._require_open()
        state = self._measure()
        velocity = self._expert_velocity(state)
        action = self._law.action_for(state, velocity)
        if gripper := self._episodes.gripper:
            width, _ = self._measured.grip_request or (gripper.max_width, None)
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
        self._loop, self._law, self._task, self._drawn = self._episodes.begin(rng, chosen)
        self._expert = None
        self._start, self._peak_force, self._ended = self._loop.state.q, 0.0, False
        self._loop.port.start()
        self._measured = self._loop.state._observer(self._step_seconds)

    def _kind_for(self, keywords: Mapping[str, Any]) -> type[Task]:
        return self.kind

    def _expert_velocity(self, state: State) -> Array:
        """Asks the task's expert for a velocity, or else the scenario's controller, if that is made of skills."""
        if overrides_hook(self._task, "expert_velocity"):
            return self._task.expert_velocity(state, self._experiment.model.fk(state.q)[:3, 3])
        if self._options.action_mode == "residual":
            return np.zeros(3)
        if self._expert is None:
            expert: Any = self._experiment.new_controller(self._task.brief())
            if not hasattr(expert, "advice"):
                raise InputError(
                    "this task has no expert: give it 'expert_velocity', or its scenario a controller made of skills"
                )
            expert.start(state)
            self._expert = expert
        return self._expert.advice()

    def _measure(self) -> State:
        measured, state = self._measured, self._loop.state
        measured.t, measured.q, measured.dq = self._loop.tick * state.period, state.q, state.dq
        return measured

    def _assess(self) -> Assessment:
        loop = self._loop
        with as_input_error(self._task):
            return self._task.assess(Truth(loop.plant, loop.recording, loop.tick), loop.recording)

    def _observe(self) -> Array:
        state = self._measure()
        with as_input_error(self._task):
            own = np.ravel(self._task.observe(state, self._experiment.model.fk(state.q)[:3, 3]))
        if gripper := self._episodes.gripper:
            own = np.append(own, 2 * state.grip_width / gripper.max_width - 1)
        parts = [state.q - self._experiment.start, state.dq, state.wrench / _WRENCH_SCALE, own]
        return np.concatenate(parts).clip(-_BOUND, _BOUND).astype(np.float32)

    def _checked(self, action: object) -> Array:
        shape = (self._episodes.action_size,)
        try:
            values = np.array(action, float)
        except (TypeError, ValueError):
            raise InputError(f"an action is {shape[0]} numbers within ±1, not {action!r}") from None
        if values.shape != shape:
            mode = self._options.action_mode
            raise InputError(f"an action in mode '{mode}' has shape {shape}, not {values.shape}")
        if not np.isfinite(values).all():
            raise InputError(f"the action holds NaN or infinity: {values}")
        return values.clip(-1, 1)

    def _warn(self, diagnostics: Iterable[Diagnostic]) -> None:
        for each in diagnostics:
            self.diagnostics += (each,)
            warnings.warn(each.text, stacklevel=3)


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
        arm = {} if keywords.get("robot") is None else {"robot": keywords["robot"]}
        overrides = arm | dict(keywords.get("overrides") or {})
        task = Experiment(keywords["scenario"], overrides, probe=False, inspect=False).scenario.task
        if not overrides_hook(task, "reward", "assess"):
            message = f"the task '{task.type}' has no reward; give its class a method reward(self, truth)"
            raise InputError(message)
        return type(task)
