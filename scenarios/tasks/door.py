"""Opening a hinged door by its handle."""

from collections.abc import Mapping, Sequence
from math import dist, pi
from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.door import HANDLE_STANDOFF, HANDLE_WIDTH, door_urdf
from ...controllers.door import STANDOFF
from ...sim.errors import bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Angles, Force, Length, Position, Torque
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from .lifecycle import CLAIM_UNITS
from .task import Setup, Task, Verdict
from .truth import Truth

_MAX_HINGE_ERROR = 0.05  # of the estimated hinge position in an episode, m on each axis


class DoorTask(Task):
    """Succeeds if the door is touched, and ends open by `angle`, with the true forces under their limits."""

    position: Position = parameter((0.8, 0.1, 0.35), "the hinge's position, level with the handle, m")
    rpy: Angles = parameter(
        (0, 0, 0), "the frame's orientation: z is the hinge; the shut door lies along y, facing −x"
    )
    radius: Length = parameter(0.4, "hinge-to-handle distance along the door, m", ge=0.1)
    hinge_error: Position = parameter((0, 0, 0), "reported minus true hinge position, base axes, m")
    handle_error: Position = parameter((0, 0, 0), "reported minus true handle position, base axes, m")
    friction: Torque = parameter(1.0, "the hinge's friction torque, N·m", ge=0)
    angle: Angle = parameter("60 deg", "the opening angle to reach, rad", gt=0, le=1.75)
    force_limit: Force = parameter(60, "the largest force allowed on the tool, N", gt=0)
    cross_force_limit: Force = parameter(20, "the largest force allowed across the handle's motion, N", gt=0)

    success_outcome = "opened"
    metric_units: ClassVar = {"peak_cross_force": "N", **CLAIM_UNITS}
    headline_metrics = ("door.hinge", "peak_cross_force", "peak_force")

    env_defaults: ClassVar = {"scenario": "ur5-door", "duration": 20, "randomize": {"pose_error": 0.003}}
    redrawn = ("friction", "hinge_error", "handle_error")
    action_axes = 6
    uses_gripper = True
    action_speed = 0.15
    action_damping = (1500.0, 60.0)

    _brief: Mapping[str, Any]
    _previous: tuple[float, float] | None = None  # the last step's distance to the handle and hinge angle
    _limits_cross_force: bool = True  # a setting of `evaluate`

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
        hinge = self.body_descriptions["door"].joints.get("hinge")
        if hinge and hinge.start >= self.angle:
            message = "'scene' starts the door already this far open; raise it, or lower that start"
            raise bad_value("angle", message)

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
        radial_angle = angle + np.arctan2(self.radius, -HANDLE_STANDOFF)
        x, y, z = (force @ self.scene["door"].pose[:3, :3]).T
        return np.hypot(x * np.cos(radial_angle) + y * np.sin(radial_angle), z)

    def done(self, truth: Truth) -> bool:
        touched = truth["door.peak_force"] > 0  # a tilted door can fall open
        return touched and truth["door.hinge"] >= self.angle and truth.hardest_force < self.force_limit

    def evaluate(self, truth: Truth) -> Verdict:
        success, outcome, *_ = super().evaluate(truth)
        if truth["door.hinge"] >= self.angle and not truth["door.peak_force"]:
            outcome = "untouched"
        across = 0.0
        if self._limits_cross_force:
            across = float(self.cross_force(truth.history("door.hinge"), truth.history("door.force")).max())
        if across >= self.cross_force_limit or truth.hardest_force >= self.force_limit:
            success, outcome = False, "too_much_force"
        return Verdict(success, outcome, {"peak_cross_force": across})

    def most_force(self) -> float:
        return self.force_limit

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        if not (sampled := self.sampled):
            return {}
        return {
            "hinge_error": rng.uniform(-_MAX_HINGE_ERROR, _MAX_HINGE_ERROR, 3),
            "handle_error": sampled.pose_error,
            "friction": sampled.friction_or(self.friction),
        }

    def start_episode(self, rng: np.random.Generator) -> Setup:
        """The tool starts in front of the estimated handle. Cross force only costs reward."""
        self._brief, self._limits_cross_force = self.brief(), False
        return self.setup.starting_at(self._brief["handle_pose"] @ transform((0, 0, -STANDOFF)))

    def observe(self, state: State, tip: Array) -> Array:
        """The displacements to the estimated shut handle (per 0.1 m and 1 rad) and hinge (per 0.4 m)."""
        move = pose_error(self._brief["handle_pose"], self.setup.model.fk(state.q))
        return np.concatenate([move[:3] / 0.1, move[3:], (self._brief["hinge_position"] - tip) / 0.4])

    def reward(self, truth: Truth) -> Mapping[str, float]:
        """Pays 1 per 20 mm towards the handle and 20 for the whole opening, and charges for cross force."""
        angle = truth["door.hinge"]
        gap = dist(self.handle(angle)[:3, 3], truth["tcp_pose"][:3])
        (last_gap, last_angle), self._previous = self._previous or (gap, angle), (gap, angle)
        across = self.cross_force(angle, truth["door.force"]) / self.cross_force_limit
        approach, opening = (last_gap - gap) / 0.02, 20 * (angle - last_angle) / self.angle
        return {"approach": approach, "open": opening, "cross_force": -0.1 * across**2}
