"""Opens a door when the position of its hinge is uncertain."""

from math import radians

import numpy as np

from ..assets.frames import Array, transform
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Force, Length, Seconds, Speed
from ..sim.model.rotations import pose_error
from ..sim.signals import State
from .skills import Hand, Skill, SkillController, follow, grip, move_to, relax, until, wait

STANDOFF = 0.05  # m in front of the handle, from where the gripper moves straight in
_FINGER_CLEARANCE = 0.012  # m beyond the handle's width, to allow for the error in its position
_WIDTH_TOLERANCE = 0.2  # share of the handle's width by which the fingers' opening may differ in a good grasp
_OVERTRAVEL = radians(4)  # because the gripper may twist a little on the handle
_FORCE_SHARE = 0.8  # of the cross-force limit, at which it stops: the sensor's filter hides part of a peak


class OpenDoor(SkillController):
    """Opens a door: it grips the handle, and follows the door's motion. It keeps hold at the end. Its outcomes:

    opened           the hand turned through the task's angle, with the handle between its fingers
    blocked          it could not get to the handle
    not_found        the fingers closed on something else, or on nothing
    jammed           the door stalled
    lost             the handle left the fingers
    too_much_force   it measured nearly as much as the task allows, or more
    """

    speed: Speed = parameter(0.1, "the handle's top speed, m/s", gt=0)
    grip_force: Force = parameter(50, "each finger's force, N", gt=0)
    hold_until: Seconds = parameter(0, "holds the door open until this time, s", ge=0)
    lever: Length = parameter(0.15, "the contact's size, m; rotational damping is damping · lever²", gt=0)

    def start(self, state: State) -> None:
        self._require_task("door", "handle_pose")
        super().start(state)

    def script(self, hand: Hand) -> Skill[str]:
        handle, force_limit = self.brief["handle_pose"], _FORCE_SHARE * self.brief["cross_force_limit"]
        tangent = self._door_twist(handle[:3, 3])[:3].dot(handle[:3, :3])  # in the tool's axes
        across = np.eye(3) - np.outer(tangent, tangent) / tangent.dot(tangent)
        outcome = yield from until(
            self._open(hand),
            lambda: np.linalg.norm(hand.wrench[:3].dot(hand.pose[:3, :3]).dot(across)) > force_limit,
        )
        if outcome != "opened":
            yield from relax(hand)
        return outcome or "too_much_force"

    def _door_twist(self, point: Array) -> Array:
        """The twist of a point of the door, (6,), as it turns at 1 rad/s about the reported hinge."""
        axis = self.brief["hinge_axis"]
        return np.concatenate([np.cross(axis, point - self.brief["hinge_position"]), axis])

    def _open(self, hand: Hand) -> Skill[str]:
        handle, width, axis = self.brief["handle_pose"], self.brief["handle_width"], self.brief["hinge_axis"]

        def holds_handle() -> bool:
            return abs(hand.state.grip_width - width) < _WIDTH_TOLERANCE * width

        self.phase = "approach"
        hand.state.grip(width + _FINGER_CLEARANCE, self.grip_force)
        for pose in (handle @ transform((0, 0, -STANDOFF)), handle):
            if not (yield from move_to(hand, pose)):
                return "blocked"
        self.phase = "grip"
        yield from grip(hand, 0, self.grip_force)
        if not holds_handle():
            return "not_found"

        self.phase = "open"
        closed_pose, angle = hand.pose, self.brief["angle"] + _OVERTRAVEL
        guess = self._door_twist(hand.position)
        yield from follow(hand, guess, 2 * angle * np.linalg.norm(guess[:3]), angle, self.speed)
        if opened := pose_error(hand.pose, closed_pose)[3:].dot(axis) > angle - _OVERTRAVEL / 4:
            yield from wait(hand, self.hold_until - hand.state.t)
        if not holds_handle():
            return "lost"
        return "opened" if opened else "jammed"
