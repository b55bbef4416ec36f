"""A run that its user steps by hand."""

from collections.abc import Mapping
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...sim.errors import InputError, RunError, bad_value
from ...sim.input.parameters import parse
from ...sim.input.units import quantity
from ...sim.model import Robot
from ...sim.physics.checks import Fault
from ...sim.physics.disturbances import JointLoad, ToolLoad
from ...sim.signals import State
from ..schema.source import ScenarioLike, Source
from ..tasks.truth import Truth
from .evaluation import faults_of, result_of
from .experiment import Experiment
from .folder import claim_folder, save_run
from .result import Result


class Simulation:
    """A run that you advance one control period at a time.

    It takes what `run` takes, and a controller is optional.

    state    the present measurements, as a controller gets it
    truth    the true values now, by the names of the trace's channels
    robot    the controller's model of the arm
    diagnostics  the notes and warnings on the scenario; the result adds those on the run
    done     whether the run is over: at its end, at a controller's outcome, or at a failure
    """

    def __init__(
        self, scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None, seed: int | None = None
    ) -> None:
        self._has_controller = Source(scenario, overrides).data.get("controller") is not None
        idle = {} if self._has_controller else {"controller": "idle"}
        self._experiment = experiment = Experiment(scenario, {**(overrides or {}), **idle}, seed)
        self._loop = experiment.new_loop(experiment.new_plant())
        self._failure: RunError | None = None
        self._faults: list[Fault] | None = None
        self._closed = self._by_hand = False
        self.state: State = self._loop.state
        self.robot: Robot = experiment.model
        self.diagnostics = tuple(experiment.diagnostics)
        self.done = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def truth(self) -> Mapping[str, Any]:
        return Truth(self._loop.plant, self._loop.recording, self._loop.tick)

    def step(self, command: ArrayLike | None = None) -> None:
        """Advances one tick. `command`, (n,) in N·m, N or V, is held for the tick; with none, the controller acts.

        A run that diverges, or whose controller raises, is `done`, and its result says why.
        """
        loop = self._loop
        if self.done:
            raise InputError(f"the run {self._ending()}; ask for its result(), or make a new Simulation")
        if command is not None:
            command, self._by_hand = self._checked(command), True
        elif not self._has_controller:
            raise InputError("this scenario has no controller, so give step() a command")
        try:
            loop.advance(1, command)
            self.state.t = loop.tick * loop.period
            self.done = loop.tick > self._experiment.ticks or loop.controller.outcome is not None
        except RunError as error:
            self._failure, self.done = error, True

    def push(
        self,
        force: ArrayLike | None = None,
        torque: ArrayLike | None = None,
        *,
        joints: ArrayLike | None = None,
        duration: float | str | None = None,
        frame: str = "base",
    ) -> None:
        """Applies a disturbance from now on, for `duration`, s, or to the end.

        Give a `force`, (3,) in N, and a `torque`, (3,) in N·m, at the TCP along the axes of `frame`;
        or else efforts on the `joints`, (n,) in N·m or N.
        """
        wrench = {key: value for key, value in (("force", force), ("torque", torque)) if value is not None}
        if bool(wrench) == (joints is not None):
            raise InputError("give push() either a force or a torque on the tool, or efforts on the joints")
        kind, keys = (
            (ToolLoad, {"type": "wrench", "frame": frame, **wrench})
            if wrench
            else (JointLoad, {"type": "joint_torque", "value": joints})
        )
        now = self._loop.tick * self._loop.period
        stop = None if duration is None else now + _seconds(duration)
        load = parse(kind, {**keys, "start": now, "stop": stop}, robot=self.robot)
        experiment = self._experiment
        self._loop.plant.disturbances = loads = [*experiment.scenario.disturbances, load]
        experiment.scenario = experiment.scenario.model_copy(update={"disturbances": loads})

    def result(
        self, out: str | PathLike[str] | None = None, *, report: bool = True, overwrite: bool = False
    ) -> Result:
        """Returns the result as `run` does. Before the end it is the run so far, which is not a success."""
        experiment, failure = self._experiment, self._failure
        if not self._loop.tick and not failure:
            raise InputError("no step has been made yet; call step() first")
        if not failure and self._loop.tick <= experiment.ticks and self._loop.controller.outcome is None:
            failure = RunError("unfinished", "the run has not been stepped to its end")
        result = result_of(experiment, self._loop, failure, final=False, faults=self._faults)
        if out is None:
            return result
        if self._by_hand:
            experiment.cannot_be_repeated("its commands were given by hand")
        claim_folder(folder := Path(out), overwrite)
        return save_run(folder, experiment, result, report)

    def close(self) -> None:
        """Frees the world. `result` still works afterwards."""
        if not self._closed:  # the checks on the physics need the world
            self._faults = faults_of(self._loop)
        self._closed = self.done = True
        self._loop.plant.close()

    def _ending(self) -> str:
        if self._failure:
            return f"has failed ({self._failure.outcome}: {self._failure})"
        end = (self._loop.tick - 1) * self._loop.period
        return "has been closed" if self._closed else f"ended at t = {end:g} s"

    def _checked(self, command: ArrayLike) -> Array:
        try:
            values = np.asarray(command, float)
        except (TypeError, ValueError):
            raise InputError(f"a command is {self.robot.dof} numbers, one a joint; not {command!r}") from None
        if values.shape != self.state.q.shape:
            message = f"a command has shape {self.state.q.shape}, one value a joint; not {values.shape}"
            raise InputError(message)
        if not isfinite(sum(values.tolist())):
            raise InputError(f"a command must be finite, not {values}")
        return values


def _seconds(duration: object) -> float:
    try:
        if (seconds := quantity(duration, "time")) <= 0:
            raise ValueError("must be above 0")
    except ValueError as error:
        raise bad_value("duration", str(error)) from None
    return seconds
