"""What every reference offers: a section of a scenario, and the trajectory that it stands for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.errors import Key
from ...sim.input.notes import report
from ...sim.input.parameters import Spec
from ...sim.model import Robot
from ...sim.model.collision import CollisionModel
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
    # The time at which each move of a program ends, s.
    move_ends: Sequence[float] = ()
    # The start and end times, s, of a program's `joint` and `plan` moves. Nobody chose the tool's path in those.
    joint_moves: Sequence[tuple[float, float]] = ()

    def intended_at(self, t: float, delay: float = 0.0) -> set[str]:
        """The bodies that are meant to be touched at time t, s. A move's `touch` holds until `delay`, s, after it."""
        return {body for start, end, body in self.intended_contacts if start <= t <= end + delay}

    @abstractmethod
    def __call__(self, t: Array, /) -> Target:
        """The targets at (N,) times, with (N, n) arrays in each field."""


class Reference(Spec, ABC):
    """The `reference` section of a scenario."""

    type: str
    _cell: CollisionModel | Callable[[], CollisionModel] | None = None

    @property
    def cell(self) -> CollisionModel | None:
        """The arm and the scenario's own bodies, at their nominal poses. It is None before `in_cell`."""
        return self._cell() if callable(self._cell) else self._cell

    def in_cell(self, model: CollisionModel | Callable[[], CollisionModel] | None) -> Self:
        """A copy whose `cell` is this collision model. A function is called only when the model is needed."""
        copy = self.model_copy()
        copy._cell = model
        return copy

    def report_at(self, key: Key, diagnostic: Diagnostic) -> None:
        """Reports a finding on one of its keys, which may stand in a file of its own."""
        report(diagnostic, *key)

    def with_brief(self, brief: Mapping[str, Any], seed: int) -> Self:
        """A copy that knows the task's brief and the run's seed, if planning needs them; otherwise itself."""
        return self

    def first_point(self) -> Array | None:
        """Where the arm starts if the scenario does not say; None is the robot's home."""
        return None

    @abstractmethod
    def plan(self, robot: Robot, start: Array) -> Trajectory:
        """The trajectory for the controller's model `robot`, at rest at `start`. May raise InputError."""


class SeededReference(Reference):
    """A reference whose planning makes random choices. The run's seed fixes them."""

    _seed: int = 0

    def with_brief(self, brief: Mapping[str, Any], seed: int) -> Self:
        copy = self.model_copy()
        copy._seed = seed
        return copy
