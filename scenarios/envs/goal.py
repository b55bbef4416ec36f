"""What sets one environment apart from another: its episodes, its own observations, its reward and its expert."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ...sim.recording import Recording
from ...sim.signals import State
from ..run.experiment import Experiment
from ..tasks.task import Task
from .options import Draw

# The experts close an error at this rate, 1/s.
EXPERT_GAIN = 8.0


class Episode(NamedTuple):
    start: Array
    reference: Trajectory
    task: Task


class Assessment(NamedTuple):
    """From the truth: whether the goal is met, the dense reward's terms, and what goes into `info`."""

    success: bool
    terms: dict[str, float]
    truth: dict[str, Any]


class Goal(ABC):
    # The environment's defaults for the keywords of `gymnasium.make`.
    defaults: ClassVar[Mapping[str, Any]]
    # The TCP speed, m/s, of a full action.
    speed: ClassVar[float]
    # Whether the episode ends as soon as the goal is met. If not, success is judged at the time limit.
    ends_on_success: ClassVar[bool]
    # Whether the tool is to keep the orientation that it starts with, rather than the reference's.
    upright: ClassVar[bool] = False
    # A point to mark in pictures.
    marker: Array | None = None

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment

    @abstractmethod
    def begin(self, rng: np.random.Generator, draw: Draw) -> Episode: ...

    @abstractmethod
    def observe(self, state: State, tip: Array) -> Array:
        """This goal's part of the observation, of order 1: only from the sensors and from what is told."""

    @abstractmethod
    def assess(self, log: Recording, tick: int, tip: Array) -> Assessment:
        """`tip` is the TCP's true position. It is called once at the reset, and once after each step."""

    @abstractmethod
    def expert_velocity(self, state: State, tip: Array) -> Array:
        """The TCP velocity, (3,), that a scripted expert wants. `state.period` is the env's step."""
