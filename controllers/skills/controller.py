"""The base of a controller that is written as a sequence of skills."""

from abc import abstractmethod
from math import sqrt

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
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

_DEFAULT_FORCE_LIMIT = 40.0  # N
# Near a singularity the effective mass is unbounded in one direction, so it counts up to this times the next.
_MAX_MASS_RATIO = 4.0
MAX_CONTACT_STIFFNESS = 1e6  # N/m; assumed


class SkillController(PositionLoop):
    """Tares the sensor, and runs `script` under admittance control. The script's result is the outcome.

    Over the force limit it runs `give_up` instead, and ends with `too_much_force`. If the brief has a `camera`,
    the hand moves with the workpiece that the camera sees, so that to the skills the workpiece stands still.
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

    _script_has_ended = True  # a subclass with a `start` of its own may run no script
    _script_has_failed = False

    @abstractmethod
    def script(self, hand: Hand) -> Skill[str | None]:
        """The job: `yield from` one skill after another, and return the outcome."""

    def overloaded(self, hand: Hand) -> bool:
        """Whether the measured force is so large that the script must stop."""
        return hand.feels(hand.force_limit)

    def give_up(self, hand: Hand) -> Skill[None]:
        """The skill that runs once `overloaded` is true."""
        yield from relax(hand)

    def start(self, state: State) -> None:
        super().start(state)
        limit = self.force_limit or self.brief.get("force_limit", _DEFAULT_FORCE_LIMIT)
        self.hand = Hand(self.robot, state, limit, self.damping or self.steady_damping(state), self.lever)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._sway = SwayFilter(self.brief["camera"], state) if "camera" in self.brief else None
        self._script_has_ended = self._script_has_failed = False
        self._running = self._run_script(self.hand)

    def update(self, state: State, target: Target) -> Target:
        self._sense()
        hand = self.hand
        pose = hand.moved(next(self._running, STILL))
        if hand.joints is None:
            return self._follower.follow(pose)
        target, hand.joints = self._follower.move_to_joints(hand.joints), None
        hand.goal = self._follower.reached
        hand.goal[:3, 3] -= hand.drifted
        return target

    def advice(self) -> Array:
        """The TCP's next twist, (6,) in base axes, for a caller that moves the arm itself instead of `update`."""
        self._sense()
        self.hand.goal = self.hand.pose
        return self.hand.advised(next(self._running, STILL))

    def _require_task(self, task: str, key: str) -> None:
        if key not in self.brief:
            raise InputError(f"{type(self).__name__} needs 'task: {{type: {task}}}'")

    def _sense(self) -> None:
        self.hand.sense()
        if self._sway:
            self.hand.drift = self._sway.drift(self.hand.state, self.hand.drifted)

    def delay(self, state: State) -> float:
        """The sensor's delay that it allows for, s."""
        return state.sensor_delay if self.sensor_delay is None else self.sensor_delay

    def steady_damping(self, state: State) -> float:
        """The damping B = m ω (4 + 3 ω delay), N·s/m, where m is the arm's largest effective mass at the TCP.

        Against a rigid contact the servo's impedance is m (s + ω)³ / s², which is never under 2.6 m ω.
        A B below that chatters. The delay's term is the servo's stiffness, 3 m ω², for that long.
        B is also at least √(k m) / 2, so that an impact at the speed F / B on a stiffness k peaks under 2 F.
        """
        delay, omega = self.delay(state), self.bandwidth
        inverse_masses = np.linalg.eigvalsh(inverse_operational_inertia(self.robot, state.q))
        mass = 1 / max(inverse_masses[0], inverse_masses[1] / _MAX_MASS_RATIO)
        return max(mass * omega * (4 + 3 * omega * delay), sqrt(MAX_CONTACT_STIFFNESS * mass) / 2)

    def _run_script(self, hand: Hand) -> Skill[None]:
        yield from tare(hand)
        outcome = yield from until(self.script(hand), lambda: self.overloaded(hand))
        self._script_has_ended, self._script_has_failed = True, outcome is False
        if self.overloaded(hand):
            self.phase, outcome = "give_up", "too_much_force"
            yield from self.give_up(hand)
        yield from wait(hand, 0.05)
        self.outcome = outcome or "finished"
