"""What every task offers."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from ...sim.parameters import Spec
from ...sim.physics.world import World
from ...sim.signals import Scene
from ...sim.trace import Trace

Metrics = dict[str, Any]


class Verdict(NamedTuple):
    success: bool
    outcome: str
    metrics: Metrics


class Task(Spec):
    """The `task` section of a scenario. This base is the task `none`: an empty world and nothing to judge."""

    type: str
    # The unit of each metric that `judge` gives.
    metric_units: ClassVar[Mapping[str, str]] = {}
    # Those that the command line prints.
    headline_metrics: ClassVar[tuple[str, ...]] = ("max_joint_error", "max_tip_error", "peak_force")

    def brief(self) -> Mapping[str, Any]:
        """What the controller is told. Never the truth itself."""
        return {}

    def build(self, world: World) -> Scene:
        """Puts the task's bodies into the world."""
        return Scene()

    def judge(self, trace: Trace, peak_force: float, claim: str | None) -> Verdict:
        """The verdict from the true signals. `claim` is the controller's own outcome, if it named one."""
        return Verdict(True, claim or "completed", {})
