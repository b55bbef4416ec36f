"""The twist-lock controller: the order of its skills, and its outcome."""

from math import radians, sqrt

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_DEPTH
from ...assets.tables.twistlock import KNOB_RADIUS
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Force, Length, Seconds, Speed
from ...sim.model.operational_space import inverse_operational_inertia
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from ..skills import Hand, Skill, SkillController, move_joints, move_to, relax, tare, until
from ..skills.controller import MAX_CONTACT_STIFFNESS
from ..skills.hand import norm
from .approach import route
from .lever import Lever
from .search import lift, probes, seat
from .turning import LeverTurner

_STOP_WINDOW = radians(0.6)  # a stall this near the full travel is the end stop
_BACK_OFF, _STANDOFF, _RETREAT = 0.008, 0.05, 0.04  # m: before a retry; above the knob; and at the end
_FIRST_PUSH_SHARE, _LAST_PUSH_SHARE = 0.85, 0.95  # of the force limit, on the first try and on the last
_SUCCESS_SHARE, _ABORT_SHARE = 0.98, 1.25  # of the force limit: the most in a success, and where it aborts
_MAX_FIRST_PUSH = 45.0  # N; any sound lock turns under this force
_MAX_FORCE_LIMIT = 150.0  # N, to stay within a sensor's range
_PEAK_ALLOWANCE = 0.6  # share of the force's rise in one tick by which filtering and sampling may hide a peak
_PROBE_IMPACT_SHARE = 0.45  # of the force limit; under half, as the knob may hit two faces at once
# N·s/m. The ring of probes moves at the force limit over this, which is too fast for a rigid lock.
_RING_IMPEDANCE, _FASTEST_PROBE = 2000.0, 0.035
# How long a position is averaged for, s: on a still lock, and through the camera's jitter on a swaying one.
_DWELL, _SWAYING_DWELL = 0.05, 0.6


class TwistLock(SkillController):
    """Finds the lever's knob by touch, and swings it from stop to stop under admittance control.

    It knows the estimated pose, the lock's drawing, the encoders and the F/T sensor. Whatever happens, it
    lets go and retreats, and then names its outcome:

    opened, closed   the lever went from one stop to the other
    too_much_force   it measured more than the task allows
    jammed           the lever stalled short of the stop on every try
    not_found        no knob within reach of the search, or no clear way to it
    lost             the knob left the socket
    timeout          the time `patience` passed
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

    def _read_brief(self) -> None:
        self._lever = Lever(self.brief)

    def start(self, state: State) -> None:
        super().start(state)
        self._task_limit = self.hand.force_limit
        self.hand.force_limit = min(self._task_limit, _MAX_FORCE_LIMIT)
        self.phase, self._peak_estimate = "approach", 0.0
        self._hover: Array | None = None

    def script(self, hand: Hand) -> Skill[str]:
        self._peak_estimate = 0.0  # now that the sensor is tared
        outcome = yield from until(self._find_and_turn(hand), lambda: hand.state.t > self.patience)
        outcome = outcome or ("not_found" if self.phase == "search" else "timeout")
        yield from self.give_up(hand)
        if outcome != "turned":
            return outcome
        gentle = self._peak_estimate < _SUCCESS_SHARE * self._task_limit
        return self.brief["success"] if gentle else "too_much_force"

    def overloaded(self, hand: Hand) -> bool:
        return hand.felt > (self.abort_force or _ABORT_SHARE * hand.force_limit)

    def give_up(self, hand: Hand) -> Skill[None]:
        """Releases the lever and retreats. Before the lever is reached, it only relaxes."""
        self.phase = "release"
        yield from relax(hand)
        if self._hover is not None:
            self.phase = "retreat"
            yield from self._draw_back(hand, self._hover, _RETREAT)

    def _draw_back(self, hand: Hand, hover: Array, further: float = 0.0) -> Skill[None]:
        """Lifts the socket off the knob, at least to the height of `hover`, and then `further`, m."""
        yield from lift(hand, max((hand.position - hover[:3, 3]).dot(hover[:3, 2]), SOCKET_DEPTH) + further)

    def _sense(self) -> None:
        before = self.hand.felt
        super()._sense()
        rise = max(self.hand.felt - before, 0)
        self._peak_estimate = max(self._peak_estimate, self.hand.felt + _PEAK_ALLOWANCE * rise)

    def _find_and_turn(self, hand: Hand) -> Skill[str]:
        height = KNOB_RADIUS + self.height_doubt
        if not (yield from self._approach(hand, height)):
            return "not_found"
        hover, depth = self._lever.over(0, height, hand.goal), 2 * self.height_doubt
        inward, half_limit = hover[:3, 2], 0.5 * hand.force_limit
        impedance = sqrt(MAX_CONTACT_STIFFNESS * self._effective_mass(hand, inward))  # peak force over speed
        speed = min(_PROBE_IMPACT_SHARE * hand.force_limit / impedance, _FASTEST_PROBE)
        self.phase, self._hover, bore = "engage", hover, SOCKET_DEPTH
        for probe in probes(hover):
            # A contact on the way is not an error: `seat` goes on to probe it.
            yield from move_to(hand, probe)
            if (yield from seat(hand, depth + bore, speed)):
                self.phase, turner = "engage", self._turner(hand)
                # Beside the estimated position, the face may well rest on the housing.
                held = probe is hover or (yield from turner.is_held(half_limit / 2))
                if held and (yield from turner.find_start(min(half_limit, self.push_force or half_limit))):
                    return (yield from self._turn(hand, turner))
            self.phase, bore = "search", 0.0
            speed = min(hand.force_limit / _RING_IMPEDANCE, _FASTEST_PROBE)
            yield from self._draw_back(hand, hover)
        return "not_found"

    def _approach(self, hand: Hand, height: float) -> Skill[bool]:
        """Brings the socket to a height over the estimated knob, then sets the damping and tares the sensor there."""
        error = pose_error(self._lever.over(0, height, hand.goal), hand.goal)
        if norm(error[:3]) > self.height_doubt or norm(error[3:]) > radians(10):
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

    def _effective_mass(self, hand: Hand, direction: Array) -> float:
        """The arm's effective mass at the TCP along a unit vector, kg."""
        return 1 / float(direction @ inverse_operational_inertia(self.robot, hand.state.q) @ direction)

    def _turner(self, hand: Hand) -> LeverTurner:
        tangents = map(self._lever.forward, np.linspace(0, self._lever.travel, 3))
        mass = max(self._effective_mass(hand, tangent) for tangent in tangents)
        dwell = _SWAYING_DWELL if "camera" in self.brief else _DWELL
        servo_stiffness = 3 * mass * self.bandwidth**2
        return LeverTurner(hand, self._lever, mass, servo_stiffness, self.delay(hand.state), dwell)

    def _turn(self, hand: Hand, turner: LeverTurner) -> Skill[str]:
        first = self.push_force or min(_FIRST_PUSH_SHARE * hand.force_limit, _MAX_FIRST_PUSH)
        last = max(first, _LAST_PUSH_SHARE * hand.force_limit)
        forces = np.linspace(first, last, self.retries + 1).tolist()
        if self.retry_force:
            forces[1:] = [self.retry_force] * self.retries
        for attempt, force in enumerate(forces):
            if attempt:
                self.phase = "back_off"
                yield from turner.back_off(first, _BACK_OFF)
            self.phase = "turn"
            if not (yield from turner.turn(force, self.speed)):
                return "lost"
            self.phase = "feel_stop"
            if abs((turned := (yield from turner.turned())) - self._lever.travel) < _STOP_WINDOW:
                return "turned"
            if turned > self._lever.travel:
                return "lost"  # no lever turns that far, so the measure is not to be trusted
        return "jammed"
