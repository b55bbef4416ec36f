"""Keep the TCP on the scenario's reference while it is pushed about."""

from typing import ClassVar, Self

import numpy as np

from ...assets.frames import Array
from ...sim.recording import Recording
from ...sim.signals import State
from ...sim.trace import Trace
from .ranges import TASKS_OWN, Draw
from .task import EXPERT_GAIN, Assessment, Setup, Task, Verdict
from .truth import Truth

TOLERANCE = 0.01


class TipPath:
    """Where the reference puts the TCP, and how fast, at each tick."""

    def __init__(self, setup: Setup) -> None:
        self._period = setup.period
        target = setup.reference(np.arange(setup.ticks + 1) * self._period)
        self._positions, _, twists = setup.model.chain.motion(target.q, target.dq)
        self._velocities = twists[:, :3]

    def at(self, t: float) -> tuple[Array, Array]:
        tick = min(round(t / self._period), len(self._positions) - 1)
        return self._positions[tick], self._velocities[tick]

    def chase(self, state: State, tip: Array) -> Array:
        """The velocity that follows the path over the coming step."""
        return self.at(state.t + state.period)[1] + EXPERT_GAIN * (self.at(state.t)[0] - tip)


class Track(Task):
    """Succeeds if the TCP's RMS distance from the path, over a run's ticks or an episode's steps, is under 10 mm."""

    unused_ranges = TASKS_OWN
    env_defaults: ClassVar = {
        "scenario": "ur5-quintic",
        "action_mode": "torque",
        "randomize": {"push": [10, 30]},
    }
    metric_units: ClassVar = {"rms_distance": "m"}
    action_speed = 1.0
    ends_on_success = False

    _path: TipPath
    _errors: list[float]

    def judge(self, trace: Trace, truth: Truth, claim: str | None) -> Verdict:
        setup = self.setup
        path = setup.model.chain.positions(setup.reference(trace["t"]).q)
        rms = float(np.sqrt(np.mean(np.sum((path - trace["tcp_pose"][:, :3]) ** 2, axis=1))))
        outcome = "tracked" if rms < TOLERANCE else "strayed"
        # A controller can end the run. A hold and a sine have no end of their own.
        if truth.tick < min(setup.ticks, round(setup.reference.end / setup.period) or setup.ticks):
            outcome = "unfinished"
        return Verdict(outcome == "tracked", outcome, {"rms_distance": rms})

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        task = self.model_copy()
        task._path, task._errors = TipPath(self.setup), []
        return task

    def observe(self, state: State, tip: Array) -> Array:
        position, velocity = self._path.at(state.t)
        return np.concatenate([(position - tip) / 0.05, velocity / 0.25])

    def assess(self, truth: Truth, log: Recording) -> Assessment:
        tick, tip = truth.tick, truth["tcp_pose"][:3]
        self._errors.append(error := float(np.linalg.norm(self.marker(tick * log.period) - tip)))
        rms = float(np.sqrt(np.mean(np.square(self._errors))))
        terms = {"closeness": 1 / (1 + error / (2 * TOLERANCE))}
        return Assessment(rms < TOLERANCE, terms, {"distance": error, "rms_distance": rms})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        return self._path.chase(state, tip)

    def marker(self, t: float) -> Array:
        return self._path.at(t)[0]
