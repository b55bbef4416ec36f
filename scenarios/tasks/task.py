"""What every task offers."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

from ...controllers.planning.reference import Trajectory
from ...sim.input.parameters import Spec
from ...sim.model import Robot
from ...sim.physics.world import World
from ...sim.sensors.force_torque import SensorSpec
from ...sim.signals import Scene
from ...sim.trace import Trace

Metrics = dict[str, Any]


class Verdict(NamedTuple):
    success: bool
    outcome: str
    metrics: Metrics
    files: Mapping[str, str] = {}  # text for the run's folder, by file name


class Setup(NamedTuple):
    """The rest of the experiment: the plant's truth, the controller's belief, and what it is to follow."""

    robot: Robot
    model: Robot
    reference: Trajectory
    sensor: SensorSpec
    period: float


class Task(Spec):
    """The `task` section of a scenario. This base is the task `none`: an empty world and nothing to judge."""

    type: str
    # The unit of each metric that `judge` gives.
    metric_units: ClassVar[Mapping[str, str]] = {}
    # Those that the command line prints.
    headline_metrics: ClassVar[tuple[str, ...]] = ("max_joint_error", "max_tip_error", "peak_force")
    # The names of the files that a verdict may add to the run's folder.
    file_names: ClassVar[tuple[str, ...]] = ()
    _setup: Setup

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

    def judge(self, trace: Trace, peak_force: float, claim: str | None) -> Verdict:
        """The verdict from the true signals. `claim` is the controller's own outcome, if it named one."""
        return Verdict(True, claim or "completed", {})
