"""The twist-lock controller: the order of its skills, and its outcome."""

from collections.abc import Iterable
from math import radians

import numpy as np

from ...assets.frames import Array, transform
from ...assets.tables.tools import SOCKET_DEPTH
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Force, Length, Seconds, Speed, Stiffness
from ...sim.model.operational_space import inverse_operational_inertia
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from ..skills import Hand, Skill, SkillController, move_joints, move_to, relax, tare, until
from ..skills.controller import MAX_CONTACT_STIFFNESS
from ..skills.hand import norm
from .approach import route
from .impact import Arm
from .lever import Lever
from .search import probes, seat, shift
from .turning import LeverTurner

_STOP_WINDOW = radians(0.6)  # a stall this near the full travel is the end stop
_BACK_OFF, _STANDOFF, _RETREAT = 0.008, 0.03, 0.04  # m: before a retry; above the knob; and at the end
_FIRST_PUSH_SHARE, _LAST_PUSH_SHARE = 0.85, 0.95  # of the force limit, on the first try and on the last
_SUCCESS_SHARE, _ABORT_SHARE = 0.98, 1.25  # of the force limit: the most in a success, and where it aborts
_MAX_FIRST_PUSH = 45.0  # N; any sound lock turns under this force
_MAX_FORCE_LIMIT = 150.0  # N, to stay within a sensor's range
_PEAK_ALLOWANCE = 0.6  # share of the force's rise in one tick by which filtering and sampling may hide a peak
_NOISE_DEVIATIONS = 4.0  # noise is taken to stay within this many standard deviations
# The ring of probes allows for this stiffness, N/m. At a speed that suits a rigid lock, it would take a minute.
_RING_STIFFNESS = 1.7e5
# m over the highest knob between probes, since a tilt of the report lowers one side of the ring.
_RING_CLEARANCE = 0.008
_FILTER_LAG = 0.005  # of the sensor's filter, s; assumed
_PACE = 0.9  # of the joints' top speeds and accelerations
_SMALL_ROTATION = radians(10)
_SWAYING_DWELL = 0.6  # s; a position is averaged for this long through the camera's jitter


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
    speed: Speed = parameter(0.12, "the knob's top speed, m/s", gt=0)
    height_doubt: Length = parameter(0.03, "the largest error in the knob's reported height, m", gt=0)
    contact_stiffness: Stiffness = parameter(
        MAX_CONTACT_STIFFNESS, "the stiffest contact that the first touch allows for, N/m", gt=0
    )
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
        return hand.feels(self.abort_force or _ABORT_SHARE * hand.force_limit)

    def give_up(self, hand: Hand) -> Skill[None]:
        """Releases the lever and retreats. Before the lever is reached, it only relaxes."""
        self.phase = "release"
        yield from relax(hand)
        if self._hover is not None:
            self.phase = "retreat"
            yield from self._draw_back(hand, self._hover, _RETREAT)

    def _draw_back(self, hand: Hand, hover: Array, further: float = 0.0) -> Skill[None]:
        """Lifts the socket off the knob, at least to the height of `hover`, and then `further`, m."""
        distance = max((hand.position - hover[:3, 3]).dot(hover[:3, 2]), SOCKET_DEPTH) + further
        yield from shift(hand, -distance * hand.pose[:3, 2])

    def _sense(self) -> None:
        before = self.hand.felt
        super()._sense()
        rise = max(self.hand.felt - before - _NOISE_DEVIATIONS * self.hand.force_noise, 0)
        self._peak_estimate = max(self._peak_estimate, self.hand.felt + _PEAK_ALLOWANCE * rise)

    def _find_and_turn(self, hand: Hand) -> Skill[str]:
        height = self._lever.knob_radius + self.height_doubt
        if not (yield from self._approach(hand, height)):
            return "not_found"
        self.phase, self._hover = "engage", (hover := self._lever.over(0, height, hand.goal))
        clear, stiffness = max((hover[:3, 3] - hand.position).dot(hover[:3, 2]), 0.0), self.contact_stiffness
        depth = clear + 2 * self.height_doubt + SOCKET_DEPTH
        for probe in probes(hover):
            if probe is not hover:
                # A contact on the way is not an error: `seat` goes on to probe it.
                yield from move_to(hand, probe @ transform((0, 0, -_RING_CLEARANCE)))
            if turner := (yield from self._engage(hand, clear, depth, stiffness)):
                return (yield from self._turn(hand, turner))
            self.phase, clear, depth = (
                "search",
                0.0,
                2 * self.height_doubt + _RING_CLEARANCE + SOCKET_DEPTH / 2,
            )
            stiffness = min(stiffness, _RING_STIFFNESS)
            yield from self._draw_back(hand, hover, _RING_CLEARANCE)
        return "not_found"

    def _engage(self, hand: Hand, clear: float, depth: float, stiffness: float) -> Skill[LeverTurner | None]:
        """Seats the socket and finds the first stop. If the socket only slides over the knob, it tries once more."""
        lever, half_limit, searching = self._lever, hand.force_limit / 2, self.phase == "search"
        tangents = map(lever.forward, np.linspace(0, lever.travel, 3))
        dwell = _SWAYING_DWELL if "camera" in self.brief else 0.0
        turner = LeverTurner(hand, lever, self._arm(hand, tangents), dwell)
        arm = self._arm(hand, [hand.pose[:3, 2]])
        for _ in range(2):
            if not (yield from seat(hand, arm, lever.knob_radius, clear, depth, stiffness)):
                break
            # Beside the estimated position, the face may well rest on the housing.
            held = not searching or (yield from turner.is_held(half_limit / 2))
            if held and (yield from turner.find_start(min(half_limit, self.push_force or half_limit))):
                return turner
            clear, depth = 0.0, SOCKET_DEPTH
        return None

    def _approach(self, hand: Hand, height: float) -> Skill[bool]:
        """Brings the socket to a height over the estimated knob, or a little more, and sets the damping there."""
        up_when_tared = hand.pose[2, :3]
        error = pose_error(self._lever.over(0, height, hand.goal), hand.goal)
        if norm(error[:3]) > self.height_doubt or norm(error[3:]) > _SMALL_ROTATION:
            if corners := route(self.robot, self._lever, hand.state.q, height + _STANDOFF):
                height += _STANDOFF
            elif not (corners := route(self.robot, self._lever, hand.state.q, height)):
                return False
            for corner in corners:
                if not (yield from move_joints(hand, corner, _PACE)):
                    return False
        # After a route, this makes up for the sway meanwhile.
        yield from move_to(hand, self._lever.over(0, height, hand.goal))
        hand.damping = self.damping or self.steady_damping(hand.state)
        hand.unwinding = self.bandwidth / 4
        # An error in the tool's weight is tared away only for one direction of gravity in the tool's axes.
        if norm(hand.pose[2, :3] - up_when_tared) > _SMALL_ROTATION and not hand.feels(hand.force_limit / 3):
            yield from tare(hand)
        return True

    def _arm(self, hand: Hand, directions: Iterable[Array]) -> Arm:
        """The arm with its largest effective mass along these unit vectors."""
        inverse_inertia = inverse_operational_inertia(self.robot, hand.state.q)
        mass = 1 / min(float(unit @ inverse_inertia @ unit) for unit in directions)
        return Arm(mass, self.bandwidth, max(hand.state.period, _FILTER_LAG), self.delay(hand.state))

    def _turn(self, hand: Hand, turner: LeverTurner) -> Skill[str]:
        # Under a harder push, it could not tell from its noisy readings that the force stayed within the limit.
        verifiable = _SUCCESS_SHARE * hand.force_limit - _NOISE_DEVIATIONS * hand.force_noise
        hardest = min(_LAST_PUSH_SHARE * hand.force_limit, max(verifiable, hand.force_limit / 2))
        first = self.push_force or min(_FIRST_PUSH_SHARE * hand.force_limit, _MAX_FIRST_PUSH, hardest)
        last = max(first, hardest)
        forces = np.linspace(first, last, self.retries + 1).tolist()
        if self.retry_force:
            forces[1:] = [self.retry_force] * self.retries
        for attempt, force in enumerate(forces):
            if attempt:
                self.phase = "back_off"
                yield from turner.back_off(first, _BACK_OFF)
            self.phase = "turn"
            yield from turner.turn(force, self.speed)
            self.phase = "feel_stop"
            turned = yield from turner.feel_stop(force)
            if turned is None or turned > self._lever.travel + _STOP_WINDOW:
                return "lost"  # no lever turns that far
            if turned > self._lever.travel - _STOP_WINDOW:
                return "turned"
        return "jammed"
