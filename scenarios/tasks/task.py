"""What every task offers."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ...sim.input.parameters import Spec, parse
from ...sim.model import Robot
from ...sim.model.rotations import pose_error
from ...sim.physics.scene.scene import Scene, SceneDescription, Script
from ...sim.physics.scene.spec import BodySpec
from ...sim.recording import Recording
from ...sim.sensors.force_torque import SensorSpec
from ...sim.signals import Channel, State
from ...sim.trace import Trace
from .blame import guarded
from .ranges import Draw
from .staging import Surroundings, beside, stage
from .truth import Truth

Metrics = dict[str, Any]
# The experts close an error at this rate, 1/s.
EXPERT_GAIN = 8.0


class Verdict(NamedTuple):
    success: bool
    outcome: str
    metrics: Metrics
    files: Mapping[str, str] = {}  # text for the run's folder, by file name


class Assessment(NamedTuple):
    """From the truth: whether the task is done, the dense reward's terms, and what goes into `info`."""

    success: bool
    terms: dict[str, float]
    truth: dict[str, Any]


class Setup(NamedTuple):
    """The rest of the experiment: the plant's truth, the controller's belief, and what it is to follow."""

    robot: Robot
    model: Robot
    start: Array
    reference: Trajectory
    sensor: SensorSpec
    period: float
    ticks: int


class Task(Spec):
    """What a run is for. This base is the task `none`: it has no bodies and no success test.

    A task of your own declares its keys as annotated attributes, and writes any of `bodies`, `draw`, `brief`, `done`
    and `reward`. Runs, sweeps and environments all use those. It cannot be changed, except under names that start
    with an underscore.
    """

    type: str

    # The outcome of a run that is `done`.
    success_outcome: ClassVar[str] = "done"
    # The unit of each metric that `judge` gives, and the metrics that the command line prints.
    metric_units: ClassVar[Mapping[str, str]] = {}
    headline_metrics: ClassVar[tuple[str, ...]] = ("max_joint_error", "max_tip_error", "peak_force")
    # The names of the files that a verdict may add to the run's folder.
    file_names: ClassVar[tuple[str, ...]] = ()
    # Those that `signals` gives.
    channels: ClassVar[Mapping[str, Channel]] = {}
    # Whether its bodies get channels and metrics of their own, and substeps that catch an impact on them.
    traces_bodies: ClassVar[bool] = True

    # Its environment's defaults for the keywords of `gymnasium.make`.
    env_defaults: ClassVar[Mapping[str, Any]] = {}
    # The keys of `randomize` that its own `episode` leaves unused.
    unused_ranges: ClassVar[tuple[str, ...]] = ()
    # Its own dotted keys that `episode` may replace by what it draws.
    redrawn: ClassVar[tuple[str, ...]] = ()
    # Cartesian actions move the TCP along 3 axes, or turn it too, on 6. With a gripper, one more value sets its width.
    action_axes: ClassVar[int] = 3
    uses_gripper: ClassVar[bool] = False
    # The TCP's speed, m/s, and its rate of turn, rad/s, under a full action.
    action_speed: ClassVar[float] = 0.1
    action_turn_speed: ClassVar[float] = 0.5
    # Of the admittance mode, N·s/m and N·m·s/rad. A stiff contact needs more.
    action_damping: ClassVar[tuple[float, float]] = (450.0, 20.0)
    # Whether an episode ends as soon as the task is done. If not, success is judged at the time limit.
    ends_on_success: ClassVar[bool] = True
    # Whether actions keep the tool's orientation as it starts, rather than as the reference has it.
    upright: ClassVar[bool] = False

    _setup: Setup
    _surroundings: Surroundings = Surroundings()
    _setting: SceneDescription = SceneDescription()
    _given: frozenset[str] = frozenset()

    # What a task says.

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        """Its own bodies, as under a scenario's `scene`, whose keys win for a body of the same name."""
        return {}

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        """Random values for some of its keys, in each run and episode. A key that the scenario gives stays."""
        return {}

    def brief(self) -> Mapping[str, Any]:
        """What the controller or the agent is told. Never the truth itself."""
        return {}

    def done(self, truth: Truth) -> bool:
        """Whether the task is done: asked at the end of a run, and after each step of an episode."""
        raise NotImplementedError

    def reward(self, truth: Truth) -> float | Mapping[str, float]:
        """For the step that has led here: a number, or terms by name. With it, the task is an environment."""
        raise NotImplementedError

    # What a task may say more exactly.

    def check(self, setup: Setup) -> None:
        """Raises InputError, before the run, if the task cannot be done in this experiment."""

    def judge(self, trace: Trace, truth: Truth, claim: str | None) -> Verdict:
        """The verdict on a run. `claim` is the controller's own outcome, if it named one."""
        if not self.says("done"):
            return Verdict(True, claim or "completed", {})
        if self.done(truth):
            return Verdict(True, self.success_outcome, {})
        return Verdict(False, claim if claim and claim != self.success_outcome else "not_done", {})

    def act(self, scene: Scene, t: float) -> None:
        """Applies forces of its own to the scene, for the physics step that starts at t."""

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        """The true value of each of its `channels` now."""
        return {}

    def pose(self, scene: Scene, values: Mapping[str, Any]) -> None:
        """For pictures: puts bodies that are not traced where one row of its channels has them."""

    def focus(self) -> Sequence[Sequence[float]]:
        """Points that a close-up picture should hold, in the base frame."""
        return ()

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        """A copy for one episode, with what was drawn for it. Its `setup` may have another start and reference."""
        return self.drawn(rng)

    def observe(self, state: State, tip: Array) -> Array:
        """This task's part of the observation, of order 1: only from the sensors and from what is told.

        Here: the TCP's move from its start (0.1 m, 1 rad), and then each number of the brief. A (4, 4) pose in it is
        given as the TCP's move to there.
        """
        model = self.setup.model
        pose, scale = model.fk(state.q), np.repeat([0.1, 1.0], 3)
        parts = [pose_error(pose, model.fk(self.setup.start)) / scale]
        for told in map(np.asarray, self.brief().values()):
            if told.dtype.kind in "biuf":
                parts.append(pose_error(told, pose) / scale if told.shape == (4, 4) else told.ravel())
        return np.concatenate(parts)

    def assess(self, truth: Truth, log: Recording) -> Assessment:
        """It is called once at the reset, and once after each step."""
        reward = self.reward(truth)
        terms = {
            name: float(term)
            for name, term in (reward if isinstance(reward, Mapping) else {"task": reward}).items()
        }
        return Assessment(self.says("done") and bool(self.done(truth)), terms, {"truth": dict(truth)})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        """The TCP's velocity, (3,), or twist, (6,), that a scripted expert wants. `state.period` is the env's step."""
        raise NotImplementedError

    def most_force(self) -> float | None:
        """The contact force that fails it, N, if any does. It is its environment's `force_limit` by default."""
        return None

    def marker(self, t: float) -> Array | None:
        """A point to mark in an environment's pictures."""
        return None

    # What it knows, and what the rest of armrig asks of it.

    @property
    def scene(self) -> Mapping[str, BodySpec]:
        """Every body as it starts: the scenario's and its own."""
        return {name: body.spec for name, body in self._setting.bodies.items()}

    @property
    def setup(self) -> Setup:
        return self._setup

    @property
    def setting(self) -> SceneDescription:
        """What its scene is made from."""
        hooks = (
            guarded(self, getattr(self, name)) if self.says(name) else None for name in Script._fields[1:]
        )
        return self._setting._replace(script=Script(self.channels, *hooks))

    def says(self, method: str) -> bool:
        """Whether its class has a method of that name of its own."""
        return getattr(type(self), method) is not getattr(Task, method)

    def among(self, surroundings: Surroundings, rng: np.random.Generator) -> Self:
        """A copy that has drawn its keys, and knows the scenario's bodies."""
        task = self.model_copy()
        task._surroundings, task._given = surroundings, frozenset(self.model_fields_set)
        return task.drawn(rng)

    def fixing(self, values: Mapping[str, Any]) -> Self:
        """A copy with these values, which will not be drawn."""
        if not values:
            return self
        checked = parse(type(self), {**dict(self), **values})
        task = self.model_copy(update={key: getattr(checked, key) for key in values})
        task._given = self._given | values.keys()
        return task

    def drawn(self, rng: np.random.Generator) -> Self:
        """A copy with new random values."""
        values = {key: value for key, value in self.draw(rng).items() if key not in self._given}
        checked = self.fixing(values)
        return self.changed(**{key: getattr(checked, key) for key in values})

    def changed(self, **values: Any) -> Self:
        """A copy with other values, which are not checked, and the bodies that go with them."""
        task = self.model_copy(update=values)
        file = getattr(sys.modules.get(type(self).__module__), "__file__", None)
        task._setting = stage(beside(file, task.bodies()), task._surroundings, task.traces_bodies)
        return task

    def within(self, setup: Setup) -> Self:
        """A copy that knows its experiment."""
        self.check(setup)
        task = self.model_copy()
        task._setup = setup
        return task
