"""Keep the TCP on the scenario's reference while it is pushed about."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PrivateAttr

from ...assets.frames import Array
from ...sim.signals import State
from .task import EXPERT_GAIN, Setup, Task, Verdict
from .truth import Truth

TOLERANCE = 0.01


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


class TipPath:
    """The TCP's position, m, and velocity, m/s, along the reference, at each tick."""

    def __init__(self, setup: Setup) -> None:
        self._period = setup.period
        target = setup.reference(np.arange(setup.ticks + 1) * self._period)
        self._positions, _, twists = setup.model.chain.motion(target.q, target.dq)
        self._velocities = twists[:, :3]

    def at(self, t: float) -> tuple[Array, Array]:
        tick = min(round(t / self._period), len(self._positions) - 1)
        return self._positions[tick], self._velocities[tick]

    def tracking_velocity(self, state: State, tip: Array) -> Array:
        """The velocity that follows the path over the coming step."""
        return self.at(state.t + state.period)[1] + EXPERT_GAIN * (self.at(state.t)[0] - tip)


class Track(Task):
    """Succeeds if the TCP's RMS distance from the path, over a run's ticks or an episode's steps, is under 10 mm."""

    env_defaults: ClassVar = {
        "scenario": "ur5-quintic",
        "action_mode": "torque",
        "randomize": {"push": [10, 30]},
    }
    metric_units: ClassVar = {"rms_distance": "m"}
    action_speed = 1.0
    ends_on_success = False

    _path: TipPath
    # A setting of `evaluate`: an episode measures the distance after each step, and a run at each tick.
    _step_distances: list[float] = PrivateAttr(default_factory=list)

    def evaluate(self, truth: Truth) -> Verdict:
        setup, distances = self.setup, self._step_distances
        if not distances:
            path = setup.model.chain.positions(setup.reference(truth.history("t")).q)
            distances = np.linalg.norm(path - truth.history("tcp_pose")[:, :3], axis=1)
        outcome = "tracked" if rms(distances) < TOLERANCE else "strayed"
        # A controller can end the run. A hold and a sine have no end of their own.
        if truth.tick < min(setup.ticks, round(setup.reference.end / setup.period) or setup.ticks):
            outcome = "unfinished"
        return Verdict(outcome == "tracked", outcome, {"rms_distance": rms(distances)})

    def start_episode(self, rng: np.random.Generator) -> None:
        self._path, self._step_distances = TipPath(self.setup), []

    def observe(self, state: State, tip: Array) -> Array:
        position, velocity = self._path.at(state.t)
        return np.concatenate([(position - tip) / 0.05, velocity / 0.25])

    def reward(self, truth: Truth) -> Mapping[str, float]:
        distance = float(np.linalg.norm(self.marker(truth["t"]) - truth["tcp_pose"][:3]))
        self._step_distances.append(distance)
        return {"closeness": 1 / (1 + distance / (2 * TOLERANCE))}

    def step_info(self, truth: Truth) -> Mapping[str, float]:
        distances = self._step_distances
        return {"distance": distances[-1], "rms_distance": rms(distances)}

    def expert_velocity(self, state: State, tip: Array) -> Array:
        return self._path.tracking_velocity(state, tip)

    def marker(self, t: float) -> Array:
        return self._path.at(t)[0]
