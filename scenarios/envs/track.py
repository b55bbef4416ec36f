"""armrig/Track-v0: keep the TCP on the scenario's reference while it is pushed about."""

from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array
from ...sim.recording import Recording
from ...sim.signals import State
from ..run.experiment import Experiment
from .env import ArmEnv
from .goal import EXPERT_GAIN, Assessment, Episode, Goal
from .options import Draw

TOLERANCE = 0.01


class TipPath:
    """Where the reference puts the TCP, and how fast, at each tick."""

    def __init__(self, experiment: Experiment) -> None:
        self._period = experiment.scenario.period
        target = experiment.reference(np.arange(experiment.ticks + 1) * self._period)
        self._positions, _, twists = experiment.model.chain.motion(target.q, target.dq)
        self._velocities = twists[:, :3]

    def at(self, t: float) -> tuple[Array, Array]:
        tick = min(round(t / self._period), len(self._positions) - 1)
        return self._positions[tick], self._velocities[tick]

    def chase(self, state: State, tip: Array) -> Array:
        """The velocity that follows the path over the coming step."""
        return self.at(state.t + state.period)[1] + EXPERT_GAIN * (self.at(state.t)[0] - tip)


class Track(Goal):
    """Succeeds if the TCP's RMS distance from the path, over the episode's steps, is under 10 mm."""

    defaults: ClassVar = {"scenario": "ur5-quintic", "action_mode": "torque", "randomize": {"push": [10, 30]}}
    speed = 1.0
    ends_on_success = False

    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment)
        self._path = TipPath(experiment)

    def begin(self, rng: np.random.Generator, draw: Draw) -> Episode:
        self._errors: list[float] = []
        return Episode(self.experiment.start, self.experiment.reference, self.experiment.scenario.task)

    def observe(self, state: State, tip: Array) -> Array:
        position, velocity = self._path.at(state.t)
        return np.concatenate([(position - tip) / 0.05, velocity / 0.25])

    def assess(self, log: Recording, tick: int, tip: Array) -> Assessment:
        self.marker = self._path.at(tick * log.period)[0]
        self._errors.append(error := float(np.linalg.norm(self.marker - tip)))
        rms = float(np.sqrt(np.mean(np.square(self._errors))))
        terms = {"closeness": 1 / (1 + error / (2 * TOLERANCE))}
        return Assessment(rms < TOLERANCE, terms, {"distance": error, "rms_distance": rms})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        return self._path.chase(state, tip)


def make(**options: Any) -> ArmEnv:
    return ArmEnv(Track, **options)
