"""The base class of every task. docs/own-task.md explains how to write one."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array
from ...sim.model.rotations import pose_error
from ...sim.physics.scene.description import BodyDescription
from ...sim.physics.scene.scene import Scene, SceneDescription
from ...sim.physics.scene.spec import BodySpec
from ...sim.signals import Channel, State
from .legacy import LegacyMethods
from .lifecycle import Assessment, Metrics, Setup, Verdict, brief_of, overrides_hook
from .ranges import Draw
from .scene_assembly import ScenarioScene
from .truth import Truth

__all__ = ["Assessment", "Draw", "Metrics", "Setup", "Task", "Verdict"]

# The scripted experts close a position error at this rate, 1/s.
EXPERT_GAIN = 8.0


class Task(LegacyMethods):
    """A task defines a scene, what the controller knows about it, and what counts as success.

    A subclass declares its scenario keys as annotated attributes, and overrides the hooks that it needs.
    It is immutable, except for attributes whose names start with an underscore.
    This base class is the task `none`, which has no bodies and no test of success.
    """

    type: str

    # The outcome of a run that is `done`.
    success_outcome: ClassVar[str] = "done"
    # The unit of each metric that `evaluate` returns, and the metrics that the command line prints.
    metric_units: ClassVar[Mapping[str, str]] = {}
    headline_metrics: ClassVar[tuple[str, ...]] = ("max_joint_error", "max_tip_error", "peak_force")
    # The names of the files that `evaluate` may add to the run's folder.
    file_names: ClassVar[tuple[str, ...]] = ()
    # The trace channels that `signals` fills.
    channels: ClassVar[Mapping[str, Channel]] = {}
    # Whether the task's bodies get channels and metrics of their own, and substeps that resolve an impact on them.
    traces_bodies: ClassVar[bool] = True

    # The environment's defaults for the keywords of `gymnasium.make`.
    env_defaults: ClassVar[Mapping[str, Any]] = {}
    # The dotted keys that an episode takes from `draw` even if the scenario gives them.
    redrawn: ClassVar[tuple[str, ...]] = ()
    # Whether an episode ends as soon as it succeeds. If not, success is evaluated at the time limit.
    ends_on_success: ClassVar[bool] = True
    # Cartesian actions translate the TCP (3 axes), or rotate it too (6). With a gripper, one more sets its width.
    action_axes: ClassVar[int] = 3
    uses_gripper: ClassVar[bool] = False
    # The TCP's linear speed, m/s, and angular speed, rad/s, under a full action.
    action_speed: ClassVar[float] = 0.1
    action_turn_speed: ClassVar[float] = 0.5
    # The damping of the action mode `admittance`, N·s/m and N·m·s/rad. A stiff contact needs more.
    action_damping: ClassVar[tuple[float, float]] = (450.0, 20.0)
    # Whether actions keep the tool's first orientation, instead of following the reference's.
    upright: ClassVar[bool] = False

    # These are set by `lifecycle`.
    _setup: Setup
    _sampled: Draw | None = None
    _scenario_scene: ScenarioScene = ScenarioScene()
    _scene_description: SceneDescription = SceneDescription()
    _given_keys: frozenset[str] = frozenset()
    _fixed_keys: frozenset[str] = frozenset()

    @property
    def setup(self) -> Setup:
        """The arm, its start, the reference and the timing. It is set once `check` has passed."""
        return self._setup

    @property
    def sampled(self) -> Draw | None:
        """The values that the environment drew from `randomize` for this episode. It is None in a run."""
        return self._sampled

    @property
    def scene(self) -> Mapping[str, BodySpec]:
        """The keys of every body, the scenario's and the task's, by name. Poses are those at the start.

        They are the true poses, with any `offset` applied. Within `brief` they are the nominal ones.
        """
        return {name: body.spec for name, body in self.body_descriptions.items()}

    @property
    def body_descriptions(self) -> Mapping[str, BodyDescription]:
        """Every body by name, with what was read from its URDF: its `joints` and its `moving_mass`, kg."""
        return self._scene_description.bodies

    # Hooks for runs and episodes.

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        """Returns random values for some keys, for each run and episode. A key that the scenario gives stays."""
        return {}

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        """Returns the task's bodies, written as under a scenario's `scene`. That section can override their keys."""
        return {}

    def brief(self) -> Mapping[str, Any]:
        """Returns what the controller or the agent knows about the task: estimates, never the true state."""
        return {}

    def check(self, setup: Setup) -> None:
        """Raises InputError, before the run, if the task cannot be done with this arm, start or reference."""

    def done(self, truth: Truth) -> bool:
        """Returns whether the goal is reached. This is the short way to define `evaluate`."""
        raise NotImplementedError

    def evaluate(self, truth: Truth) -> Verdict:
        """Returns the success, outcome and metrics, at the end of a run and after each step of an episode.

        By default the task succeeds if it is `done`, and a failure takes the controller's outcome if it has one.
        """
        claim = truth.controller_outcome
        if not overrides_hook(self, "done"):
            return Verdict(True, claim or "completed", {})
        if self.done(truth):
            return Verdict(True, self.success_outcome, {})
        return Verdict(False, claim if claim and claim != self.success_outcome else "not_done", {})

    def most_force(self) -> float | None:
        """Returns the contact force at which the task fails, N. It is the environment's default `force_limit`."""
        return None

    def act(self, scene: Scene, t: float) -> None:
        """Applies the task's own forces to the scene, for the physics step that starts at time t, s."""

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        """Returns the present true value of each of the task's `channels`."""
        return {}

    # Hooks for episodes only. `state` holds the measurements, and `tip` the TCP's position by them, (3,), m.

    def start_episode(self, rng: np.random.Generator) -> Setup | None:
        """Prepares an episode, after `draw` and before `bodies`. It may return another start or reference."""

    def observe(self, state: State, tip: Array) -> Array:
        """Returns the task's part of the observation, (k,), scaled to about ±1. It must not use the true state.

        By default it is the TCP's displacement from its start (in units of 0.1 m and 1 rad), and then each
        number of the brief. A (4, 4) pose in the brief is given as the displacement from the TCP to that pose.
        """
        model = self.setup.model
        pose, scale = model.fk(state.q), np.repeat([0.1, 1.0], 3)
        parts = [pose_error(pose, model.fk(self.setup.start)) / scale]
        for value in map(np.asarray, brief_of(self).values()):
            if value.dtype.kind in "biuf":
                parts.append(pose_error(value, pose) / scale if value.shape == (4, 4) else value.ravel())
        return np.concatenate(parts)

    def reward(self, truth: Truth) -> float | Mapping[str, float]:
        """Returns the last step's reward, as a number or as terms by name. It is also called once at the reset."""
        raise NotImplementedError

    def step_info(self, truth: Truth) -> Mapping[str, Any]:
        """Returns the true values to add to the step's `info`. It is called after `reward`."""
        return {"truth": dict(truth)}

    def expert_velocity(self, state: State, tip: Array) -> Array:
        """Returns a scripted expert's TCP velocity, (3,), m/s, or twist, (6,). `state.period` is one step."""
        raise NotImplementedError

    # Hooks for pictures. Points are in the base frame, m.

    def pose(self, scene: Scene, values: Mapping[str, Any]) -> None:
        """Places the bodies that are not traced, given one row of the task's `channels`."""

    def focus(self) -> Sequence[Sequence[float]]:
        """Returns the points that a close-up picture should contain."""
        return ()

    def marker(self, t: float) -> Array | None:
        """Returns a point to mark in an environment's picture at time t, s."""
        return None
