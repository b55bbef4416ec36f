"""Taking a twist-lock out of a container that hangs from a crane, and putting one in."""

from collections.abc import Mapping, Sequence
from math import cos, pi, radians
from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array, pin, rpy_of, transform
from ...assets.tables import quay
from ...assets.tables.tools import GRIPPER_LENGTH, GRIPPER_PALM
from ...assets.tables.twistlock import CONE, CONE_GAP, TRAVEL
from ...controllers.quay.controller import HEIGHT_UNCERTAINTY, STANDOFF
from ...controllers.quay.drawing import LockDrawing
from ...sim.errors import InputError
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Force, Position, Stiffness, Torque
from ...sim.model.rotations import pose_error
from ...sim.model.spec import GRAVITY
from ...sim.signals import State
from .lifecycle import CLAIM_UNITS
from .mounting import PoseError, Sway
from .task import Setup, Task, Verdict
from .truth import Truth

_PALM_DEPTH = GRIPPER_LENGTH - GRIPPER_PALM  # from the TCP back to the palm, m
_LOCKED_WITHIN = radians(5)  # the detent's width
_GRIP_TOLERANCE = 0.002  # of the fingers' gap from the cone's width, m
_CLEAR_OF_CASTING = 0.005  # of the lock's top below the casting, m
_REWARD_DISTANCE, _TURN_REWARD = (
    0.02,
    10,
)  # the progress that earns 1, m; and what the shaft's whole turn earns
_IN_PLACE = 0.005  # of the lock's origin from the casting's, m
_IN_HAND = 0.05  # of the lower cone's tip from the palm's middle, m
_FALLING = 0.3  # m/s: a free fall of 5 mm
_POSE_ERRORS = ("pose_error.position", "pose_error.yaw", "pose_error.tilt")
_PERIODS = (6, 11)  # of the sway in an episode, s


def _pose(truth: Truth, name: str) -> Any:
    return pin.XYZQUATToSE3(np.asarray(truth[name], float))


def _in_casting(truth: Truth) -> Array:
    """The lock's origin in the casting's frame, (3,)."""
    return _pose(truth, "casting.pose").actInv(np.asarray(truth["lock.pose"][:3]))


def _is_in_place(truth: Truth) -> bool:
    return bool(np.linalg.norm(_in_casting(truth)) < _IN_PLACE)


def _has_fallen(truth: Truth, period: float) -> bool:
    """Whether the lock has ever fallen faster than the hand, even if it then landed on the hand."""
    lock, tcp = (np.diff(truth.history(name)[:, 2]) / period for name in ("lock.pose", "tcp_pose"))
    return bool((np.minimum(tcp, 0) - lock > _FALLING).any())


class _QuayTask(Task):
    """The scene and rules that removing and inserting share: a loose lock, and a swaying corner casting."""

    position: Position = parameter((0.5, 0.1, 0.75), "the centre of the aperture's mouth, without sway, m")
    yaw: Angle = parameter(0, "the aperture's long axis from base x, rad")
    friction: Torque = parameter(2.0, "the shaft's friction torque, N·m", ge=0)
    detent: Torque = parameter(0.5, "the detent torque at each stop, N·m", ge=0)
    stiffness: Stiffness = parameter(1e5, "the casting's stiffness per contact point, N/m", gt=0)
    pose_error: PoseError = parameter({}, "the error in the reported pose")
    sway: Sway = parameter({}, "the container's swinging")
    force_limit: Force = parameter(
        80, "the largest force allowed on the tool, beyond the lock's weight, N", gt=0
    )

    metric_units: ClassVar = {"peak_extra_force": "N", "dropped": "", **CLAIM_UNITS}
    headline_metrics = ("lock.shaft", "peak_extra_force", "dropped")
    # The name in the brief of the pose that the camera reports.
    pose_key: ClassVar[str]
    # A task with another lock replaces these two, and `bodies`.
    lock_mass: ClassVar[float] = quay.MASS
    drawing: ClassVar[LockDrawing] = LockDrawing(
        collar_length=quay.COLLAR[0],
        collar_width=quay.COLLAR[1],
        collar_height=quay.COLLAR_HEIGHT,
        clearance=quay.CLEARANCE,
        shoulder=quay.SHOULDER,
        top=quay.TOP,
        bottom=quay.BOTTOM,
        centre_of_mass=quay.CENTRE,
        end_play=CONE_GAP,
        grip_width=CONE[1],
        travel=TRAVEL,
    )

    redrawn = ("friction", *_POSE_ERRORS, "sway.period", "sway.phase")
    action_axes = 6
    uses_gripper = True
    action_speed = 0.15
    action_turn_speed = 1.2
    action_damping = (1500.0, 35.0)

    _brief: Mapping[str, Any]
    _remaining: float | None = None
    _fell: bool = False
    _fails_on_drop: bool = True  # a setting of `evaluate`

    def lock_at_start(self) -> tuple[Array, float]:
        """Returns the lock's first pose, (4, 4), and its shaft's angle, rad."""
        raise NotImplementedError

    def true_target_pose(self) -> Array:
        """The true pose, (4, 4), of what the camera reports, without sway."""
        raise NotImplementedError

    def hand_at_start(self, estimate: Array) -> Array:
        """The TCP's pose at an episode's start."""
        raise NotImplementedError

    def remaining_reward(self, truth: Truth) -> float:
        """Returns the reward that remains to be earned by progress."""
        raise NotImplementedError

    @property
    def casting(self) -> Array:
        return transform(self.position, (0, 0, self.yaw))

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        pose, angle = self.lock_at_start()
        casting = {
            "urdf_text": quay.corner_urdf(),
            "position": self.position,
            "rpy": (0, 0, self.yaw),
            "motion": self.sway.motion or {},
            "friction": 0.3,
            "stiffness": self.stiffness,
            "damping": 100,
        }
        lock = {
            "urdf_text": quay.loose_lock_urdf(),
            "free": True,
            "position": pose[:3, 3],
            "rpy": rpy_of(pose),
            "friction": 0.5,
            "joints": {"shaft": {"start": angle, "friction": self.friction, "detent": self.detent}},
        }
        return {"casting": casting, "lock": lock}

    def brief(self) -> Mapping[str, Any]:
        entries = self.sway.brief_entries(self.pose_key, self.pose_error.estimate(self.true_target_pose()))
        lock = {"lock_mass": self.lock_mass, "lock_drawing": self.drawing._asdict()}
        return {**entries, **lock, "palm_depth": _PALM_DEPTH, "force_limit": self.force_limit}

    def check(self, setup: Setup) -> None:
        if not setup.robot.gripper:
            raise InputError("this task needs a gripper; give the robot 'tool: parallel_gripper'")

    def focus(self) -> Sequence[Sequence[float]]:
        return [np.add(self.position, (0, 0, height)).tolist() for height in (-0.28, 0.1)]

    @property
    def _weight(self) -> float:
        return self.lock_mass * GRAVITY

    @property
    def _held(self) -> float:
        """The height of the lock's origin above the TCP, m, while its lower cone stands on the palm."""
        return -self.drawing.bottom - _PALM_DEPTH

    def _from_palm(self, truth: Truth) -> float:
        """How far the lower cone's tip is from the palm's middle."""
        palm = _pose(truth, "tcp_pose").act(np.array([0, 0, -_PALM_DEPTH]))
        return float(
            np.linalg.norm(_pose(truth, "lock.pose").act(np.array([0, 0, self.drawing.bottom])) - palm)
        )

    def _is_lost(self, truth: Truth) -> bool:
        return not _is_in_place(truth) and self._from_palm(truth) > _IN_HAND

    def _is_under_force_limit(self, truth: Truth) -> bool:
        return max(truth["peak_force"] - self._weight, truth["peak_arm_force"]) < self.force_limit

    def evaluate(self, truth: Truth) -> Verdict:
        success, outcome, *_ = super().evaluate(truth)
        dropped = self._fails_on_drop and (self._is_lost(truth) or _has_fallen(truth, self.setup.period))
        if dropped or not self._is_under_force_limit(truth):
            success, outcome = False, "dropped" if dropped else "too_much_force"
        extra_force = max(truth["peak_force"] - self._weight, 0.0)
        return Verdict(success, outcome, {"peak_extra_force": extra_force, "dropped": dropped})

    def most_force(self) -> float:
        return self.force_limit + self._weight

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        """In an episode, the tilt's error is drawn up to the yaw's, and the sway up to the scenario's amplitude."""
        if not (sampled := self.sampled):
            return {}
        tilt = sampled.yaw_error * rng.uniform(-1, 1, 2)
        swing = {
            "amplitude": self.sway.amplitude * rng.uniform(-1, 1, 3),
            "period": rng.uniform(*_PERIODS),
            "phase": rng.uniform(0, 2 * pi),
        }
        error = PoseError.model_construct(position=sampled.pose_error, yaw=sampled.yaw_error, tilt=tilt)
        return {
            "pose_error": error,
            "sway": self.sway.model_copy(update=swing),
            "friction": sampled.friction_or(self.friction),
        }

    def start_episode(self, rng: np.random.Generator) -> Setup:
        """The gripper starts under the camera's first estimate. A drop only costs reward."""
        self._brief, self._fails_on_drop = self.brief(), False
        setup = self.setup.starting_at(self.hand_at_start(self._brief[self.pose_key]))
        self.check(setup)
        return setup

    def observe(self, state: State, tip: Array) -> Array:
        """The displacement to the camera's latest estimate, per 0.1 m and 1 rad."""
        camera = self._brief.get("camera")
        estimate = camera(state).pose if camera else self._brief[self.pose_key]
        return pose_error(estimate, self.setup.model.fk(state.q)) / np.repeat([0.1, 1.0], 3)

    def reward(self, truth: Truth) -> Mapping[str, float]:
        """Pays for progress until the lock is dropped, which costs 20."""
        before, fell = self._remaining, self._fell
        self._remaining, self._fell = self.remaining_reward(truth), fell or self._is_lost(truth)
        progress = 0.0 if before is None or self._fell else before - self._remaining
        return {"progress": progress, "dropped": -20.0 * (self._fell and not fell)}


def _env_defaults(scenario: str) -> Mapping[str, Any]:
    ranges = {"pose_error": 0.01, "yaw_error": "3 deg", "friction": [1, 5]}
    return {"scenario": scenario, "duration": 30, "randomize": ranges}


class RemoveTask(_QuayTask):
    """Succeeds if the lock ends in the closed fingers, wholly under the casting."""

    success_outcome = "removed"
    pose_key = "cone_pose"
    env_defaults: ClassVar = _env_defaults("twistlock-remove")

    def lock_at_start(self) -> tuple[Array, float]:
        return transform(self.sway.offset(0)) @ self.casting @ transform((0, 0, -self.drawing.end_play)), 0.0

    def true_target_pose(self) -> Array:
        """The lower cone's tip, with x along its length."""
        lock = self.drawing
        return self.casting @ transform((0, 0, lock.bottom - lock.end_play), (0, 0, -lock.travel))

    def hand_at_start(self, estimate: Array) -> Array:
        return estimate @ transform((0, 0, -STANDOFF))

    def done(self, truth: Truth) -> bool:
        closed = abs(truth["grip_width"] - self.drawing.grip_width) < _GRIP_TOLERANCE
        clear = _in_casting(truth)[2] < -self.drawing.top - _CLEAR_OF_CASTING
        return closed and self._from_palm(truth) < _IN_HAND and clear and self._is_under_force_limit(truth)

    def remaining_reward(self, truth: Truth) -> float:
        inside = max(_in_casting(truth)[2] + self.drawing.top, 0)
        return (self._from_palm(truth) + inside) / _REWARD_DISTANCE + _TURN_REWARD * (
            1 - truth["lock.shaft"] / self.drawing.travel
        )


class InsertTask(_QuayTask):
    """Succeeds if the lock ends hanging in the casting, within 5° of locked, with the hand clear of it."""

    success_outcome = "inserted"
    pose_key = "casting_pose"
    env_defaults: ClassVar = _env_defaults("twistlock-insert")

    def check(self, setup: Setup) -> None:
        super().check(setup)
        if setup.robot.fk(setup.start)[2, 2] < cos(radians(10)):
            message = "the lock starts standing on the palm, so give a 'start' at which the tool points up"
            raise InputError(message)

    def lock_at_start(self) -> tuple[Array, float]:
        """The lock is open, and stands on the palm. Until the arm's start is known, the palm is at the origin."""
        tcp = self.setup.robot.fk(self.setup.start) if hasattr(self, "setup") else np.eye(4)
        return tcp @ transform((0, 0, self._held)), self.drawing.travel

    def true_target_pose(self) -> Array:
        return self.casting

    def hand_at_start(self, estimate: Array) -> Array:
        return estimate @ transform((0, 0, -self._held - self.drawing.top - 2 * HEIGHT_UNCERTAINTY))

    def done(self, truth: Truth) -> bool:
        locked = _is_in_place(truth) and truth["lock.shaft"] < _LOCKED_WITHIN
        clear = self._from_palm(truth) > _PALM_DEPTH + STANDOFF - HEIGHT_UNCERTAINTY and not np.any(
            truth["lock.force"]
        )
        return locked and clear and self._is_under_force_limit(truth)

    def remaining_reward(self, truth: Truth) -> float:
        """The shaft's turn pays only in the casting, and the hand's leaving only once it is locked."""
        shaft = truth["lock.shaft"] if _is_in_place(truth) else self.drawing.travel
        away = min(self._from_palm(truth), _PALM_DEPTH + STANDOFF) if shaft < _LOCKED_WITHIN else 0.0
        return (
            float(np.linalg.norm(_in_casting(truth)) - away) / _REWARD_DISTANCE
            + _TURN_REWARD * shaft / self.drawing.travel
        )
