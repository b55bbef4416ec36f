"""Opening or closing a twist-lock that sits in a corner casting."""

from collections.abc import Mapping
from itertools import product
from math import cos, pi, radians
from typing import Any, ClassVar, Literal, Self

import numpy as np

from ...assets.frames import Array, rpy_of, transform
from ...assets.tables.twistlock import KNOB_HEIGHT, KNOB_RADIUS, LEVER_RADIUS, TRAVEL
from ...controllers.twistlock.approach import postures
from ...controllers.twistlock.controller import TwistLock
from ...controllers.twistlock.lever import Lever
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Force, Position, Stiffness, Torque
from ...sim.physics.scene.scene import Scene
from ...sim.recording import Recording
from ...sim.signals import Channel, State
from ...sim.trace import Trace
from .claims import CLAIM_UNITS, claim_metrics
from .lock import SHAFT, SURFACE, fixture, lock
from .mounting import PoseError, Sway, Tilt, mounted
from .ranges import Draw
from .task import Assessment, Setup, Task, Verdict
from .truth import Truth

ANGLE_TOLERANCE = radians(1)
_MOST_TILT = radians(5)  # of the socket, on an arm with too few joints to hold it upright
_RUST_WIDTH = radians(3)
_HOVER = 0.027  # of the socket's mouth over the told knob's centre, at an episode's start
_SEATED = 0.006  # of the knob's centre over the mouth, when it is well inside


class TwistLockTask(Task):
    """Succeeds if the true shaft angle ends within 1° of the goal's stop, with the true force under the limit."""

    goal: Literal["open", "close"] = parameter("open", "which way to turn the lock")
    friction: Torque = parameter(2.0, "the shaft's friction torque, N·m", ge=0)
    pose_error: PoseError = parameter({}, "the error in the reported pose")
    jam_at: Angle | None = parameter(None, "the shaft angle at which it jams, rad", ge=0, le=TRAVEL)
    jam_torque: Torque = parameter(100, "the friction over the next 3°, N·m", ge=0)
    force_limit: Force = parameter(60, "the largest force allowed on the tool, N", gt=0)
    position: Position = parameter(
        (0.64, 0.05, -0.03), "where the shaft's axis meets the casting's top face, m"
    )
    yaw: Angle = parameter("135 deg", "the lever's direction when locked, rad")
    tilt: Tilt = parameter((0, 0), "rotations about base x, then y, after `yaw`; [180 deg, 0] is upside down")
    sway: Sway = parameter({}, "the container's swinging")
    stiffness: Stiffness = parameter(SURFACE["stiffness"], "stiffness per contact point, N/m", gt=0)

    metric_units: ClassVar[Mapping[str, str]] = {
        "lock_angle": "rad",
        "lock_angle_error": "rad",
        **CLAIM_UNITS,
    }
    headline_metrics: ClassVar[tuple[str, ...]] = ("lock_angle", "lock_angle_error", "peak_force")
    traces_bodies = False

    env_defaults: ClassVar = {
        "scenario": "twistlock-open",
        "action_mode": "admittance",
        "duration": 20,
        "randomize": {"pose_error": 0.005, "yaw_error": "3 deg", "friction": [1, 5]},
    }
    redrawn = ("friction", "pose_error.position", "pose_error.yaw")
    upright = True

    _told: Mapping[str, Any]
    _lever: Lever
    _expert: TwistLock | None
    _gap: float | None
    _left: float

    @property
    def first_angle(self) -> float:
        return 0.0 if self.goal == "open" else TRAVEL

    @property
    def last_angle(self) -> float:
        return TRAVEL - self.first_angle

    @property
    def _success(self) -> str:
        return "opened" if self.goal == "open" else "closed"

    def lever_pose(self, angle: float) -> Array:
        """The truth at this shaft angle, without sway, (4, 4): at the knob's centre, with x away from the shaft."""
        return mounted(self.position, self.yaw + angle, self.tilt) @ transform((LEVER_RADIUS, 0, KNOB_HEIGHT))

    def check(self, setup: Setup) -> None:
        """The socket must get over the knob and on to it, facing it, all along the lever's swing."""
        if abs(self._setting.bodies["lock"].joints[SHAFT].start - self.last_angle) <= ANGLE_TOLERANCE:
            raise bad_value(
                "goal",
                f"'scene' starts the lock already {self._success}; choose the other goal, or another start",
            )
        robot, q = setup.robot, setup.start
        lever, tool = Lever({**self.brief(), "lever_pose": self.lever_pose(self.first_angle)}), robot.fk(q)
        for angle, height in product(np.linspace(0, TRAVEL, 4), (_HOVER, -_SEATED)):
            pose = lever.over(angle, height, tool)
            spun = (robot.inverse.nearest(pose @ transform(rpy=(0, 0, spin)), q) for spin in (0, pi))
            reached = next((solutions[0] for solutions in spun if len(solutions)), None)
            if reached is None or robot.fk(q := reached)[:3, 2].dot(pose[:3, 2]) < cos(_MOST_TILT):
                x, y, z = pose[:3, 3]
                raise bad_value(
                    "position",
                    f"the lever is out of reach: {robot.name} cannot point its tool at the knob from "
                    f"({x:z.3f}, {y:z.3f}, {z:z.3f}) m, within its joints' limits. "
                    "Move the lock or the arm's 'base'",
                )

    def brief(self) -> Mapping[str, Any]:
        return {
            **self.sway.sighted("lever_pose", self.pose_error.told(self.lever_pose(self.first_angle))),
            "lever_radius": LEVER_RADIUS,
            "turn": self.last_angle - self.first_angle,
            "force_limit": self.force_limit,
            "success": self._success,
        }

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        rpy = rpy_of(mounted(self.position, self.yaw, self.tilt)) if self.tilt.any() else (0, 0, self.yaw)
        placed = {**SURFACE, "position": self.position, "rpy": rpy, "stiffness": self.stiffness}
        placed["motion"] = self.sway.motion
        return {
            # All are bolted together with the cone clear of the casting, so looking for contact only costs time.
            "lock": {**lock(self.first_angle, self.friction), **placed, "ignore": ["casting", "stand"]},
            **{name: {**fixture(name), **placed} for name in ("casting", "stand")},
        }

    def act(self, scene: Scene, t: float) -> None:
        if self.jam_at is not None:
            shaft = scene["lock"].joints[SHAFT]
            past = (shaft.position - self.jam_at) * (1 if self.goal == "open" else -1)
            shaft.set_friction(self.jam_torque if 0 <= past <= _RUST_WIDTH else shaft.law.friction)

    @property
    def channels(self) -> Mapping[str, Channel]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return {"lock_angle": Channel("rad")} | (
            {"sway": Channel("m", "base")} if self.sway.amplitude.any() else {}
        )

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        values: dict[str, Any] = {"lock_angle": scene["lock"].joints[SHAFT].position}
        if self.sway.amplitude.any():
            values["sway"] = np.subtract(scene["casting"].pose()[:3], self.position)
        return values

    def pose(self, scene: Scene, values: Mapping[str, Any]) -> None:
        scene["lock"].joints[SHAFT].place(values["lock_angle"])
        if "sway" in values:
            for name in self.bodies():
                scene[name].place([*(self.position + values["sway"]), *scene[name].pose()[3:]])

    def focus(self) -> list[list[float]]:
        mount = mounted(self.position, self.yaw, self.tilt)
        return [(mount @ (0, 0, height, 1))[:3].tolist() for height in (-0.06, 0.22)]

    def judge(self, trace: Trace, truth: Truth, claim: str | None) -> Verdict:
        angle = float(trace["lock_angle"][-1])
        error = abs(angle - self.last_angle)
        turned, gentle = error <= ANGLE_TOLERANCE, truth.hardest_force < self.force_limit
        if turned:
            outcome = self._success if gentle else "too_much_force"
        else:
            outcome = (
                claim
                if claim in ("jammed", "not_found", "lost", "timeout", "too_much_force")
                else "not_turned"
            )
        metrics = {
            "lock_angle": angle,
            "lock_angle_error": error,
            **claim_metrics(claim, self._success, turned and gentle),
        }
        return Verdict(turned and gentle, outcome, metrics)

    def most_force(self) -> float:
        return self.force_limit

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        """It starts over the told knob."""
        changes = {
            "pose_error": self.pose_error.model_copy(
                update={"position": draw.pose_error, "yaw": draw.yaw_error}
            ),
            "friction": self.friction if draw.friction is None else draw.friction,
        }
        task, robot, start = self.changed(**changes), self.setup.model, self.setup.start
        task._told, task._expert, task._gap, task._left = task.brief(), None, None, TRAVEL
        task._lever = Lever(task._told)
        if (posture := next(postures(robot, task._lever, start, _HOVER), None)) is None:
            raise InputError(f"{robot.name} cannot reach the lever; move the task's 'position'")
        task._setup = self.setup._replace(start=posture)
        return task

    def observe(self, state: State, tip: Array) -> Array:
        """By what is told: the tangent, along base x and y after `tilt`; the way out and up from the arc; the turn."""
        lever = self._lever
        if camera := self._told.get("camera"):
            tip = tip - (camera(state).pose[:3, 3] - lever.start)
        x, y, height = (tip - lever.pivot) @ lever.axes
        turned = lever.sense * np.arctan2(y, x)
        forward = lever.forward(turned) @ transform(rpy=(*self.tilt, 0))[:3, :2]
        return np.array([*forward, (np.hypot(x, y) - lever.radius) / 0.01, height / 0.01, turned / 0.5])

    def assess(self, truth: Truth, log: Recording) -> Assessment:
        angle, tip = truth["lock_angle"], truth["tcp_pose"][:3]
        seated = (self.lever_pose(angle) @ (0, 0, -_SEATED, 1))[:3] + truth.get("sway", 0)
        gap = float(np.linalg.norm(seated - tip))
        left = abs(self.last_angle - angle)
        terms = {"approach": ((self._gap or gap) - gap) / 0.01, "turn": 20 * (self._left - left) / TRAVEL}
        self._gap, self._left = gap, left
        return Assessment(left <= ANGLE_TOLERANCE, terms, {"lock_angle": angle, "distance": gap})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        if self._expert is None:
            self._expert = TwistLock(
                self.setup.model, self._told, height_doubt=_HOVER - KNOB_RADIUS, damping=600, speed=0.06
            )
            self._expert.start(state)
        return self._expert.advice()[:3]
