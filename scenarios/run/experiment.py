"""Turns a scenario into the objects that the loop steps."""

from collections.abc import Iterator, Mapping
from math import ceil
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...controllers.base import Controller, parameters_of
from ...controllers.planning.reference import Trajectory
from ...controllers.registry import find_controller
from ...sim.errors import InputError, bad_value, unknown
from ...sim.input.parameters import parse
from ...sim.input.spelling import respelt, with_keys_respelt
from ...sim.loop import Loop
from ...sim.model.spec import RobotSpec
from ...sim.physics.plant import Plant
from ...sim.physics.world import World
from ...sim.robots import load_spec
from ..schema.scenario import Scenario, require_few_enough
from ..schema.sections import read_scenario
from ..schema.source import ScenarioLike, Source
from ..tasks.task import Setup
from .metrics import METRIC_UNITS
from .stability import stable_substeps

_SETTLING_SECONDS = 1.0
_POSES_PROBED = 5


def _left_out(scenario: Scenario, reference: Trajectory) -> Iterator[str]:
    """Notes on what the run is too short to hold."""
    if end := scenario.duration:
        rest = np.linspace(end + scenario.period, max(reference.end, end + scenario.period), 50)
        if np.ptp(reference(rest).q, axis=0).max() > 1e-9:
            yield f"The run ends at {end:g} s, before its reference does at {reference.end:.4g} s."
        for load in scenario.disturbances:
            if load.start >= end:
                yield f"The run ends at {end:g} s, before the disturbance at {load.start:g} s."


def _jump(start: Array, first_target: Array) -> Iterator[str]:
    if (gap := np.abs(first_target - start).max()) > 1e-3:
        yield (
            f"The reference begins {gap:.3g} rad or m from 'start', so the arm is asked to jump. "
            "Its points are joint values; leave 'start' out to begin at the first."
        )


class Experiment:
    """A scenario that has passed every check and is ready to run. Making one raises InputError otherwise.

    scenario   its sections, with nothing left to a default that could change
    robot      the plant's truth
    model      the controller's belief
    notes      what the user should know before trusting the run
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        *,
        probe: bool = True,
    ) -> None:
        """Without `probe` the controller is made but never called, and the substeps are not worked out."""
        source = Source(scenario, {**(overrides or {}), **({} if seed is None else {"seed": seed})})
        given, self.robot = read_scenario(source)
        self.metric_units = {**METRIC_UNITS, **given.task.metric_units}
        self.brief = given.task.brief()

        with source.locating("model"):
            differences = with_keys_respelt(given.model, RobotSpec.model_fields)
            believed = {**given.robot.model_dump(), **differences}
            model_spec = parse(RobotSpec, believed, folder=source.folder_for("model"))
            # Always its own object: a controller that edits its model must not edit the plant.
            self.model = load_spec(model_spec, simulated=False)
            if self.model.joint_names != self.robot.joint_names:
                raise InputError(f"must have the robot's joints: {', '.join(self.robot.joint_names)}")
        self.notes = list(dict.fromkeys((*self.robot.notes, *self.model.notes)))
        with source.locating("controller"):
            controller = self._read_controller(given.controller, source)

        first_point = given.reference.first_point()
        self.start = next(q for q in (given.start, first_point, self.robot.home) if q is not None)
        with source.locating("reference"):
            self.reference = given.reference.told(self.brief, given.seed).plan(self.model, self.start)
        self.notes += self.reference.notes
        if first_point is not None:
            self.notes += _jump(self.start, self.reference(np.zeros(1)).q[0])
        with source.locating("task"):
            task = given.task.within(
                Setup(self.robot, self.model, self.reference, given.sensor, given.period)
            )
        self.ticks = (
            ceil((given.duration or self.reference.end + _SETTLING_SECONDS) / given.period - 1e-6) or 1
        )
        self.substeps = self._choose_substeps(given.period, given.substeps) if probe else given.substeps or 1
        with source.locating():
            require_few_enough(self.ticks, self.substeps, "duration")
        self.notes += _left_out(given, self.reference)
        self.scenario = given.model_copy(
            update={
                "name": given.name or source.name,
                "model": model_spec.model_dump(mode="json", include=set(differences)),
                "duration": given.duration or self.ticks * given.period,
                "substeps": self.substeps,
                "start": self.start,
                "controller": controller,
                "task": task,
                "expect": self._read_expectations(given, source),
            }
        )

    @property
    def judges_nothing(self) -> bool:
        """Whether any run that gets to its end succeeds."""
        return self.scenario.task.type == "none" and not self.scenario.expect

    def new_controller(self, brief: Mapping[str, Any] | None = None) -> Controller:
        return self._law(self.model, brief or self.brief, **self._parameters)

    def new_world(self) -> World:
        return World(self.scenario.period / self.substeps, seen=False)

    def new_loop(self, world: World) -> Loop:
        """Fills an empty world with the arm and the task's scene."""
        scenario = self.scenario
        plant = Plant(world, self.robot, self.start, scenario.task.build)
        plant.reset(self.start, scenario.disturbances)
        return Loop(
            plant,
            self.new_controller(),
            self.model,
            self.reference,
            scenario.sensor,
            period=scenario.period,
            ticks=self.ticks,
            rng=np.random.default_rng(scenario.seed),
        )

    def _read_controller(self, section: Mapping[str, Any], source: Source) -> dict[str, Any]:
        try:
            self._law, name = find_controller(section["type"], source.folder_for("controller", "type"))
        except InputError as error:
            raise bad_value("type", str(error)) from None
        declared = parameters_of(self._law)
        # A law swapped in by an override takes those of the file's parameters that it knows.
        swapped = source.is_overridden(("controller", "type"))
        given = {
            key: value
            for key, value in with_keys_respelt(section, declared.model_fields).items()
            if key != "type"
            and (key in declared.model_fields or not swapped or source.is_overridden(("controller", key)))
        }
        for key in given.keys() - declared.model_fields.keys():
            if key in vars(self._law):
                raise bad_value(
                    key, f"to make it a parameter, annotate it in the class: '{key}: float = ...'"
                )
        parameters = parse(declared, given, robot=self.model, folder=source.folder)
        self._parameters = parameters.model_dump()
        try:
            self.new_controller()
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{self._law.__name__} cannot be made: {type(error).__name__}: {error}. "
                "Leave out __init__, and set up in start(self, state)"
            ) from error
        return {"type": name, **parameters.model_dump(mode="json")}

    def _read_expectations(self, given: Scenario, source: Source) -> dict[str, Any]:
        expectations = {}
        for name, bound in given.expect.items():
            metric = respelt(name, self.metric_units)
            with source.locating("expect", metric):
                if metric not in self.metric_units:
                    raise InputError(unknown("metric", metric, self.metric_units))
                try:
                    expectations[metric] = bound.in_units(self.metric_units[metric])
                except ValueError as error:
                    raise InputError(str(error)) from None
        return expectations

    def _choose_substeps(self, period: float, fixed: int | None) -> int:
        along = self.reference(np.linspace(0, self.ticks * period, _POSES_PROBED)).q
        poses = np.unique([self.start, *along], axis=0)
        count = stable_substeps(self.new_controller, self.robot, poses, period, spare=not fixed)
        if fixed and count > fixed:
            self.notes.append(
                f"Warning: these gains are unstable with a period of {period:g} s and substeps: {fixed}. "
                f"Raise 'substeps' to {count} or more, or lower the gains."
            )
        elif not fixed and count > 1:
            self.notes.append(
                f"These gains need {count} substeps a tick to stay stable, so the run takes {count}."
            )
        return fixed or count
