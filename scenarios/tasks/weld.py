"""Playing a command sequence among obstacles, evaluated with the simulator's geometry and not the planner's."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array
from ...assets.shapes import Shape, ball, box, rod
from ...assets.urdf import Link, urdf_text
from ...controllers.planning.commands.obstacles import AnyObstacle, Box, Capsule, Obstacle, Workpiece
from ...controllers.planning.commands.playback import CommandSequence
from ...sim.errors import InputError
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Length
from ...sim.physics.scene.scene import Scene
from ...sim.signals import Channel
from .lock import fixture
from .task import Metrics, Setup, Task, Verdict
from .truth import Truth

# The simulator is not asked about gaps wider than this, m: every stave of the workpiece would answer.
LOOKOUT = 0.01
_SAMPLES_A_COMMAND = 8
_ERRORS = ("target_error", "deviation_after", "deviation_between")


def _shapes(obstacle: Obstacle) -> list[Shape]:
    if isinstance(obstacle, Box):
        return [box(obstacle.centre, tuple(obstacle.size), "blue")]
    if isinstance(obstacle, Capsule):
        ends = [obstacle.start] if obstacle.end is None else [obstacle.start, obstacle.end]
        shapes = [ball(end, obstacle.radius, "blue") for end in ends]
        if np.ptp(ends, axis=0).any():
            shapes.append(rod(ends[0], ends[-1], obstacle.radius, "blue"))
        return shapes
    return []


class Weld(Task):
    """Succeeds if the arm touches nothing, and the true tip is where the plan is meant to put it."""

    obstacles: list[AnyObstacle] = parameter([], "a list of [obstacles](#obstacles)")
    floor: Length | None = parameter(0, "the floor's height, m; null for none")
    tolerance: Length = parameter(
        0.0005, "the tip's allowed error after a command, at a target or seam, m", gt=0
    )
    tolerance_between: Length = parameter(
        0.001, "the tip's allowed distance from a seam during commands, m", gt=0
    )

    channels: ClassVar = {"clearance": Channel("m")}
    traces_bodies = False
    metric_units: ClassVar = {
        "commands": "",
        "min_clearance": "m",
        **dict.fromkeys(_ERRORS, "m"),
        **{f"planned_{name}": "m" for name in _ERRORS},
        "seam_commands": "",
        **dict.fromkeys(("seam_length", "unreached_length", "free_direction_gain"), "m"),
    }
    headline_metrics = ("commands", "min_clearance", *_ERRORS)

    @property
    def plan(self) -> CommandSequence:
        assert isinstance(self.setup.reference, CommandSequence)
        return self.setup.reference

    def check(self, setup: Setup) -> None:
        if not isinstance(setup.reference, CommandSequence):
            raise InputError("it judges command sequences; use a reference of type reach, follow or commands")

    def brief(self) -> Mapping[str, Any]:
        return {"obstacles": self.obstacles, "floor": self.floor}

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        shapes = [shape for obstacle in self.obstacles for shape in _shapes(obstacle)]
        if self.floor is not None:
            shapes.append(box((0, 0, self.floor - 0.01), (1.4, 1.4, 0.02), "white"))
        bodies = {"cell": {"urdf_text": urdf_text("cell", [Link("cell", shapes=shapes)])}}
        if any(isinstance(obstacle, Workpiece) for obstacle in self.obstacles):
            bodies["workpiece"] = fixture("workpiece")
        return bodies

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        return {"clearance": min(scene.distance_to_arm(name, LOOKOUT) for name in scene)}

    def evaluate(self, truth: Truth) -> Verdict:
        plan, t = self.plan, truth.history("t")
        swept = plan.lattice.robot.fk(plan.lattice.swept(plan.path, _SAMPLES_A_COMMAND))[:, :3, 3]
        planned = self._errors(np.arange(len(swept)) * plan.seconds / _SAMPLES_A_COMMAND, swept)
        clearance = float(truth.history("clearance").min())
        metrics: Metrics = {"commands": len(plan.path) - 1, "min_clearance": clearance}
        metrics |= {**plan.figures, **{f"planned_{name}": value for name, value in planned.items()}}
        if plan.seam:
            metrics["seam_commands"] = plan.seam.last - plan.seam.first
        if clearance <= 0 or truth.hardest_force > 0:
            return Verdict(False, "collided", metrics)
        if t[-1] < plan.end:
            return Verdict(False, "unfinished", metrics)
        played = self._errors(t, truth.history("tcp_pose")[:, :3])
        bounds = {"deviation_between": self.tolerance_between}
        good = all(error <= bounds.get(name, self.tolerance) for name, error in played.items())
        return Verdict(good, "welded" if good else "strayed", metrics | played)

    def _errors(self, t: Array, tips: Array) -> dict[str, float]:
        """The largest distances, m, from the plan's targets and seam, of a tip that is at (N, 3) at the times t."""
        plan, errors = self.plan, {}
        command_ends = np.arange(len(plan.path)) * plan.seconds
        after = np.column_stack([np.interp(command_ends, t, axis) for axis in tips.T])
        after[-1] = tips[-1]  # the last command has had time to settle
        if plan.stops:
            errors["target_error"] = max(float(np.linalg.norm(after[at] - point)) for at, point in plan.stops)
        if plan.seam:
            first, last, curve = plan.seam
            errors["deviation_after"] = float(curve.distance(after[first : last + 1]).max())
            during = tips[(t >= command_ends[first]) & (t <= command_ends[last])]
            # A very short seam can lie between two ticks.
            between = during if len(during) else after[first : last + 1]
            errors["deviation_between"] = float(curve.distance(between).max())
        return errors
