"""Inserts a round peg into a hole whose pose is uncertain: by force control, or by position control to compare."""

import numpy as np

from ..assets.frames import Array, pin, transform
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Length, Speed
from ..sim.signals import State
from .skills import Hand, Skill, SkillController, insert, move_to, relax, tilt_in

_STANDOFF = 0.02  # m in front of the hole, beyond the uncertainty of its position, where the search begins
_STIFF_STANDOFF = 0.005  # m in front of the hole, where the stiff controller begins its insertion
_LANDING = 0.0015  # m before the bottom, from where it pushes gently to soften the impact
_DEPTH_TOLERANCE = 0.0005  # m that it may stop short of the nominal depth and still claim success
_FORCE_SHARE = 0.75  # of the limit, up to which it claims success: the sensor's filter hides part of a peak


def facing(hole: Array, tool: Array) -> Array:
    """The TCP's pose at the mouth of `hole`, pointing in, by the least rotation from `tool`. All are (4, 4)."""
    pose = hole.copy()
    pose[:3, :3] = pin.Quaternion.FromTwoVectors(tool[:3, 2], -hole[:3, 2]).matrix() @ tool[:3, :3]
    return pose


class _PegController(SkillController):
    def start(self, state: State) -> None:
        self._require_task("peg_in_hole", "hole_pose")
        super().start(state)
        self._mouth = facing(self.brief["hole_pose"], self.hand.pose)


class PegInHole(_PegController):
    """Tilts the peg into the hole, straightens it, and pushes it home. Its outcomes:

    inserted         it stalled at the hole's depth, measured from the surface that it touched
    jammed           it stalled short of that
    blocked          it could not get in front of the hole
    not_found        no hole caught the peg
    too_much_force   it measured nearly as much as the task allows, or more
    """

    doubt: Length = parameter(0.003, "the largest error in the hole's reported position, per axis, m", gt=0)
    lever: Length = parameter(0.03, "the contact's size, m; rotational damping is damping · lever²", gt=0)

    def script(self, hand: Hand) -> Skill[str]:
        depth, inward = self.brief["depth"], self._mouth[:3, 2]
        self.phase = "approach"
        if not (yield from move_to(hand, self._mouth @ transform((0, 0, -_STANDOFF - self.doubt)))):
            return "blocked"
        self.phase = "search"
        surface = yield from tilt_in(hand, self._mouth, self.brief["peg_diameter"] / 2, self.doubt)
        if surface is None:
            yield from relax(hand)
            return "not_found"
        self.phase = "insert"
        yield from insert(hand, depth - _LANDING - (hand.position - surface).dot(inward))
        yield from insert(hand, 2 * _LANDING, hand.force_limit / 4)
        reached = (hand.position - surface).dot(inward)
        if hand.peak_force > _FORCE_SHARE * hand.force_limit:
            return "too_much_force"
        if reached > depth - _DEPTH_TOLERANCE:
            return "inserted"
        yield from relax(hand)
        return "jammed" if reached > 2 * self.doubt else "not_found"


class StiffPeg(_PegController):
    """Stiff position control straight into the reported hole. It stops only at the force limit."""

    speed: Speed = parameter(0.01, "the insertion speed, m/s", gt=0)

    def script(self, hand: Hand) -> Skill[None]:
        self.phase = "approach"
        yield from move_to(hand, self._mouth @ transform((0, 0, -_STIFF_STANDOFF)))
        self.phase = "insert"
        twist = np.concatenate([self.speed * self._mouth[:3, 2], np.zeros(3)])
        while (hand.goal - self._mouth)[:3, 3].dot(self._mouth[:3, 2]) < self.brief["depth"]:
            yield twist
