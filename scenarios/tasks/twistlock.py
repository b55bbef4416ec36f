"""Opening or closing a twist-lock that sits in a corner casting."""

from collections.abc import Mapping
from itertools import product
from math import cos, degrees, pi, radians
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ...assets.frames import Array, rpy_of, transform
from ...assets.tables.tools import SOCKET_BORE
from ...assets.tables.twistlock import KNOB_HEIGHT, KNOB_RADIUS, LEVER_RADIUS, STEM_RADIUS, TRAVEL
from ...controllers.twistlock.approach import postures
from ...controllers.twistlock.controller import TwistLock
from ...controllers.twistlock.lever import Lever
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Force, Length, Position, Stiffness, Torque
from ...sim.physics.scene.scene import Scene
from ...sim.signals import Channel, State
from .lifecycle import CLAIM_UNITS
from .lock import SHAFT, SURFACE, fixture, lock
from .mounting import PoseError, Sway, Tilt, mounted
from .task import Setup, Task, Verdict
from .truth import Truth

ANGLE_TOLERANCE = radians(1)
_MOST_TILT = radians(5)  # of the socket, on an arm with too few joints to hold it upright
_CONTROLLER_FAILURES = ("jammed", "not_found", "lost", "timeout", "too_much_force")
_JAM_WIDTH = radians(3)
_MIN_PLAY = 0.0001  # of a knob that enters the bore freely, m
_ROUNDING = 1e-12
_HOVER = 0.027  # of the socket's mouth over the estimated knob's centre, at an episode's start
_SEATED = 0.006  # of the knob's centre over the mouth, when it is well inside


class TwistLockTask(Task):
    """Succeeds if the true shaft angle ends within 1° of the goal's stop, with the true force under the limit."""

    goal: Literal["open", "close"] = parameter("open", "which way to turn the lock")
    friction: Torque = parameter(2.0, "the shaft's friction torque, N·m", ge=0)
    pose_error: PoseError = parameter({}, "the error in the reported pose")
    jam_at: Angle | None = parameter(None, "the shaft angle at which it jams, rad", ge=0)
    jam_torque: Torque = parameter(100, "the friction over the next 3°, N·m", ge=0)
    force_limit: Force = parameter(60, "the largest force allowed on the tool, N", gt=0)
    position: Position = parameter(
        (0.64, 0.05, -0.03), "where the shaft's axis meets the casting's top face, m"
    )
    yaw: Angle = parameter("135 deg", "the lever's direction when locked, rad")
    tilt: Tilt = parameter((0, 0), "rotations about base x, then y, after `yaw`; [180 deg, 0] is upside down")
    sway: Sway = parameter({}, "the container's swinging")
    stiffness: Stiffness = parameter(SURFACE["stiffness"], "stiffness per contact point, N/m", gt=0)
    lever_radius: Length = parameter(
        LEVER_RADIUS, "from the shaft's axis to the knob's centre, m", ge=0.05, le=0.5
    )
    knob_radius: Length = parameter(KNOB_RADIUS, "the radius of the ball at the lever's end, m", gt=0)
    travel: Angle = parameter(TRAVEL, "the shaft's angle from stop to stop, 30° to 135°, rad")

    metric_units: ClassVar = {"lock_angle": "rad", "lock_angle_error": "rad", **CLAIM_UNITS}
    headline_metrics = ("lock_angle", "lock_angle_error", "peak_force")
    traces_bodies = False

    env_defaults: ClassVar = {
        "scenario": "twistlock-open",
        "duration": 20,
        "randomize": {"pose_error": 0.005, "yaw_error": "3 deg", "friction": [1, 5]},
    }
    redrawn = ("friction", "pose_error.position", "pose_error.yaw")
    upright = True

    _brief: Mapping[str, Any]
    _lever: Lever
    _expert: TwistLock | None = None
    _gap: float | None = None  # the TCP's distance from its seat on the knob, m
    _left: float | None = None  # the angle that remains to be turned, rad
    _limits_force: bool = True  # a setting of `evaluate`

    @model_validator(mode="after")
    def _fits_the_socket_and_the_stops(self) -> Self:
        largest = SOCKET_BORE - _MIN_PLAY
        if not STEM_RADIUS < self.knob_radius <= largest + _ROUNDING:
            raise bad_value(
                "knob_radius",
                f"the socket cannot hold a knob of radius {1000 * self.knob_radius:g} mm. The knob must be wider than "
                f"its stem and fit the bore: give more than {1000 * STEM_RADIUS:g} mm, up to {1000 * largest:g} mm",
            )
        if not radians(30) - _ROUNDING <= self.travel <= radians(135) + _ROUNDING:
            raise bad_value("travel", f"it is {degrees(self.travel):g} deg; give 30 deg to 135 deg")
        if self.jam_at is not None and self.jam_at > self.travel:
            raise bad_value(
                "jam_at", f"it is past the stop; give at most 'travel', {degrees(self.travel):g} deg"
            )
        return self

    @property
    def first_angle(self) -> float:
        return 0.0 if self.goal == "open" else self.travel

    @property
    def last_angle(self) -> float:
        return self.travel - self.first_angle

    @property
    def success_outcome(self) -> str:  # pyright: ignore[reportIncompatibleVariableOverride]
        return "opened" if self.goal == "open" else "closed"

    def lever_pose(self, angle: float) -> Array:
        """Returns the true pose, (4, 4), of the knob's centre at this shaft angle, without sway. x points outwards."""
        return mounted(self.position, self.yaw + angle, self.tilt) @ transform(
            (self.lever_radius, 0, KNOB_HEIGHT)
        )

    def check(self, setup: Setup) -> None:
        """The socket must get over the knob and on to it, facing it, all along the lever's swing."""
        if abs(self.body_descriptions["lock"].joints[SHAFT].start - self.last_angle) <= ANGLE_TOLERANCE:
            raise bad_value(
                "goal",
                f"'scene' starts the lock already {self.success_outcome}; choose the other goal, or another start",
            )
        robot, q = setup.robot, setup.start
        lever, tool = Lever({**self.brief(), "lever_pose": self.lever_pose(self.first_angle)}), robot.fk(q)
        for angle, height in product(np.linspace(0, self.travel, 4), (_HOVER, -_SEATED)):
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
        estimate = self.pose_error.estimate(self.lever_pose(self.first_angle))
        return {
            **self.sway.brief_entries("lever_pose", estimate),
            "lever_radius": self.lever_radius,
            "knob_radius": self.knob_radius,
            "knob_height": KNOB_HEIGHT,
            "turn": self.last_angle - self.first_angle,
            "force_limit": self.force_limit,
            "success": self.success_outcome,
        }

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        rpy = rpy_of(mounted(self.position, self.yaw, self.tilt)) if self.tilt.any() else (0, 0, self.yaw)
        placed = {**SURFACE, "position": self.position, "rpy": rpy, "stiffness": self.stiffness}
        placed["motion"] = self.sway.motion
        sizes = {"lever_radius": self.lever_radius, "knob_radius": self.knob_radius, "travel": self.travel}
        return {
            # All are bolted together with the cone clear of the casting, so looking for contact only costs time.
            "lock": {
                **lock(self.first_angle, self.friction, **sizes),
                **placed,
                "ignore": ["casting", "stand"],
            },
            **{name: {**fixture(name), **placed} for name in ("casting", "stand")},
        }

    def act(self, scene: Scene, t: float) -> None:
        if self.jam_at is not None:
            shaft = scene["lock"].joints[SHAFT]
            past = (shaft.position - self.jam_at) * (1 if self.goal == "open" else -1)
            shaft.set_friction(self.jam_torque if 0 <= past <= _JAM_WIDTH else shaft.law.friction)

    @property
    def channels(self) -> Mapping[str, Channel]:  # pyright: ignore[reportIncompatibleVariableOverride]
        sway = {"sway": Channel("m", "base")} if self.sway.amplitude.any() else {}
        return {"lock_angle": Channel("rad"), **sway}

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

    def evaluate(self, truth: Truth) -> Verdict:
        angle, claim = truth["lock_angle"], truth.controller_outcome
        error = abs(angle - self.last_angle)
        if not error <= ANGLE_TOLERANCE:
            outcome = claim if claim in _CONTROLLER_FAILURES else "not_turned"
        elif self._limits_force and truth.hardest_force >= self.force_limit:
            outcome = "too_much_force"
        else:
            outcome = self.success_outcome
        metrics = {"lock_angle": angle, "lock_angle_error": error}
        return Verdict(outcome == self.success_outcome, outcome, metrics)

    def most_force(self) -> float:
        return self.force_limit

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        if not (sampled := self.sampled):
            return {}
        error = self.pose_error.model_copy(update={"position": sampled.pose_error, "yaw": sampled.yaw_error})
        return {"pose_error": error, "friction": sampled.friction_or(self.friction)}

    def start_episode(self, rng: np.random.Generator) -> Setup:
        """The socket starts over the estimated knob. Only the environment's own `force_limit` bounds the force."""
        self._brief, self._limits_force, robot = self.brief(), False, self.setup.model
        self._lever = Lever(self._brief)
        if (posture := next(postures(robot, self._lever, self.setup.start, _HOVER), None)) is None:
            raise InputError(f"{robot.name} cannot reach the lever; move the task's 'position'")
        return self.setup._replace(start=posture)

    def observe(self, state: State, tip: Array) -> Array:
        """By the estimated lever: the arc's tangent in x and y, the TCP's radial and axial offsets, and the turn."""
        lever = self._lever
        if camera := self._brief.get("camera"):
            tip = tip - (camera(state).pose[:3, 3] - lever.start)
        x, y, height = (tip - lever.pivot) @ lever.axes
        turned = lever.sense * np.arctan2(y, x)
        forward = lever.forward(turned) @ transform(rpy=(*self.tilt, 0))[:3, :2]
        return np.array([*forward, (np.hypot(x, y) - lever.radius) / 0.01, height / 0.01, turned / 0.5])

    def reward(self, truth: Truth) -> Mapping[str, float]:
        angle, tip = truth["lock_angle"], truth["tcp_pose"][:3]
        seated = (self.lever_pose(angle) @ (0, 0, -_SEATED, 1))[:3] + truth.get("sway", 0)
        gap = float(np.linalg.norm(seated - tip))
        left = abs(self.last_angle - angle)
        turned = (self.travel if self._left is None else self._left) - left
        terms = {"approach": ((self._gap or gap) - gap) / 0.01, "turn": 20 * turned / self.travel}
        self._gap, self._left = gap, left
        return terms

    def step_info(self, truth: Truth) -> Mapping[str, Any]:
        return {"lock_angle": truth["lock_angle"], "distance": self._gap}

    def expert_velocity(self, state: State, tip: Array) -> Array:
        if self._expert is None:
            self._expert = TwistLock(
                self.setup.model, self._brief, height_doubt=_HOVER - self.knob_radius, damping=600, speed=0.06
            )
            self._expert.start(state)
        return self._expert.advice()[:3]
