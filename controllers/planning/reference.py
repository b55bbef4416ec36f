"""What every reference offers: a section of a scenario, and the trajectory that it stands for."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.input.parameters import Spec
from ...sim.model import Robot
from ...sim.signals import Grip, Target


class Trajectory(ABC):
    """Joint targets over time. `end` is the time, in s, from which they stay as they are."""

    end: float
    # An endless one never comes to rest, and its `end` is 0.
    endless = False
    diagnostics: Sequence[Diagnostic] = ()
    # Texts to write into the run's folder, by file name.
    files: Mapping[str, str] = {}
    grips: Sequence[Grip] = ()
    # The contacts that its moves declare: the start and end times, s, and the body's name.
    intended_contacts: Sequence[tuple[float, float, str]] = ()

    @abstractmethod
    def __call__(self, t: Array, /) -> Target:
        """The targets at (N,) times, with (N, n) arrays in each field."""


class Reference(Spec, ABC):
    """The `reference` section of a scenario."""

    type: str

    def with_brief(self, brief: Mapping[str, Any], seed: int) -> Self:
        """A copy that knows the task's brief and the run's seed, if planning needs them; otherwise itself."""
        return self

    def first_point(self) -> Array | None:
        """Where the arm starts if the scenario does not say; None is the robot's home."""
        return None

    @abstractmethod
    def plan(self, robot: Robot, start: Array) -> Trajectory:
        """The trajectory for the controller's model `robot`, at rest at `start`. May raise InputError."""
