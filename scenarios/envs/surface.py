"""armrig/SurfaceFollow-v0: slide along the reference while pressing on an unknown surface."""

from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.recording import Recording
from ...sim.signals import State
from ..run.experiment import Experiment
from ..tasks.surface import Surface
from .env import ArmEnv
from .goal import Assessment, Episode, Goal
from .options import Draw
from .track import TOLERANCE, TipPath

# The expert's adaptive impedance: N·s/m, and 1/s.
_DAMPING, _ADAPTATION = 1200.0, 3.0


class SurfaceFollow(Goal):
    """Succeeds if the true force is within the task's tolerance, RMS, and the TCP stayed over the path."""

    defaults: ClassVar = {
        "scenario": "ur5-surface-follow",
        "action_mode": "admittance",
        "randomize": {"pose_error": 0.005, "friction": [0.1, 0.3]},
    }
    speed = 0.1
    ends_on_success = False
    upright = True

    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment)
        if not isinstance(task := experiment.scenario.task, Surface):
            raise InputError("this environment needs a scenario with 'task: {type: surface}'")
        self._task, self._path = task, TipPath(experiment)

    def begin(self, rng: np.random.Generator, draw: Draw) -> Episode:
        task = self._task
        friction = task.friction if draw.friction is None else draw.friction
        self._strayed = self._climb = 0.0
        drawn = task.model_copy(update={"position": task.position - draw.pose_error, "friction": friction})
        return Episode(self.experiment.start, self.experiment.reference, drawn)

    def observe(self, state: State, tip: Array) -> Array:
        position, velocity = self._path.at(state.t)
        return np.array(
            [*(position - tip)[:2] / 0.02, *velocity[:2] / 0.05, (state.wrench[2] - self._task.force) / 10]
        )

    def assess(self, log: Recording, tick: int, tip: Array) -> Assessment:
        task = self._task
        distance = float(np.linalg.norm((self._path.at(tick * log.period)[0] - tip)[:2]))
        self._strayed = max(self._strayed, distance)
        error = float(log.outside[tick, 2] - task.force)
        judged = log.outside[round(task.settle / log.period) : tick + 1, 2] - task.force
        rms = float(np.sqrt(judged @ judged / len(judged))) if len(judged) else abs(error)
        terms = {"force": 0.5 / (1 + abs(error) / 2), "closeness": 0.5 / (1 + distance / TOLERANCE)}
        success = len(judged) > 0 and rms <= task.tolerance and self._strayed < TOLERANCE
        return Assessment(
            success, terms, {"distance": distance, "force_error": error, "rms_force_error": rms}
        )

    def expert_velocity(self, state: State, tip: Array) -> Array:
        velocity, pressed = self._path.chase(state, tip), state.wrench[2]
        yielding = (pressed - self._task.force) / _DAMPING
        if pressed > self._task.force / 2:
            self._climb += _ADAPTATION * yielding * state.period
        velocity[2] = yielding + self._climb
        return velocity


def make(**options: Any) -> ArmEnv:
    return ArmEnv(SurfaceFollow, **options)
