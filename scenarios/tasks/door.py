"""Opening a hinged door by its handle."""

from collections.abc import Mapping, Sequence
from math import pi
from typing import Any, ClassVar, Self

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.door import HANDLE_STANDOFF, HANDLE_WIDTH, door_urdf
from ...controllers.door import STANDOFF
from ...sim.errors import bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Angles, Force, Length, Position, Torque
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from ...sim.trace import Trace
from .claims import CLAIM_UNITS, claim_metrics
from .placing import starting_at
from .ranges import Draw
from .task import Setup, Task, Verdict
from .truth import Truth

_HINGE_DOUBT = 0.05  # in an episode, on each axis


class DoorTask(Task):
    """Succeeds if the door is touched, and ends open by `angle`, with the true forces under their limits."""

    position: Position = parameter((0.8, 0.1, 0.35), "the hinge's position, level with the handle, m")
    rpy: Angles = parameter(
        (0, 0, 0), "the frame's orientation: z is the hinge; the shut door lies along y, facing −x"
    )
    radius: Length = parameter(0.4, "hinge-to-handle distance along the door, m", ge=0.1)
    hinge_error: Position = parameter((0, 0, 0), "reported minus true hinge position, base axes, m")
    handle_error: Position = parameter((0, 0, 0), "the same for the handle")
    friction: Torque = parameter(1.0, "the hinge's friction torque, N·m", ge=0)
    angle: Angle = parameter("60 deg", "the opening angle to reach, rad", gt=0, le=1.75)
    force_limit: Force = parameter(60, "the largest force allowed on the tool, N", gt=0)
    cross_force_limit: Force = parameter(20, "the largest force allowed across the handle's motion, N", gt=0)

    success_outcome = "opened"
    metric_units: ClassVar[Mapping[str, str]] = {
        "peak_cross_force": "N",
        **CLAIM_UNITS,
    }
    headline_metrics: ClassVar[tuple[str, ...]] = ("door.hinge", "peak_cross_force", "peak_force")

    unused_ranges = ("yaw_error",)
    env_defaults: ClassVar = {"scenario": "ur5-door", "duration": 20, "randomize": {"pose_error": 0.003}}
    redrawn = ("friction", "hinge_error", "handle_error")
    action_axes = 6
    uses_gripper = True
    action_speed = 0.15
    action_damping = (1500.0, 60.0)

    _told: Mapping[str, Any]
    _before: tuple[float, float] | None = None

    def handle(self, angle: float) -> Array:
        """The TCP's pose on the handle at this hinge angle: z points at the door, and x along the hinge."""
        on_door = transform((-HANDLE_STANDOFF, self.radius, 0), (0, pi / 2, 0))
        return transform(self.position, self.rpy) @ transform(rpy=(0, 0, angle)) @ on_door

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        door = {
            "urdf_text": door_urdf(self.radius),
            "position": self.position,
            "rpy": self.rpy,
            "friction": 0.8,
            "stiffness": 5e4,
            "damping": 100,
            "joints": {"hinge": {"friction": self.friction, "spring": 2, "damping": 0.5}},
        }
        return {"door": door}

    def check(self, setup: Setup) -> None:
        hinge = self._setting.bodies["door"].joints.get("hinge")
        if hinge and hinge.start >= self.angle:
            raise bad_value(
                "angle", "'scene' starts the door already this far open; raise it, or lower that start"
            )

    def brief(self) -> Mapping[str, Any]:
        return {
            "handle_pose": transform(self.handle_error) @ self.handle(0),
            "handle_width": HANDLE_WIDTH,
            "hinge_position": self.position + self.hinge_error,
            "hinge_axis": transform(rpy=self.rpy)[:3, 2],
            "angle": self.angle,
            "force_limit": self.force_limit,
            "cross_force_limit": self.cross_force_limit,
        }

    def focus(self) -> Sequence[Sequence[float]]:
        return [self.position.tolist(), *(self.handle(angle)[:3, 3].tolist() for angle in (0, self.angle))]

    def cross_force(self, angle: Any, force: Array) -> Any:
        """The size of the part of a force, (…, 3), that is across the handle's motion at a hinge angle, (…)."""
        heading = angle + np.arctan2(self.radius, -HANDLE_STANDOFF)
        x, y, z = (force @ self.scene["door"].pose[:3, :3]).T
        return np.hypot(x * np.cos(heading) + y * np.sin(heading), z)

    def done(self, truth: Truth) -> bool:
        touched = truth["door.peak_force"] > 0  # a tilted door can fall open
        return touched and truth["door.hinge"] >= self.angle and truth.hardest_force < self.force_limit

    def judge(self, trace: Trace, truth: Truth, claim: str | None) -> Verdict:
        success, outcome, *_ = super().judge(trace, truth, claim)
        if truth["door.hinge"] >= self.angle and not truth["door.peak_force"]:
            outcome = "untouched"
        across = float(self.cross_force(trace["door.hinge"], trace["door.force"]).max())
        if across >= self.cross_force_limit or truth.hardest_force >= self.force_limit:
            success, outcome = False, "too_much_force"
        metrics = {
            "peak_cross_force": across,
            **claim_metrics(claim, self.success_outcome, success),
        }
        return Verdict(success, outcome, metrics)

    def most_force(self) -> float:
        return self.force_limit

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        """It starts in front of the told handle."""
        task = self.changed(
            hinge_error=rng.uniform(-_HINGE_DOUBT, _HINGE_DOUBT, 3),
            handle_error=draw.pose_error,
            friction=self.friction if draw.friction is None else draw.friction,
        )
        task._told, task._before = task.brief(), None
        task._setup = starting_at(self.setup, task._told["handle_pose"] @ transform((0, 0, -STANDOFF)))
        return task

    def observe(self, state: State, tip: Array) -> Array:
        """The move to where the shut handle is told, in 0.1 m and 1 rad; and to the told hinge, in 0.4 m."""
        move = pose_error(self._told["handle_pose"], self.setup.model.fk(state.q))
        return np.concatenate([move[:3] / 0.1, move[3:], (self._told["hinge_position"] - tip) / 0.4])

    def reward(self, truth: Truth) -> Mapping[str, float]:
        """Progress to the handle, in 20 mm, and of the door, 20 in all; and a cost for force across the motion."""
        angle = truth["door.hinge"]
        gap = float(np.linalg.norm(self.handle(angle)[:3, 3] - truth["tcp_pose"][:3]))
        (last_gap, last_angle), self._before = self._before or (gap, angle), (gap, angle)
        return {
            "approach": (last_gap - gap) / 0.02,
            "open": 20 * (angle - last_angle) / self.angle,
            "cross_force": -0.1
            * (self.cross_force(angle, truth["door.force"]) / self.cross_force_limit) ** 2,
        }
