"""The twist-lock controller: the order of its skills, and its verdict."""

from collections.abc import Mapping
from math import radians, sqrt
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_DEPTH
from ...assets.tables.twistlock import KNOB_RADIUS
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Force, Length, Seconds, Speed
from ...sim.model import Robot
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from ..skills import Hand, Skill, SkillController, move_joints, move_to, relax, tare, until
from ..skills.controller import STIFFEST
from ..skills.hand import size
from .approach import route
from .lever import Lever
from .search import lift, probes, seat
from .turning import Turner

# A stall this near the full travel is the end stop.
_STOP_WINDOW = radians(0.6)
_BACK_OFF, _STANDOFF, _RETREAT = 0.008, 0.05, 0.04
# Shares of the force limit: the first push, the last, the most that it may feel and still claim success, and the abort.
_FIRST, _LAST, _GENTLE, _ABORT = 0.85, 0.95, 0.98, 1.25
# N: the first push that any sound lock yields to, and the most that it takes for a limit, within a sensor's range.
_AMPLE, _HIGHEST_LIMIT = 45.0, 150.0
_HIDDEN = 0.6  # what the filter and the ticks may hide of a blow, as a share of its rise in one tick
# N·s/m. The ring of probes moves at the force limit over this, which is too fast for a rigid lock.
_RING_IMPEDANCE, _FASTEST_PROBE = 2000.0, 0.035
# How long a place is measured for, s: on a still lock, and through the camera's jitter on a swaying one.
_DWELL, _SWAYING_DWELL = 0.05, 0.6


class TwistLock(SkillController):
    """Finds the lever's knob by touch, and swings it from stop to stop under admittance control.

    It knows the told pose, the lock's drawing, the encoders and the F/T sensor. Whatever happens, it
    lets go and retreats, and then names its outcome:

    opened, closed   the lever went from one stop to the other
    too_much_force   it felt more than the task allows
    jammed           the lever stalled short of the stop on every try
    not_found        no knob within reach of the search, or no clear way to it
    lost             the knob left the socket
    timeout          its patience ran out
    """

    push_force: Force | None = parameter(
        None, "the force on the lever, N; left out: 85% of the limit, up to 45 N", gt=0
    )
    retry_force: Force | None = parameter(
        None, "that force at a jam, N; left out: rising to 95% of the limit", gt=0
    )
    retries: int = parameter(2, "further tries at a jam", ge=0)
    speed: Speed = parameter(0.08, "the knob's top speed, m/s", gt=0)
    height_doubt: Length = parameter(0.03, "the largest error in the knob's reported height, m", gt=0)
    abort_force: Force | None = parameter(
        None, "lets go above this force, N; left out: 125% of the limit", gt=0
    )
    patience: Seconds = parameter(35, "the time limit, s", gt=0)

    def __init__(self, robot: Robot, brief: Mapping[str, Any] | None = None, **parameters: Any) -> None:
        super().__init__(robot, brief, **parameters)
        self._lever = Lever(self.brief)

    def start(self, state: State) -> None:
        super().start(state)
        self._limit = self.hand.force_limit
        self.hand.force_limit = min(self._limit, _HIGHEST_LIMIT)
        self.phase, self._hardest = "approach", 0.0
        self._hover: Array | None = None

    def script(self, hand: Hand) -> Skill[str]:
        self._hardest = 0.0  # now that the sensor is tared
        verdict = yield from until(self._find_and_turn(hand), lambda: hand.state.t > self.patience)
        verdict = verdict or ("not_found" if self.phase == "search" else "timeout")
        yield from self.give_up(hand)
        if verdict != "turned":
            return verdict
        return self.brief["success"] if self._hardest < _GENTLE * self._limit else "too_much_force"

    def overloaded(self, hand: Hand) -> bool:
        return hand.felt > (self.abort_force or _ABORT * hand.force_limit)

    def give_up(self, hand: Hand) -> Skill[None]:
        """Lets go. Before it has reached the lever, it only gives way."""
        self.phase = "release"
        yield from relax(hand)
        if self._hover is not None:
            self.phase = "retreat"
            yield from self._draw_back(hand, self._hover, _RETREAT)

    def _draw_back(self, hand: Hand, hover: Array, further: float = 0.0) -> Skill[None]:
        """Off the knob, and at least to the height at which it began."""
        yield from lift(hand, max((hand.position - hover[:3, 3]).dot(hover[:3, 2]), SOCKET_DEPTH) + further)

    def _sense(self) -> None:
        before = self.hand.felt
        super()._sense()
        self._hardest = max(self._hardest, self.hand.felt + _HIDDEN * max(self.hand.felt - before, 0))

    def _find_and_turn(self, hand: Hand) -> Skill[str]:
        height = KNOB_RADIUS + self.height_doubt
        if not (yield from self._approach(hand, height)):
            return "not_found"
        hover, depth = self._lever.over(0, height, hand.goal), 2 * self.height_doubt
        inward, back = hover[:3, 2], 0.5 * hand.force_limit
        # A blow on the stiffest knob stays within the limit, even where it meets two pieces of the face at once.
        speed = min(0.45 * hand.force_limit / sqrt(STIFFEST * self._mass(hand, inward)), _FASTEST_PROBE)
        self.phase, self._hover, bore = "engage", hover, SOCKET_DEPTH
        for probe in probes(hover):
            # Something higher than the told knob is felt for like any other.
            yield from move_to(hand, probe)
            if (yield from seat(hand, depth + bore, speed)):
                self.phase, turner = "engage", self._turner(hand)
                # Beside the told place, the face may well rest on the housing.
                held = probe is hover or (yield from turner.is_held(back / 2))
                if held and (yield from turner.find_start(min(back, self.push_force or back))):
                    return (yield from self._turn(hand, turner))
            self.phase, bore = "search", 0.0
            speed = min(hand.force_limit / _RING_IMPEDANCE, _FASTEST_PROBE)
            yield from self._draw_back(hand, hover)
        return "not_found"

    def _approach(self, hand: Hand, height: float) -> Skill[bool]:
        """Brings the socket to a height over the told knob, and suits the damping and the zero to that posture."""
        away = pose_error(self._lever.over(0, height, hand.goal), hand.goal)
        if size(away[:3]) > self.height_doubt or size(away[3:]) > radians(10):
            routes = (route(self.robot, self._lever, hand.state.q, height + more) for more in (_STANDOFF, 0))
            if not (corners := next(filter(None, routes), None)):
                return False
            for corner in corners:
                if not (yield from move_joints(hand, corner)):
                    return False
        yield from move_to(hand, self._lever.over(0, height, hand.goal))
        hand.damping = self.damping or self.steady_damping(hand.state)
        hand.unwinding = self.bandwidth / 4
        if hand.felt < hand.force_limit / 3:
            yield from tare(hand)
        return True

    def _mass(self, hand: Hand, direction: Array) -> float:
        """The arm's, at the TCP, for a blow along a unit vector."""
        row = direction @ self.robot.jacobian(hand.state.q)[:3]
        return 1 / row.dot(np.linalg.solve(self.robot.mass_matrix(hand.state.q), row))

    def _turner(self, hand: Hand) -> Turner:
        mass = max(
            self._mass(hand, self._lever.forward(angle)) for angle in np.linspace(0, self._lever.travel, 3)
        )
        dwell = _SWAYING_DWELL if "camera" in self.brief else _DWELL
        return Turner(hand, self._lever, mass, 3 * mass * self.bandwidth**2, self.delay(hand.state), dwell)

    def _turn(self, hand: Hand, turner: Turner) -> Skill[str]:
        first = self.push_force or min(_FIRST * hand.force_limit, _AMPLE)
        forces = np.linspace(first, max(first, _LAST * hand.force_limit), self.retries + 1).tolist()
        for attempt, force in enumerate(forces):
            if attempt:
                self.phase = "back_off"
                yield from turner.back_off(first, _BACK_OFF)
            self.phase = "turn"
            if not (yield from turner.turn(self.retry_force or force if attempt else force, self.speed)):
                return "lost"
            self.phase = "feel_stop"
            if abs((turned := (yield from turner.turned())) - self._lever.travel) < _STOP_WINDOW:
                return "turned"
            if turned > self._lever.travel:
                return "lost"  # no lever turns that far, so the measure is not to be trusted
        return "jammed"
