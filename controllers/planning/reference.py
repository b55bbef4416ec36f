"""What every reference offers: a section of a scenario, and the trajectory that it stands for."""

from abc import ABC, abstractmethod

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.parameters import Spec
from ...sim.signals import Target


class Trajectory(ABC):
    """Joint targets over time. `end` is the time, in s, from which they stay as they are."""

    end: float

    @abstractmethod
    def __call__(self, t: Array, /) -> Target:
        """The targets at (N,) times, with (N, n) arrays in each field."""


class Reference(Spec, ABC):
    """The `reference` section of a scenario."""

    type: str

    def first_point(self) -> Array | None:
        """Where the arm starts if the scenario does not say; None is the robot's home."""
        return None

    @abstractmethod
    def plan(self, robot: Robot, start: Array) -> Trajectory:
        """The trajectory for the controller's model `robot`, at rest at `start`. May raise InputError."""
