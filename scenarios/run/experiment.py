"""Turns a scenario into the objects that the loop steps."""

from collections.abc import Mapping
from copy import copy
from math import ceil
from typing import Any, Self

import numpy as np

from ...controllers.base import Controller
from ...controllers.function_law import FunctionLaw
from ...sim.diagnostics import Diagnostic, note, texts_of
from ...sim.errors import InputError, bad_value
from ...sim.input.notes import collecting, diagnostics_of
from ...sim.input.unit_checks import checked_quantity
from ...sim.loop import Loop
from ...sim.model import Robot
from ...sim.physics.checks import Fault
from ...sim.physics.flexible_joints import flexible_substeps
from ...sim.physics.plant import Plant
from ...sim.physics.scene.time_step import impact_substeps, joint_substeps
from ...sim.recording import Recording
from ...sim.robots import load_spec
from ...sim.user_code import refusing_exits
from ..engines.installed import require_engine
from ..episodes.episode import Episode
from ..episodes.policy import UNREPEATABLE, PolicySection, episode_scenario, why_unrepeatable_episode
from ..episodes.sampler import Conditions, Sampler
from ..schema.controller import read_controller
from ..schema.scenario import Scenario, require_few_enough
from ..schema.sections import Loader, read_expectations, read_model, read_scenario, why_unrepeatable
from ..schema.source import ScenarioLike, Source, with_seed
from ..schema.task import read_scene
from ..tasks.lifecycle import Setup, overrides_hook, scene_description
from ..tasks.truth import Truth
from ..tasks.user_errors import as_input_error
from .cell import Brief
from .expected_collisions import report_collisions
from .metrics import METRIC_UNITS
from .scenario_checks import DONE_AT_START, STATEFUL_FUNCTION, cut_off_notes, jump_notes, substep_notes
from .stability import MAX_SUBSTEPS, SubstepNeeds, is_stateless, load_substeps, stable_substeps

_SETTLING_SECONDS = 1.0
_POSES_PROBED = 5
# These bound the time that a repeated run takes: substeps a tick, and steps in all.
_MAX_REFINED_SUBSTEPS, _MAX_REFINED_STEPS = 128, 300_000


class Experiment:
    """A scenario that has passed every check and is ready to run. Making one raises InputError otherwise.

    scenario   its sections, with nothing left to a default that could change
    robot      the simulated arm
    model      the controller's model of the arm
    scene      the description of the scene: its bodies, and the task's hooks that act on them
    policy     the section of the controller `policy`, whose run is one episode; or None
    diagnostics        the notes and warnings that are known before the run
    input_diagnostics  those of them that do not depend on the controller: on files, units and shapes
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        *,
        probe: bool = True,
        inspect: bool = True,
        load: Loader = load_spec,
        episode: bool = True,
    ) -> None:
        """With `probe=False` the controller is never called, so the substeps for stability are not computed.

        With `inspect=False` no plant is built here, and the caller must pass its own to `inspect`.
        With `episode=False` a policy's episode is not drawn, since the caller is an environment that draws its own.
        """
        overrides = with_seed(overrides, seed)
        self.input_diagnostics: list[Diagnostic] = []
        self._sampler: Sampler | None = None
        with collecting() as reports, refusing_exits("the scenario's code"):
            try:
                self._read(source := Source(scenario, overrides), probe, load)
                if self.policy and episode:
                    self._draw_episode(self.policy)
                if inspect and (self.scene.can_touch or overrides_hook(self.scenario.task, "done")):
                    with source.locating(), self.new_plant() as plant:
                        self.inspect(plant)
            except InputError as error:
                # A wrong unit, or a column that was not read, is often the true cause.
                if notes := texts_of(diagnostics_of(reports)):
                    raise InputError("\nnote: ".join([str(error), *notes])) from None
                raise
        self.diagnostics[:0] = diagnostics_of(reports)
        self.input_diagnostics[:0] = [*diagnostics_of(reports), *self.robot.diagnostics]
        self.scenario = self.scenario.with_units_from(reports)

    def _read(self, source: Source, probe: bool, load: Loader) -> None:
        given, self.robot = read_scenario(source, load)
        require_engine(given.engine)
        model_keys, self.model = read_model(source, given, self.robot, load)
        task, scene = read_scene(source, given)
        self.metric_units = {**METRIC_UNITS, **task.metric_units, **scene_description(task).metric_units()}
        with source.locating("task"), as_input_error(task):
            self.brief = Brief(task, self.model)
        self.policy = (
            PolicySection(source, given.controller, task) if given.controller["type"] == "policy" else None
        )
        section = self.policy.base if self.policy else given.controller
        self._controller = read_controller(source, section, self.model, self.brief)
        self._plan(source, given)
        period = given.period
        setup = Setup(self.robot, self.model, self.start, self.reference, given.sensor, period, self.ticks)
        with source.locating("task"), as_input_error(task):
            task = task.within(setup)
        self.scene = scene_description(task)
        with collecting():  # each controller that is made would repeat its notes
            needs = self._substep_needs(given) if probe else SubstepNeeds()
            shared = probe and issubclass(self._controller.law, FunctionLaw)
            stateful = shared and not is_stateless(self.new_controller, self.start, period)
        self._has_fixed_substeps = given.substeps is not None
        self.substeps = given.substeps or min(max(needs), MAX_SUBSTEPS)
        with source.locating():
            require_few_enough(self.ticks, self.substeps, "duration")
        self.diagnostics = self._diagnose(given, needs) + [STATEFUL_FUNCTION] * stateful
        self.scenario = given.model_copy(
            update={
                "name": given.name or source.name,
                "model": model_keys,
                "duration": given.duration or self.ticks * period,
                "substeps": self.substeps,
                "start": self.start,
                "controller": self._controller.section,
                "cannot_be_repeated": why_unrepeatable(source),
                "scene": scene,
                "task": task,
                "expect": read_expectations(source, given, self.metric_units),
            }
        )

    def _draw_episode(self, policy: PolicySection) -> None:
        self._sampler = sampler = policy.sampler(self.scenario, self._new_law)
        conditions = policy.conditions(sampler)
        self.diagnostics += policy.unused_input(sampler, conditions)
        if self._has_fixed_substeps and sampler.substeps > self.substeps:
            message = (
                f"The action mode needs more than {self.substeps} substeps, so it takes {sampler.substeps}."
            )
            self.diagnostics.append(note("substeps", message))
        self._adopt(sampler, conditions, policy.origin)
        if not policy.is_in_a_file:
            self.cannot_be_repeated(UNREPEATABLE)

    def _adopt(self, sampler: Sampler, conditions: Conditions, origin: Mapping[str, str]) -> None:
        self.scenario = episode_scenario(sampler, conditions, origin, self._controller.section)
        self.start, self.reference = conditions.task.setup.start, conditions.task.setup.reference
        self.scene, self.substeps = conditions.scene, sampler.substeps
        self.metric_units = {**self.metric_units, **conditions.task.metric_units}

    def of_episode(self, episode: Episode, origin: Mapping[str, str], name: str) -> Self:
        """A copy that describes an environment's episode as a run. `origin` names its policy or its actions."""
        run = copy(self)
        run._adopt(episode.sampler, episode.conditions, origin)
        # An environment checks neither `expect` nor `strict`, and its scenario's controller does not act.
        reason = self.scenario.cannot_be_repeated or why_unrepeatable_episode(episode)
        changes = {"name": name, "expect": {}, "strict": False, "cannot_be_repeated": reason}
        run.scenario, run.diagnostics = run.scenario.model_copy(update=changes), list(self.input_diagnostics)
        return run

    @property
    def notes(self) -> tuple[str, ...]:
        return texts_of(self.diagnostics)

    @property
    def task_judges(self) -> bool:
        return overrides_hook(self.scenario.task, "evaluate", "done", "judge")

    @property
    def judges_nothing(self) -> bool:
        """Whether there is no test of success, so that any run succeeds if it reaches its end."""
        return not (self.task_judges or self.scenario.expect)

    @property
    def step(self) -> float:
        """The physics step, s."""
        return self.scenario.period / self.substeps

    def cannot_be_repeated(self, reason: str) -> None:
        self.scenario = self.scenario.model_copy(update={"cannot_be_repeated": reason})

    def refine(self, fault: Fault) -> bool:
        """Takes more substeps, to remove a fault of the physics. Returns False if that is not to be done."""
        most = min(_MAX_REFINED_SUBSTEPS, _MAX_REFINED_STEPS // self.ticks)
        substeps = min(self.substeps * fault.refinement, most)
        if self._has_fixed_substeps or substeps < 1.5 * self.substeps:
            return False
        cause = fault.warning.message.partition(". ")[0]
        message = f"With {self.substeps} substeps a tick, {cause}. So the run was repeated with {substeps}."
        self.diagnostics.append(note("substeps", message))
        self.substeps, self.scenario = substeps, self.scenario.model_copy(update={"substeps": substeps})
        return True

    def new_controller(
        self, brief: Mapping[str, Any] | None = None, model: Robot | None = None
    ) -> Controller:
        if self._sampler:
            raise InputError(
                "a policy acts in steps, on a task's observation, so it can only be run; choose a control law"
            )
        return self._new_law(brief, model)

    def _new_law(self, brief: Mapping[str, Any] | None = None, model: Robot | None = None) -> Controller:
        with refusing_exits("the controller"):
            return self._controller.law(
                model or self.model, brief or self.brief, **self._controller.parameters
            )

    def new_plant(self) -> Plant:
        scenario = self.scenario
        return Plant(self.robot, self.start, self.step, scenario.disturbances, self.scene, scenario.engine)

    def inspect(self, plant: Plant) -> None:
        """Raises InputError if the plant cannot start, and adds the diagnostics from loading its bodies."""
        plant.require_clear()
        if overrides_hook(task := self.scenario.task, "done"):  # a mistake in it should not cost a whole run
            with as_input_error(task):
                done = task.model_copy().done(Truth(plant, Recording(plant, self.scenario.period, 0), 0))
                if done and DONE_AT_START not in self.diagnostics:
                    self.diagnostics.append(DONE_AT_START)
        found = [each for each in dict.fromkeys(plant.diagnostics) if each not in self.diagnostics]
        self.diagnostics += found
        self.input_diagnostics += found

    def new_loop(self, plant: Plant) -> Loop:
        if self.policy and self._sampler:
            return self.policy.new_loop(self._sampler, plant)
        scenario = self.scenario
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

    def _plan(self, source: Source, given: Scenario) -> None:
        """Sets the arm's start, the planned reference and the number of ticks."""
        with source.locating("reference"):
            first_point = given.reference.first_point()
        self.start = next(q for q in (given.start, first_point, self.robot.home) if q is not None)
        with source.locating("reference"):
            reference = given.reference.with_brief(self.brief, given.seed).in_cell(self.brief.cell)
            self.reference = reference.plan(self.model, self.start)
        if self.reference.endless and not given.duration:
            with source.locating():
                raise bad_value("duration", "this reference has no end, so the run needs one; add it")
        seconds = given.duration or self.reference.end + _SETTLING_SECONDS
        self.ticks = ceil(seconds / given.period - 1e-6) or 1
        with collecting() as reports, source.locating("reference"):
            report_collisions(given, self.brief, self.reference, seconds, self._controller.law)
        self._expected_collisions = diagnostics_of(reports)

        # Computed values get their units, so that the saved scenario passes the unit checks when it is read.
        if not given.duration:
            checked_quantity(f"{self.ticks * given.period} s", "time", "duration")
        if given.start is None:
            for joint, (q, slides) in enumerate(zip(self.start, self.robot.prismatic)):
                unit, dimension = ("m", "length") if slides else ("rad", "angle")
                checked_quantity(f"{q} {unit}", dimension, "start", joint)

    def _substep_needs(self, given: Scenario) -> SubstepNeeds:
        along = self.reference(np.linspace(0, self.ticks * given.period, _POSES_PROBED)).q
        poses = np.unique([self.start, *along], axis=0)
        traced = [self.scene.bodies[name] for name in self.scene.traced]
        automatic = not given.substeps
        return SubstepNeeds(
            stable_substeps(self.new_controller, self.robot, poses, given.period, with_margin=automatic),
            load_substeps(self.robot, self.start, given.disturbances, given.period),
            impact_substeps(traced, self.robot, poses, given.period),
            joint_substeps(traced, given.period),
            flexible_substeps(self.robot, poses, given.period),
        )

    def _diagnose(self, given: Scenario, needs: SubstepNeeds) -> list[Diagnostic]:
        return [
            *dict.fromkeys((*self.robot.diagnostics, *self.model.diagnostics)),
            *self._expected_collisions,
            *self.reference.diagnostics,
            *jump_notes(given, self.reference, self.start),
            *substep_notes(given, self.robot, self.start, needs),
            *cut_off_notes(given, self.reference),
        ]
