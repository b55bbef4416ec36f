"""What every task offers."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ...sim.input.parameters import Spec
from ...sim.model import Robot
from ...sim.physics.world import World
from ...sim.recording import Recording
from ...sim.sensors.force_torque import SensorSpec
from ...sim.signals import Scene, State
from ...sim.trace import Trace
from .ranges import Draw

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
    """The `task` section of a scenario. This base is the task `none`: an empty world and nothing to judge.

    Runs and sweeps ask for `brief`, `build` and `judge`. An environment asks for the methods after those too.
    """

    type: str
    # The unit of each metric that `judge` gives.
    metric_units: ClassVar[Mapping[str, str]] = {}
    # Those that the command line prints.
    headline_metrics: ClassVar[tuple[str, ...]] = ("max_joint_error", "max_tip_error", "peak_force")
    # The names of the files that a verdict may add to the run's folder.
    file_names: ClassVar[tuple[str, ...]] = ()
    # The keys that its scene's `reset` cannot change; None if the scene cannot be used again at all.
    shaped_by: ClassVar[tuple[str, ...] | None] = ()

    # Its environment's defaults for the keywords of `gymnasium.make`.
    env_defaults: ClassVar[Mapping[str, Any]] = {}
    # The TCP speed, m/s, of a full action.
    action_speed: ClassVar[float] = 0.1
    # Whether an episode ends as soon as the task is done. If not, success is judged at the time limit.
    ends_on_success: ClassVar[bool] = True
    # Whether actions keep the tool's orientation as it starts, rather than as the reference has it.
    upright: ClassVar[bool] = False

    _setup: Setup

    @property
    def setup(self) -> Setup:
        return self._setup

    def within(self, setup: Setup) -> Self:
        """A copy that knows its experiment."""
        self.check(setup)
        task = self.model_copy()
        task._setup = setup
        return task

    def check(self, setup: Setup) -> None:
        """Raises InputError, before the run, if the task cannot be done in this experiment."""

    def brief(self) -> Mapping[str, Any]:
        """What the controller is told. Never the truth itself."""
        return {}

    def build(self, world: World) -> Scene:
        """Puts the task's bodies into the world."""
        return Scene()

    def builder(self) -> Callable[[World], Scene] | None:
        """`build`, if there is anything to build."""
        return None if type(self).build is Task.build else self.build

    def fits(self, other: "Task") -> bool:
        """Whether the scene that `other` built will serve, once it is reset."""
        if type(other) is not type(self) or self.shaped_by is None:
            return False
        return other.model_dump(include=set(self.shaped_by)) == self.model_dump(include=set(self.shaped_by))

    def judge(self, trace: Trace, peak_force: float, claim: str | None) -> Verdict:
        """The verdict from the true signals. `claim` is the controller's own outcome, if it named one."""
        return Verdict(True, claim or "completed", {})

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        """A copy for one episode, with what was drawn for it. Its `setup` may have another start and reference."""
        return self.model_copy()

    def observe(self, state: State, tip: Array) -> Array:
        """This task's part of the observation, of order 1: only from the sensors and from what is told."""
        raise NotImplementedError

    def assess(self, log: Recording, tick: int, tip: Array) -> Assessment:
        """`tip` is the TCP's true position. It is called once at the reset, and once after each step."""
        raise NotImplementedError

    def expert_velocity(self, state: State, tip: Array) -> Array:
        """The TCP velocity, (3,), that a scripted expert wants. `state.period` is the env's step."""
        raise NotImplementedError

    def marker(self, t: float) -> Array | None:
        """A point to mark in an environment's pictures."""
        return None
