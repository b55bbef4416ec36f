"""The base of a controller that is written as a sequence of skills."""

from abc import abstractmethod
from math import sqrt

import numpy as np

from ...assets.frames import Array
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Force, Length, Number, Seconds
from ...sim.model.operational_space import inverse_operational_inertia
from ...sim.signals import State, Target
from ..pose_follower import PoseFollower
from ..position import PositionLoop
from .free_motion import tare, until, wait
from .hand import STILL, Hand, Skill
from .pressing import relax
from .sway import SwayFilter

_USUAL_LIMIT = 40.0
# Near a singularity the arm is immovable one way, which must not make it stiff in all.
_HEAVIEST = 4.0
STIFFEST = 1e6  # of what it may meet, N/m; assumed


class SkillController(PositionLoop):
    """Tares the sensor, and runs `script` under admittance control. What that returns is the outcome.

    Over the force limit it runs `give_up` instead, and ends with `too_much_force`. If the brief has a `camera`,
    the hand drifts along with what that sees, so that the skills find it where it was first reported.
    """

    force_limit: Force | None = parameter(
        None, "the largest force allowed, N; left out: the task's, or 40 N", gt=0
    )
    damping: Number | None = parameter(
        None, "the admittance's damping, N·s/m; left out: enough for a rigid contact", gt=0
    )
    lever: Length = parameter(0.05, "the contact's size, m; rotational damping is damping · lever²", gt=0)
    sensor_delay: Seconds | None = parameter(
        None, "the delay that this damping allows for, s; left out: the sensor's", ge=0
    )

    @abstractmethod
    def script(self, hand: Hand) -> Skill[str | None]:
        """The job: `yield from` one skill after another, and return the outcome."""

    def overloaded(self, hand: Hand) -> bool:
        """Whether to give up."""
        return hand.felt > hand.force_limit

    def give_up(self, hand: Hand) -> Skill[None]:
        """What it does once the force has passed the limit."""
        yield from relax(hand)

    def start(self, state: State) -> None:
        super().start(state)
        limit = self.force_limit or self.brief.get("force_limit", _USUAL_LIMIT)
        self.hand = Hand(self.robot, state, limit, self.damping or self.steady_damping(state), self.lever)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._sway = SwayFilter(self.brief["camera"], state) if "camera" in self.brief else None
        self._job = self._whole_job(self.hand)

    def update(self, state: State, target: Target) -> Target:
        self._sense()
        hand = self.hand
        pose = hand.moved(next(self._job, STILL))
        if hand.joints is None:
            return self._follower.follow(pose)
        target, hand.joints = self._follower.go(hand.joints), None
        hand.goal = self._follower.reached
        hand.goal[:3, 3] -= hand.drifted
        return target

    def advice(self) -> Array:
        """The TCP's twist that it wants now, (6,), for a caller who moves the arm instead of `update`."""
        self._sense()
        self.hand.goal = self.hand.pose
        return self.hand.advised(next(self._job, STILL))

    def _sense(self) -> None:
        self.hand.sense()
        if self._sway:
            self.hand.drift = self._sway.drift(self.hand.state, self.hand.drifted)

    def delay(self, state: State) -> float:
        """The sensor's delay that it allows for, s."""
        return state.sensor_delay if self.sensor_delay is None else self.sensor_delay

    def steady_damping(self, state: State) -> float:
        """B = m ω (4 + 3 ω delay), where m is the arm's mass at the TCP in its heaviest direction.

        Against a rigid contact the servo's impedance is m (s + ω)³ / s², which is never under 2.6 m ω.
        A B below that chatters. The delay's term is the servo's stiffness, 3 m ω², for that long.
        B is also at least √(k m) / 2, so that a blow at the speed F / B on a stiffness k peaks under 2 F.
        """
        delay, omega = self.delay(state), self.bandwidth
        mobility = np.linalg.eigvalsh(inverse_operational_inertia(self.robot, state.q))
        mass = 1 / max(mobility[0], mobility[1] / _HEAVIEST)
        return max(mass * omega * (4 + 3 * omega * delay), sqrt(STIFFEST * mass) / 2)

    def _whole_job(self, hand: Hand) -> Skill[None]:
        yield from tare(hand)
        outcome = yield from until(self.script(hand), lambda: self.overloaded(hand))
        if self.overloaded(hand):
            self.phase, outcome = "give_up", "too_much_force"
            yield from self.give_up(hand)
        yield from wait(hand, 0.05)
        self.outcome = outcome or "finished"
