"""The twist-lock controller: the order of its skills, and its verdict."""

from collections.abc import Mapping
from math import radians
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_DEPTH
from ...assets.tables.twistlock import KNOB_RADIUS
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Force, Length, Number, Seconds, Speed
from ...sim.model import Robot
from ...sim.signals import State, Target
from ..pose_follower import PoseFollower
from ..position import PositionLoop
from .hand import Hand, Skill
from .lever import Lever
from .search import probe_points, seat
from .turning import Turner

# A stall this near the full travel is the end stop. The turn is measured to about 0.2°.
_STOP_WINDOW = radians(0.6)
_SEAT_CLEARANCE = 0.003
_BACK_OFF = 0.008
_PAST_JAM = radians(5)
_RETREAT = 0.05
# The filter shaves a little off a blow's peak.
_PEAK_MARGIN = 3.0


class TwistLock(PositionLoop):
    """Finds the lever's knob by touch, and swings it from stop to stop under admittance control.

    It knows the told pose, the lock's drawing, the encoders and the F/T sensor. Whatever happens, it
    lets go and retreats, and then names its outcome:

    opened, closed   the lever went from one stop to the other
    too_much_force   it felt more than the task allows
    jammed           the lever stalled short of the stop on every try
    not_found        no knob within reach of the search
    lost             the knob left the socket
    timeout          its patience ran out
    """

    push_force: Force = parameter(45, "the most that it pushes the lever with", gt=0)
    retry_force: Force = parameter(52, "the same, on another try at a jam", gt=0)
    retries: int = parameter(2, "further tries at a jam", ge=0)
    speed: Speed = parameter(0.08, "the knob's top speed", gt=0)
    damping: Number = parameter(350, "the admittance's, N·s/m", gt=0)
    height_doubt: Length = parameter(0.02, "how far the knob may be above or below the told height", gt=0)
    abort_force: Force = parameter(75, "it lets go at once above this", gt=0)
    patience: Seconds = parameter(35, "it lets go after this long", gt=0)

    def __init__(self, robot: Robot, brief: Mapping[str, Any] | None = None, **parameters: Any) -> None:
        super().__init__(robot, brief, **parameters)
        self._lever = Lever(self.brief)

    def start(self, state: State) -> None:
        super().start(state)
        self._hand = Hand(self.robot, state, self.damping)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._hover = self._lever.height + KNOB_RADIUS + self.height_doubt
        self._script = self._whole_job()

    def update(self, state: State, target: Target) -> Target:
        return self._follower.follow(self._hand.moved(*self._decide()))

    def advice(self) -> Array:
        """The TCP velocity that it wants now, (3,), for a caller who moves the arm instead of `update`."""
        across, up = self._decide()
        self._hand.moved_elsewhere()
        return np.array([across.real, across.imag, up])

    def _decide(self) -> tuple[complex, float]:
        self._hand.sense()
        return next(self._script, (0j, 0.0))

    def _whole_job(self) -> Skill[None]:
        hand = self._hand
        self.phase = "approach"
        yield from hand.wait(0.2)
        hand.state.tare()
        yield from hand.wait(0.05)
        hand.peak_force = 0.0

        work = self._find_and_turn()
        try:
            while hand.state.t < self.patience and hand.felt < self.abort_force:
                yield next(work)
            verdict = "timeout" if hand.felt < self.abort_force else "too_much_force"
        except StopIteration as finished:
            verdict = finished.value

        yield from self._let_go()
        if verdict == "turned":
            gentle = hand.peak_force < self.brief["force_limit"] - _PEAK_MARGIN
            verdict = self.brief["success"] if gentle else "too_much_force"
        self.outcome = verdict

    def _find_and_turn(self) -> Skill[str]:
        hand, lever = self._hand, self._lever
        floor = self._hover - 2 * self.height_doubt - SOCKET_DEPTH
        for point in probe_points(lever.start):
            # Something higher than the told knob is felt for like any other.
            yield from hand.travel(point, self._hover)
            self.phase = "engage"
            if (yield from seat(hand, floor)):
                turner = Turner(hand, lever, hand.z + _SEAT_CLEARANCE)
                yield from hand.rise(hand.z + _SEAT_CLEARANCE)
                if (yield from turner.find_start(self.push_force)):
                    return (yield from self._turn(turner))
            self.phase = "search"
            self._hover = max(self._hover, hand.z + SOCKET_DEPTH + _SEAT_CLEARANCE)
            yield from hand.rise(self._hover)
        return "not_found"

    def _turn(self, turner: Turner) -> Skill[str]:
        force, creep_until = self.push_force, 0.0
        for attempt in range(self.retries + 1):
            if attempt:
                self.phase = "back_off"
                yield from turner.back_off(self.push_force, _BACK_OFF)
            self.phase = "turn"
            if not (yield from turner.turn(force, self.speed, creep_until)):
                return "lost"
            self.phase = "feel_stop"
            turned = self._lever.turned((yield from turner.ease_off(1)))
            if turned > self._lever.travel - _STOP_WINDOW:
                return "turned"
            force, creep_until = self.retry_force, min(turned + _PAST_JAM, self._lever.travel)
        return "jammed"

    def _let_go(self) -> Skill[None]:
        hand = self._hand
        self.phase = "release"
        began = hand.state.t
        while hand.felt > 2 and hand.state.t < began + 1:
            yield hand.force / hand.damping, hand.lift / hand.damping
        yield from hand.rise(hand.z + SOCKET_DEPTH)
        self.phase = "retreat"
        yield from hand.rise(hand.z + _RETREAT)
        yield from hand.wait(0.05)
