"""The base of every controller."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from inspect import getmembers
from typing import Any, ClassVar, get_origin, get_type_hints

import numpy as np
from numpy.typing import ArrayLike
from pydantic import create_model

from ..sim.errors import InputError
from ..sim.input.parameters import Spec, parse
from ..sim.model import Robot
from ..sim.signals import State, Target
from .logbook import LogDescriptor, log_nothing


class Controller(ABC):
    """The base class of control laws. Annotated class attributes are parameters, which a scenario sets by name.

    robot    the controller's own model of the arm, which may differ from the plant
    brief    information from the scenario's task, such as the lever's pose as a camera estimated it
    phase    set it to name what the controller is doing; the trace records it
    outcome  set it to end the run
    log      call it, as log(name, value, unit=""), to add a channel of your own to the trace
    drive    "torque" or "dc_motor", if the law suits only one: its command is then efforts, or volts
    """

    robot: Robot
    brief: Mapping[str, Any]
    phase: str = ""
    outcome: str | None = None
    drive: ClassVar[str | None] = None
    log = LogDescriptor()
    _log_to: Callable[..., None] = staticmethod(log_nothing)

    def __init__(self, robot: Robot, brief: Mapping[str, Any] | None = None, **parameters: Any) -> None:
        if self.drive not in (None, robot.drive):
            needed = f"'robot: {{drive: {self.drive}}}'"
            raise InputError(f"{type(self).__name__} needs {needed}, not {robot.drive}")
        self.robot, self.brief = robot, brief or {}
        # Left in the class, `self.sum += error` would carry over from one run, or one trial of a sweep, to the next.
        for name, array in getmembers(type(self), lambda member: isinstance(member, np.ndarray)):
            setattr(self, name, array.copy())
        for name, value in parse(parameters_of(type(self)), parameters, robot=robot):
            setattr(self, name, value)
        self._read_brief()

    def _read_brief(self) -> None:  # noqa: B027 (optional)
        """Reads what the law needs from the brief, so that bad input is found before the run."""

    def start(self, state: State) -> None:  # noqa: B027 (optional)
        """Called once, before the first tick. Initialise the controller's state, such as an integral, here."""

    def update(self, state: State, target: Target) -> Target | None:
        """The outer loop, called once a tick. A returned Target, of (n,) arrays, replaces `target` for this tick."""
        return None

    @abstractmethod
    def control(self, state: State, target: Target) -> ArrayLike:
        """The servo law, called at every physics step. Returns the drives' command, (n,), in N·m, N or V.

        `state` holds the sensors' readings, and `target` the reference's q, dq and ddq, each (n,) in SI units.
        """


@cache
def parameters_of(law: type[Controller]) -> type[Spec]:
    """The validator of a controller's declared parameters."""
    fields: dict[str, Any] = {
        name: (hint, getattr(law, name, ...))
        for name, hint in get_type_hints(law, include_extras=True).items()
        if not (name.startswith("_") or name in Controller.__annotations__ or get_origin(hint) is ClassVar)
    }
    return create_model(law.__name__, __base__=Spec, **fields)
