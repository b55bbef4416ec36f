"""Opening or closing a twist-lock that sits in a corner casting."""

from collections.abc import Mapping
from math import cos, radians, sin
from typing import Any, ClassVar, Literal, Self

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.twistlock import KNOB_HEIGHT, LEVER_RADIUS, TRAVEL
from ...controllers.twistlock.controller import TwistLock
from ...controllers.twistlock.hand import pointing_down
from ...controllers.twistlock.lever import Lever
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import Spec, parameter
from ...sim.input.value_types import Angle, Force, Position, Torque
from ...sim.physics.scene.scene import Scene
from ...sim.recording import Recording
from ...sim.signals import Channel, State
from ...sim.trace import Trace
from .lock import SHAFT, SURFACE, fixture, lock
from .ranges import Draw
from .task import Assessment, Setup, Task, Verdict
from .truth import Truth

ANGLE_TOLERANCE = radians(1)
_MOST_TILT = radians(5)  # of the socket, on an arm with too few joints to hold it upright
_RUST_WIDTH = radians(3)
_HOVER = 0.027  # of the socket's mouth over the told knob's centre, at an episode's start
_SEATED = 0.006  # of the knob's centre over the mouth, when it is well inside


class PoseError(Spec):
    """Told pose minus true pose. The lever's pose is at its knob, so yaw misplaces the shaft."""

    position: Position = parameter((0, 0, 0), "base axes")
    yaw: Angle = parameter(0)


class TwistLockTask(Task):
    """Succeeds if the true shaft angle ends within 1° of the goal's stop, with the true force under the limit."""

    goal: Literal["open", "close"] = parameter("open")
    friction: Torque = parameter(2.0, "on the shaft", ge=0)
    pose_error: PoseError = parameter({})
    jam_at: Angle | None = parameter(None, "the shaft angle at which it seizes", ge=0, le=TRAVEL)
    jam_torque: Torque = parameter(100, "what it takes to turn the shaft through the 3° after that", ge=0)
    force_limit: Force = parameter(60, "on the tool", gt=0)
    position: Position = parameter((0.64, 0.05, -0.03), "of the shaft's axis in the casting's top face")
    yaw: Angle = parameter("135 deg", "the way that the lever points when locked")

    metric_units: ClassVar[Mapping[str, str]] = {
        "lock_angle": "rad",
        "lock_angle_error": "rad",
        "controller_outcome": "",
        "false_claim": "",
    }
    headline_metrics: ClassVar[tuple[str, ...]] = ("lock_angle", "lock_angle_error", "peak_force")
    channels: ClassVar = {"lock_angle": Channel("rad")}
    traces_bodies = False

    env_defaults: ClassVar = {
        "scenario": "twistlock-open",
        "action_mode": "admittance",
        "duration": 20,
        "randomize": {"pose_error": 0.005, "yaw_error": "3 deg", "friction": [1, 5]},
    }
    upright = True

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

    def knob(self, angle: float) -> Array:
        """Where the knob's centre truly is at this shaft angle, (3,)."""
        heading = self.yaw + angle
        return self.position + np.array(
            [LEVER_RADIUS * cos(heading), LEVER_RADIUS * sin(heading), KNOB_HEIGHT]
        )

    def check(self, setup: Setup) -> None:
        """The socket must get over the knob and on to it, pointing down, all along the lever's swing."""
        robot, q = setup.robot, setup.start
        pose = pointing_down(robot.fk(q))
        for angle in np.linspace(self.first_angle, self.last_angle, 4):
            for height in (_HOVER, -_SEATED):
                pose[:3, 3] = self.knob(angle) + np.array([0, 0, height])
                solutions = robot.inverse.nearest(pose, q)
                if not len(solutions) or robot.fk(q := solutions[0])[2, 2] > -cos(_MOST_TILT):
                    x, y, z = pose[:3, 3]
                    raise bad_value(
                        "position",
                        f"the lever is out of reach: {robot.name} cannot point its tool down at "
                        f"({x:z.3f}, {y:z.3f}, {z:z.3f}) m, within its joints' limits. "
                        "Move the lock or the arm's 'base'",
                    )

    def brief(self) -> Mapping[str, Any]:
        heading, knob = self.yaw + self.first_angle, self.knob(self.first_angle)
        return {
            "lever_pose": transform(knob + self.pose_error.position, (0, 0, heading + self.pose_error.yaw)),
            "lever_radius": LEVER_RADIUS,
            "turn": self.last_angle - self.first_angle,
            "force_limit": self.force_limit,
            "success": self._success,
        }

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        placed = {"position": self.position, "rpy": (0, 0, self.yaw), **SURFACE}
        return {
            # All are bolted down with the cone clear of the casting, so looking for contact only costs time.
            "lock": {**lock(self.first_angle, self.friction), **placed, "ignore": ["casting", "stand"]},
            **{name: {**fixture(name), **placed} for name in ("casting", "stand")},
        }

    def act(self, scene: Scene, t: float) -> None:
        if self.jam_at is not None:
            shaft = scene["lock"].joints[SHAFT]
            past = (shaft.position - self.jam_at) * (1 if self.goal == "open" else -1)
            shaft.set_friction(self.jam_torque if 0 <= past <= _RUST_WIDTH else shaft.law.friction)

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        return {"lock_angle": scene["lock"].joints[SHAFT].position}

    def pose(self, scene: Scene, values: Mapping[str, Any]) -> None:
        scene["lock"].joints[SHAFT].place(values["lock_angle"])

    def focus(self) -> list[list[float]]:
        return [(self.position + np.array([0, 0, height])).tolist() for height in (-0.06, 0.22)]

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
            "controller_outcome": claim,
            "false_claim": claim == self._success and not (turned and gentle),
        }
        return Verdict(turned and gentle, outcome, metrics)

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        """It starts over the told knob."""
        changes = {
            "pose_error": PoseError.model_construct(position=draw.pose_error, yaw=draw.yaw_error),
            "friction": self.friction if draw.friction is None else draw.friction,
        }
        task, robot, start = self.changed(**changes), self.setup.model, self.setup.start
        hover = pointing_down(robot.fk(start))
        hover[:3, 3] = task.brief()["lever_pose"][:3, 3] + (0, 0, _HOVER)
        if not len(solutions := robot.inverse.nearest(hover, start)):
            raise InputError(f"{robot.name} cannot reach the lever; move the task's 'position'")
        task._setup = self.setup._replace(start=robot.choose(solutions, start))
        task._lever, task._expert, task._gap, task._left = Lever(task.brief()), None, None, TRAVEL
        return task

    def observe(self, state: State, tip: Array) -> Array:
        lever, xy = self._lever, complex(tip[0], tip[1])
        forward, outward = lever.forward(xy), abs(xy - lever.pivot) - lever.radius
        turned = lever.sense * np.angle((xy - lever.pivot) / (lever.start - lever.pivot))
        return np.array(
            [forward.real, forward.imag, outward / 0.01, (tip[2] - lever.height) / 0.01, turned / 0.5]
        )

    def assess(self, truth: Truth, log: Recording) -> Assessment:
        angle, tip = truth["lock_angle"], truth["tcp_pose"][:3]
        gap = float(np.linalg.norm(self.knob(angle) - tip - (0, 0, _SEATED)))
        left = abs(self.last_angle - angle)
        terms = {"approach": ((self._gap or gap) - gap) / 0.01, "turn": 20 * (self._left - left) / TRAVEL}
        self._gap, self._left = gap, left
        return Assessment(left <= ANGLE_TOLERANCE, terms, {"lock_angle": angle, "distance": gap})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        if self._expert is None:
            self._expert = TwistLock(self.setup.model, self.brief(), damping=450, speed=0.06)
            self._expert.start(state)
        return self._expert.advice()
