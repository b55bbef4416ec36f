"""The controllers that remove and insert a twist-lock. They share their grasp, turn and release."""

from abc import abstractmethod
from math import pi, radians
from typing import ClassVar

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.quay import BOTTOM, CENTRE, COLLAR_HEIGHT, SHOULDER, TOP
from ...assets.tables.tools import GRIPPER_LENGTH, GRIPPER_PALM
from ...assets.tables.twistlock import CONE, CONE_GAP, TRAVEL
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Length, Seconds, Torque
from ...sim.model.gripper import NoGripperError
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from ..skills import Hand, Skill, SkillController, grip, move_to, press, relax, touch, until, wait
from ..skills.hand import norm
from .skills import PLAY, Load, seat, turn

# How far the lock's origin is above the TCP, while its lower cone stands on the palm.
HELD = GRIPPER_PALM - GRIPPER_LENGTH - BOTTOM
# The fingertips are clear under the lower cone once the palm is this far below it.
STANDOFF = 0.09
HEIGHT_UNCERTAINTY = 0.015  # m: the uncertainty of the estimated height
_WIDTH_TOLERANCE, _ANGLE_TOLERANCE = 0.003, radians(4)  # of a good grasp, m, and of a full turn
# A hand that swings this far round the shaft has gripped 25 mm off it, with the pads' ends over the cone's.
_MAX_SWING = 0.035
_APPROACH_SPEED = 0.05  # m/s, where contact is possible
_FIRM_SHARE, _LIGHT_SHARE = 0.4, 0.15  # of the force limit: to move the lock, and to keep it in contact


class _LockController(SkillController):
    torque: Torque = parameter(7.5, "the largest torque on the shaft, N·m", gt=1)
    hold_until: Seconds = parameter(0, "after a success, waits until this time, s", ge=0)
    lever: Length = parameter(0.15, "the contact's size, m; rotational damping is damping · lever²", gt=0)

    task: ClassVar[str]  # the type of task that it needs
    told: ClassVar[str]  # the brief's key for the estimated pose
    starts_loaded: ClassVar[bool]

    @abstractmethod
    def job(self, hand: Hand, estimate: Array) -> Skill[str]:
        """The skills to run. `estimate` is the estimated pose, (4, 4), rotated by 180° if that is nearer the hand's."""

    def start(self, state: State) -> None:
        self._require_task(self.task, self.told)
        if not self.robot.gripper:
            raise NoGripperError
        super().start(state)
        self._open_width = self.robot.gripper.max_width
        weight = self.brief["lock_mass"] * self.robot.spec.gravity
        self._load = Load(weight, np.array([0, 0, HELD + CENTRE]), self.starts_loaded)

    def script(self, hand: Hand) -> Skill[str]:
        yield from self._load.zero(hand)
        estimate = self.brief[self.told]
        if estimate[:3, 0].dot(hand.pose[:3, 0]) < 0:
            estimate = estimate @ transform(rpy=(0, 0, pi))
        outcome = yield from self.job(hand, estimate)
        yield from relax(hand)
        if outcome in ("removed", "inserted"):
            yield from wait(hand, self.hold_until - hand.state.t)
        return outcome

    def _holds_cone(self) -> bool:
        return abs(self.hand.state.grip_width - CONE[1]) < _WIDTH_TOLERANCE

    def _turn(self, hand: Hand, angle: float) -> Skill[float | None]:
        """Turns the shaft towards `angle`, and returns the angle turned, rad; None if the cone slips."""
        turning = turn(hand, angle, self.torque, _LIGHT_SHARE * hand.force_limit)
        return (yield from until(turning, lambda: not self._holds_cone()))

    def _back_away(self, hand: Hand, distance: float) -> Skill[bool]:
        return (yield from move_to(hand, hand.goal @ transform((0, 0, -distance)), 3 * _APPROACH_SPEED))

    def _pull_test(self, hand: Hand) -> Skill[bool]:
        """Transfers the lock's weight to the casting, and pulls. Returns whether the lock holds."""
        self.phase = "tug"
        yield from self._load.shift(hand, carried=False)
        if not (yield from press(hand, -hand.pose[:3, 2], 3 * CONE_GAP, 2 * _LIGHT_SHARE * hand.force_limit)):
            yield from self._load.shift(hand, carried=True)
            return False
        return hand.wrench[:3].dot(hand.pose[:3, 2]) > _LIGHT_SHARE * hand.force_limit

    def _release(self, hand: Hand) -> Skill[bool]:
        """Opens the fingers and backs away. Returns whether the hand got clear."""
        self.phase = "release"
        yield from relax(hand)
        yield from grip(hand, self._open_width)
        return (yield from self._back_away(hand, STANDOFF))


class RemoveLock(_LockController):
    """Takes a twist-lock out from below, and keeps hold of it. Its outcomes:

    removed          it drew the lock clear, and measures its weight
    not_found        it met no cone at the estimated pose. The lock hangs as it did
    jammed           the shaft would not open. It has been turned back, and hangs locked
    off_centre       it gripped the cone by one end. The shaft has been turned back, and hangs locked
    stuck            the lock would neither come out nor lock again. It keeps hold
    slipped          the cone moved in the fingers. It keeps hold
    too_much_force   it measured more than the task allows. The fingers stay as they are
    """

    task, told, starts_loaded = "twistlock_remove", "cone_pose", False

    def job(self, hand: Hand, estimate: Array) -> Skill[str]:
        if not (yield from self._grasp(hand, estimate)):
            yield from self._release(hand)
            return "not_found"
        self.phase = "turn"
        yield from self._load.shift(hand, carried=True)
        gripped = hand.pose
        turning, origin = self._turn(hand, TRAVEL), gripped[:3, 3]
        opened = yield from until(turning, lambda: norm(hand.position - origin) > _MAX_SWING)
        if not self._holds_cone():
            return "slipped"
        if opened is None:
            opened = norm(pose_error(hand.pose, gripped)[3:]) - PLAY
            return "off_centre" if (yield from self._lock_again(hand, opened)) else "stuck"
        if opened < TRAVEL - 2 * _ANGLE_TOLERANCE:
            return "jammed" if (yield from self._lock_again(hand, opened)) else "stuck"

        self.phase = "draw"
        down, clear_depth = -hand.pose[:3, 2], SHOULDER + HEIGHT_UNCERTAINTY
        if (yield from press(hand, down, clear_depth, _FIRM_SHARE * hand.force_limit, turning=True)):
            return "stuck"
        if not (yield from self._back_away(hand, TOP + HEIGHT_UNCERTAINTY - clear_depth)):
            return "stuck"
        yield from wait(hand, 0.2)
        return "removed" if self._holds_cone() and hand.felt < _LIGHT_SHARE * hand.force_limit else "slipped"

    def _lock_again(self, hand: Hand, opened: float) -> Skill[bool]:
        self.phase = "turn_back"
        closed = yield from self._turn(hand, -max(opened, _ANGLE_TOLERANCE))
        if closed is None or closed < opened - _ANGLE_TOLERANCE or not (yield from self._pull_test(hand)):
            return False
        yield from self._release(hand)
        return True

    def _grasp(self, hand: Hand, tip: Array) -> Skill[bool]:
        """Touches the cone's tip with the palm first, so that the fingers take its whole height."""
        self.phase = "approach"
        touching = tip @ transform((0, 0, -BOTTOM - HELD))
        if not (yield from move_to(hand, touching @ transform((0, 0, -STANDOFF)))):
            return False
        if not (yield from move_to(hand, touching @ transform((0, 0, -HEIGHT_UNCERTAINTY)), _APPROACH_SPEED)):
            return False
        if not (yield from touch(hand, tip[:3, 2], 2 * HEIGHT_UNCERTAINTY)):
            return False
        yield from relax(hand)
        yield from self._back_away(hand, CONE_GAP)
        self.phase = "grip"
        yield from grip(hand, 0)
        return self._holds_cone()


class InsertLock(_LockController):
    """Puts in the twist-lock that stands on its palm, from below. Its outcomes:

    inserted         the shaft turned to its stop, the lock held a tug, and the hand is clear
    not_clear        the same, but the hand met something as it left. After the outcomes below, it keeps hold
    no_lock          the fingers closed on nothing
    not_found        the lock did not go in to the estimated depth. It has backed away
    jammed           the shaft stopped short
    not_locked       the shaft met no stop, or the lock gave way to the tug
    slipped          the cone moved in the fingers
    too_much_force   it measured more than the task allows
    """

    task, told, starts_loaded = "twistlock_insert", "casting_pose", True

    def job(self, hand: Hand, estimate: Array) -> Skill[str]:
        self.phase = "grip"
        hand.state.grip(CONE[1] + _WIDTH_TOLERANCE)
        yield from wait(hand, 0.3)
        yield from grip(hand, 0)
        if not self._holds_cone():
            return "no_lock"
        self.phase = "approach"
        seated = estimate @ transform((0, 0, -HELD))
        if not (yield from move_to(hand, below := seated @ transform((0, 0, -TOP - HEIGHT_UNCERTAINTY)))):
            return "not_found"
        self.phase = "seat"
        seated_range = TOP + HEIGHT_UNCERTAINTY - COLLAR_HEIGHT / 2, TOP + 3 * HEIGHT_UNCERTAINTY
        if not (yield from seat(hand, HELD + COLLAR_HEIGHT, seated_range, _FIRM_SHARE * hand.force_limit)):
            risen = (hand.position - below[:3, 3]).dot(up := estimate[:3, 2])
            yield from press(hand, -up, risen, _FIRM_SHARE * hand.force_limit)
            return "not_found"

        self.phase = "turn"
        if (turned := (yield from self._turn(hand, -TRAVEL))) is None:
            return "slipped"
        if turned < TRAVEL - _ANGLE_TOLERANCE:
            return "jammed"
        if turned > TRAVEL + 3 * _ANGLE_TOLERANCE or not (yield from self._pull_test(hand)):
            return "not_locked"
        return "inserted" if (yield from self._release(hand)) else "not_clear"
