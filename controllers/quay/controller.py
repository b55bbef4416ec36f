"""The controllers that remove and insert a twist-lock. They share their grasp, turn and release."""

from abc import abstractmethod
from math import pi, radians, sin
from typing import ClassVar

import numpy as np

from ...assets.frames import Array, transform
from ...sim.errors import InputError
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Length, Seconds, Torque
from ...sim.model.gripper import NoGripperError
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from ..skills import Hand, Skill, SkillController, grip, move_to, press, relax, touch, until, wait
from ..skills.hand import norm
from .drawing import LockDrawing
from .skills import Load, seat, turn

_PALM_DEPTH = 0.055  # m from the TCP back to the palm, for a brief that has no `palm_depth`
STANDOFF = 0.035  # m: the TCP is this far under the lower cone's tip when the hand is clear
HEIGHT_UNCERTAINTY = 0.015  # m: the uncertainty of the estimated height
_WIDTH_TOLERANCE, _ANGLE_TOLERANCE = 0.003, radians(4)  # of a good grasp, m, and of a full turn
_MAX_GRASP_OFFSET = 0.025  # m from the shaft; beyond it the pads' ends are over the cone's
_DRAW_MARGIN = 0.005  # m past the shoulder's height, which the grasp has measured; there the cone is loose
_APPROACH_GAP = 0.02  # m from the fingertips up to the estimated tip of the cone, where the hand slows down
_APPROACH_SPEED = 0.05  # m/s, where contact is possible
_ZERO_TIME = 0.3  # s: the averaging of the sensor's bias, and enough for the fingers to come near the cone
# Shares of the force limit: to draw the lock out, to seat it, and to keep it in contact.
_DRAW_SHARE, _FIRM_SHARE, _LIGHT_SHARE = 0.55, 0.36, 0.15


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
        self._lock = lock = LockDrawing.from_brief(self.brief)
        if lock.grip_width + _WIDTH_TOLERANCE > self._open_width:
            raise InputError(
                f"the task's brief: lock_drawing.grip_width is {lock.grip_width:g} m, "
                f"but the gripper opens to {self._open_width:g} m; use a wider gripper"
            )
        palm_depth = self.brief.get("palm_depth", _PALM_DEPTH)
        # The lock's origin is `_held` above the TCP while its lower cone stands on the palm.
        self._held, self._standoff = -lock.bottom - palm_depth, palm_depth + STANDOFF
        weight = self.brief["lock_mass"] * self.robot.spec.gravity
        self._load = Load(weight, np.array([0, 0, self._held + lock.centre_of_mass]), self.starts_loaded)

    def script(self, hand: Hand) -> Skill[str]:
        estimate = self.brief[self.told]
        if estimate[:3, 0].dot(hand.pose[:3, 0]) < 0:
            estimate = estimate @ transform(rpy=(0, 0, pi))
        outcome = yield from self.job(hand, estimate)
        yield from relax(hand)
        if outcome in ("removed", "inserted"):
            yield from wait(hand, self.hold_until - hand.state.t)
        return outcome

    def _holds_cone(self) -> bool:
        return abs(self.hand.state.grip_width - self._lock.grip_width) < _WIDTH_TOLERANCE

    def _turn(self, hand: Hand, angle: float) -> Skill[float | None]:
        """Turns the shaft towards `angle`, and returns the angle turned, rad; None if the cone slips."""
        turning = turn(hand, angle, self._lock.play, self.torque, _LIGHT_SHARE * hand.force_limit)
        return (yield from until(turning, lambda: not self._holds_cone()))

    def _back_away(self, hand: Hand, distance: float) -> Skill[bool]:
        return (yield from move_to(hand, hand.goal @ transform((0, 0, -distance)), 3 * _APPROACH_SPEED))

    def _pull_test(self, hand: Hand) -> Skill[bool]:
        """Transfers the lock's weight to the casting, and pulls. Returns whether the lock holds."""
        self.phase = "tug"
        yield from self._load.shift(hand, carried=False)
        pull = 2 * _LIGHT_SHARE * hand.force_limit
        if not (yield from press(hand, -hand.pose[:3, 2], 3 * self._lock.end_play, pull)):
            yield from self._load.shift(hand, carried=True)
            return False
        return hand.mean_wrench[:3].dot(hand.pose[:3, 2]) > pull / 2

    def _release(self, hand: Hand) -> Skill[bool]:
        """Opens the fingers and backs away. Returns whether the hand got clear."""
        self.phase = "release"
        yield from relax(hand)
        yield from grip(hand, self._open_width)
        return (yield from self._back_away(hand, self._standoff))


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
        yield from self._load.zero(hand, _ZERO_TIME)
        if not (yield from self._grasp(hand, estimate)):
            yield from self._release(hand)
            return "not_found"
        self.phase = "turn"
        yield from self._load.shift(hand, carried=True)
        gripped = hand.pose
        turning, origin = self._turn(hand, self._lock.travel), gripped[:3, 3]
        max_swing = 2 * _MAX_GRASP_OFFSET * sin(self._lock.travel / 2)
        opened = yield from until(turning, lambda: norm(hand.position - origin) > max_swing)
        if not self._holds_cone():
            return "slipped"
        if opened is None:
            opened = norm(pose_error(hand.pose, gripped)[3:]) - self._lock.play
            return "off_centre" if (yield from self._lock_again(hand, opened)) else "stuck"
        if opened < self._lock.travel - 2 * _ANGLE_TOLERANCE:
            return "jammed" if (yield from self._lock_again(hand, opened)) else "stuck"

        self.phase = "draw"
        down, clear_depth = -hand.pose[:3, 2], self._lock.shoulder + _DRAW_MARGIN
        if (yield from press(hand, down, clear_depth, _DRAW_SHARE * hand.force_limit, turning=True)):
            return "stuck"
        if not (yield from self._back_away(hand, self._lock.top + HEIGHT_UNCERTAINTY - clear_depth)):
            return "stuck"
        yield from wait(hand, 0.2)
        has_weight = not hand.feels(_LIGHT_SHARE * hand.force_limit)
        return "removed" if self._holds_cone() and has_weight else "slipped"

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
        touching = tip @ transform((0, 0, -self._lock.bottom - self._held))
        if not (yield from move_to(hand, tip @ transform((0, 0, -_APPROACH_GAP)))):
            return False
        if not (yield from move_to(hand, touching @ transform((0, 0, -HEIGHT_UNCERTAINTY)), _APPROACH_SPEED)):
            return False
        if not (yield from touch(hand, tip[:3, 2], 2 * HEIGHT_UNCERTAINTY)):
            return False
        yield from relax(hand)
        yield from self._back_away(hand, self._lock.end_play)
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
        hand.state.grip(self._lock.grip_width + _WIDTH_TOLERANCE)
        yield from self._load.zero(hand, _ZERO_TIME)
        yield from grip(hand, 0)
        if not self._holds_cone():
            return "no_lock"
        self.phase = "approach"
        rise = self._lock.top + HEIGHT_UNCERTAINTY
        below = estimate @ transform((0, 0, -self._held - rise))
        if not (yield from move_to(hand, below)):
            return "not_found"
        self.phase = "seat"
        seated_range = rise - self._lock.collar_height / 2, rise + 2 * HEIGHT_UNCERTAINTY
        if not (yield from seat(hand, self._lock, self._held, seated_range, _FIRM_SHARE * hand.force_limit)):
            risen = (hand.position - below[:3, 3]).dot(up := estimate[:3, 2])
            yield from press(hand, -up, risen, _FIRM_SHARE * hand.force_limit)
            return "not_found"

        self.phase = "turn"
        if (turned := (yield from self._turn(hand, -self._lock.travel))) is None:
            return "slipped"
        if turned < self._lock.travel - _ANGLE_TOLERANCE:
            return "jammed"
        if turned > self._lock.travel + 3 * _ANGLE_TOLERANCE or not (yield from self._pull_test(hand)):
            return "not_locked"
        return "inserted" if (yield from self._release(hand)) else "not_clear"
