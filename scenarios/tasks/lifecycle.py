"""Calls a task's hooks in their order. A task is immutable, so each stage returns a copy.

    reading a scenario   `with_scene`: draw, bodies. Then `with_setup`: check
    each episode         `new_episode`: draw, start_episode, bodies
    each of its steps    `evaluate_step`: reward, evaluate, step_info
    the end of a run     `evaluate_run`: evaluate

armrig enters four of these through the methods in legacy.py, which a task written for 0.2 may have overridden.
`task` is always a `Task`. That class imports this module, so the annotations cannot name it.
"""

import sys
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ...sim.errors import InputError
from ...sim.input.parameters import parse
from ...sim.model import Robot
from ...sim.physics.scene.description import BodyDescription
from ...sim.physics.scene.scene import SceneDescription, TaskHooks
from ...sim.sensors.force_torque import SensorSpec
from .ranges import Draw
from .scene_assembly import ScenarioScene, assemble_scene, with_absolute_paths
from .truth import Truth
from .user_errors import as_run_error

Metrics = dict[str, Any]
# A task that lists these among its `metric_units` gets them from `evaluate_run`.
CLAIM_UNITS: Mapping[str, str] = {"controller_outcome": "", "false_claim": ""}
_BASE_MODULES = (f"{__package__}.task", f"{__package__}.legacy")


class Setup(NamedTuple):
    """The parts of an experiment that a task may read, beside its own keys."""

    robot: Robot  # the simulated arm
    model: Robot  # the controller's model of the arm
    start: Array  # the first joint positions, (n,), rad or m
    reference: Trajectory
    sensor: SensorSpec
    period: float  # of one tick, s
    ticks: int  # the length of the run or episode

    def starting_at(self, pose: Array) -> Self:
        """Returns a copy with a new start: the inverse kinematics of the TCP's pose, (4, 4), nearest to the old."""
        if not len(solutions := self.model.inverse.nearest(pose, self.start)):
            x, y, z = pose[:3, 3]
            place = f"({x:z.3f}, {y:z.3f}, {z:z.3f}) m"
            message = f"{self.model.name} cannot reach {place}, facing the task; move the task's 'position'"
            raise InputError(message)
        return self._replace(start=self.model.choose(solutions, self.start))


class Verdict(NamedTuple):
    """The answer of `Task.evaluate`."""

    success: bool
    outcome: str  # one word for the success, or for the cause of the failure
    metrics: Metrics  # by the names in the task's `metric_units`
    files: Mapping[str, str] = {}  # text for the run's folder, by file name


class Assessment(NamedTuple):
    """What an environment learns from its task after a step."""

    success: bool
    terms: dict[str, float]  # of the dense reward
    truth: dict[str, Any]  # true values for the step's `info`


def overrides_hook(task: Any, *hooks: str) -> bool:
    """Returns whether the task's class replaces the default of any of these hooks."""
    return any(getattr(getattr(type(task), hook), "__module__", "") not in _BASE_MODULES for hook in hooks)


def with_scene(task: Any, scene: ScenarioScene, rng: np.random.Generator) -> Any:
    """Returns a copy whose keys are drawn, and whose bodies are merged with the scenario's."""
    copy = task.model_copy()
    copy._scenario_scene, copy._given_keys = scene, frozenset(task.model_fields_set)
    return with_bodies(with_drawn_keys(copy, rng))


def with_setup(task: Any, setup: Setup) -> Any:
    """Returns a copy that holds `setup`. Raises InputError if the task's `check` refuses it."""
    task.check(setup)
    copy = task.model_copy()
    copy._setup = setup
    # Bodies can depend on the setup, as a part does that starts in the gripper.
    return copy if repr(copy.bodies()) == repr(task.bodies()) else with_bodies(copy)


def with_fixed_keys(task: Any, values: Mapping[str, Any]) -> Any:
    """Returns a copy with these values, validated, which `draw` will not replace."""
    if not values:
        return task
    copy = task.model_copy(update=_validated(task, values))
    copy._fixed_keys = task._fixed_keys | values.keys()
    return copy


def with_drawn_keys(task: Any, rng: np.random.Generator, redrawn: Collection[str] = ()) -> Any:
    """Returns a copy with the values of `draw`. A key that the scenario gives stays, unless it is `redrawn`."""
    built_in, values = _built_in_base(task), {}
    # A subclass may override a built-in task's `draw` without calling it, and must not lose `randomize` by that.
    for kind in (built_in,) if type(task).draw is built_in.draw else (built_in, type(task)):
        overriding = redrawn if kind is built_in or kind.redrawn is not built_in.redrawn else ()
        kept = task._given_keys.difference(overriding) | task._fixed_keys
        drawn = {key: value for key, value in kind.draw(task, rng).items() if key not in kept}
        # A built-in task's come from `randomize`, which has been validated and may exceed a key's own limits.
        unchecked = redrawn if kind is built_in else ()
        values |= drawn | _validated(task, {key: drawn[key] for key in drawn if key not in unchecked})
    return task.model_copy(update=values)


def with_bodies(task: Any) -> Any:
    """Returns a copy whose scene is assembled from its present `bodies` and the scenario's."""
    file = getattr(sys.modules.get(type(task).__module__), "__file__", None)
    copy, bodies = task.model_copy(), with_absolute_paths(file, task.bodies())
    copy._scene_description = assemble_scene(bodies, task._scenario_scene, task.traces_bodies)
    return copy


def scene_description(task: Any) -> SceneDescription:
    """Returns what the plant builds the scene from: the bodies, and the hooks that act on them or read them."""
    hooks = (
        as_run_error(task, getattr(task, name)) if overrides_hook(task, name) else None
        for name in ("act", "signals", "pose")
    )
    return task._scene_description._replace(hooks=TaskHooks(task.channels, *hooks))


def known_bodies(task: Any) -> dict[str, BodyDescription]:
    """Returns the bodies that a program may know: the scenario's own, and a task's that the scenario places.

    They are at their nominal poses.
    """
    given, bodies = task._scenario_scene, task._scene_description.bodies
    hidden = {name for name in task.bodies() if "position" not in given.scene.get(name, {})}
    if given.floor is not None:
        hidden.discard("floor")
    return {name: _without_offset(body) for name, body in bodies.items() if name not in hidden}


def brief_of(task: Any) -> Mapping[str, Any]:
    """Returns the task's brief. It is made from the bodies' nominal poses, so that it cannot reveal an `offset`."""
    scene = task._scene_description
    if all(body.spec.nominal is body.spec for body in scene.bodies.values()):
        return task.brief()
    copy, bodies = task.model_copy(), {name: _without_offset(body) for name, body in scene.bodies.items()}
    copy._scene_description = scene._replace(bodies=bodies)
    return copy.brief()


def new_episode(task: Any, rng: np.random.Generator, sampled: Draw) -> Any:
    """Returns a copy for one episode. `sampled` holds the values that were drawn from `randomize`."""
    task._sampled = sampled
    episode = with_drawn_keys(task, rng, {key.partition(".")[0] for key in task.redrawn})
    task._sampled = None
    episode._setup = episode.start_episode(rng) or episode.setup
    return with_bodies(episode) if overrides_hook(task, "bodies") else episode


def evaluate_step(task: Any, truth: Truth) -> Assessment:
    """Rewards and evaluates an episode, once at its reset and once after each step."""
    reward = task.reward(truth)
    terms = reward if isinstance(reward, Mapping) else {"task": reward}
    # `evaluate` may read the whole history, so it is not called while its answer cannot count.
    counts = task.ends_on_success or truth.tick >= task.setup.ticks
    asked = overrides_hook(task, "done") or (counts and overrides_hook(task, "evaluate"))
    success = asked and bool(Verdict(*task.evaluate(truth)).success)
    rewards = {name: float(term) for name, term in terms.items()}
    return Assessment(success, rewards, dict(task.step_info(truth)))


def evaluate_run(task: Any, truth: Truth) -> Verdict:
    """Evaluates a run at its end, and compares the verdict with the outcome that the controller claimed."""
    verdict, claim = Verdict(*task.evaluate(truth)), truth.controller_outcome
    false_claim = claim == task.success_outcome and not verdict.success
    claims = {"controller_outcome": claim, "false_claim": false_claim}
    listed = {name: value for name, value in claims.items() if name in task.metric_units}
    return verdict._replace(metrics=listed | verdict.metrics)


def _without_offset(body: BodyDescription) -> BodyDescription:
    return body._replace(spec=body.spec.nominal.model_copy(update={"offset": None}))


def _validated(task: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    checked = parse(type(task), {**dict(task), **values}) if values else None
    return {key: getattr(checked, key) for key in values}


def _built_in_base(task: Any) -> Any:
    """Returns the task's class if that is armrig's own, or else its nearest base class that is."""
    return next(kind for kind in type(task).__mro__ if kind.__module__.startswith(f"{__package__}."))
