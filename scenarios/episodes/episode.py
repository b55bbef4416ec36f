"""One episode: the loop of a run, with the observation before each step and the action during it."""

from collections.abc import Callable
from itertools import starmap
from math import hypot
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError, RunError
from ...sim.loop import Loop
from ...sim.physics.plant import Plant
from ...sim.signals import State
from ...sim.trace import Trace
from ...sim.user_code import describe_exception
from ..tasks.lifecycle import Assessment, Verdict, evaluate_run, overrides_hook
from ..tasks.truth import Truth
from ..tasks.user_errors import as_input_error
from .sampler import Conditions, Sampler

BOUND = 10.0  # observations are scaled to be of order 1, and clipped here
DEFAULT_FORCE_LIMIT = 60.0  # N
_WRENCH_SCALE = np.repeat([20.0, 1.0], 3)
# The private flags with which built-in tasks turn a check off during an episode. The verdict turns them on again,
# so that a policy is judged as any controller is. A test keeps these names in step with the tasks.
_CHECKS_OF_A_RUN = ("_limits_cross_force", "_fails_on_drop", "_limits_force", "_must_pass_crest")


class Episode(Loop):
    """A loop under an action mode. It restarts the plant, whose arm the caller has varied.

    A step is `apply`, then `run_ticks`, then `conclude`. `outcome` is "running" until the episode ends, and
    `actions` holds every action so far.
    """

    def __init__(self, sampler: Sampler, conditions: Conditions, plant: Plant) -> None:
        self.sampler, self.conditions, self.task = sampler, conditions, conditions.task
        setup = self.task.setup
        plant.restart(setup.start, conditions.disturbances, conditions.scene)
        if sampler.own_keys:
            plant.require_clear()
        self.law = sampler.new_law(self.task, conditions.scene_task)
        super().__init__(
            plant,
            self.law,
            setup.model,
            setup.reference,
            conditions.sensor,
            period=setup.period,
            ticks=setup.ticks,
            rng=np.random.default_rng(conditions.noise_seed),
        )
        self.force_limit = sampler.rules.force_limit or self.task.most_force() or DEFAULT_FORCE_LIMIT
        self.actions: list[Array] = []
        self.outcome, self.peak_force, self.step_end = "running", 0.0, 0
        self.failure: RunError | None = None
        self._step_start = 0
        self._has_reward = overrides_hook(self.task, "reward", "assess")
        self._measured = self.state._observer(sampler.ticks_per_step * setup.period)

    def measure(self) -> State:
        """The sensors' readings between two steps."""
        measured, state = self._measured, self.state
        measured.t, measured.q, measured.dq = self.tick * state.period, state.q, state.dq
        return measured

    def observe(self) -> Array:
        """The agent's observation, which is made from the sensors' readings and the task's estimates."""
        state, nominal = self.measure(), self.sampler.task.setup
        with as_input_error(self.task):
            own = np.ravel(self.task.observe(state, nominal.model.fk(state.q)[:3, 3]))
        if gripper := self.sampler.gripper:
            own = np.append(own, 2 * state.grip_width / gripper.max_width - 1)
        parts = [state.q - nominal.start, state.dq, state.wrench / _WRENCH_SCALE, own]
        return np.concatenate(parts).clip(-BOUND, BOUND).astype(np.float32)

    def checked(self, action: object) -> Array:
        """Returns the action clipped to ±1. Raises InputError if it is no action."""
        shape = (self.sampler.action_size,)
        try:
            values = np.array(action, float)
        except (TypeError, ValueError):
            raise InputError(f"an action is {shape[0]} numbers within ±1, not {action!r}") from None
        if values.shape != shape:
            mode = self.sampler.rules.action_mode
            raise InputError(f"an action in mode '{mode}' has shape {shape}, not {values.shape}")
        if not np.isfinite(values).all():
            raise InputError(f"the action holds NaN or infinity: {values}")
        return values.clip(-1, 1)

    def apply(self, action: Array) -> None:
        """Starts a step with a checked action, which holds until the tick `step_end`."""
        if gripper := self.sampler.gripper:
            self.state.grip(gripper.max_width * (action[-1] + 1) / 2)
        self.law.command(action[: self.law.size])
        self.actions.append(action)
        self._step_start = self.tick
        self.step_end = min(self.tick + self.sampler.ticks_per_step, self.task.setup.ticks)

    def run_ticks(self, until: int) -> None:
        """Runs up to the tick `until`. Divergence is kept as the episode's `failure`, and other errors are raised."""
        try:
            Loop.advance(self, until - self.tick)
        except RunError as error:
            self.failure = error
            if error.outcome != "diverged":
                raise

    def assess(self) -> Assessment:
        truth = Truth(self.plant, self.recording, self.tick)
        with as_input_error(self.task):
            if self._has_reward:
                return self.task.assess(truth, self.recording)
            is_judged = overrides_hook(self.task, "done", "evaluate")
            return Assessment(is_judged and bool(self.task.evaluate(truth)[0]), {}, {})

    def conclude(self) -> Assessment:
        """Ends a step, and sets the `outcome`."""
        log, out_of_time = self.recording, self.tick >= self.task.setup.ticks
        forces = starmap(hypot, log.outside[self._step_start + 1 : self.tick + 1, :3].tolist())
        self.peak_force = max(self.peak_force, log.peak.force, *forces)
        if (force := max(self.peak_force, log.arm_peak.force)) > self.force_limit and not self.failure:
            message = f"a force of {force:.4g} N was over the force_limit of {self.force_limit:.4g} N"
            self.failure = RunError("too_much_force", message)
        met, terms, truth = self.assess()
        success = met and not self.failure and (self.task.ends_on_success or out_of_time)
        if self.failure:
            self.outcome = self.failure.outcome
        elif success or out_of_time:
            self.outcome = "success" if success else "time_limit"
        return Assessment(success, terms, truth)

    def verdict(self, trace: Trace) -> Verdict:
        """The task's verdict for the episode's result. A success needs both the episode's and a run's checks."""
        task, truth = self.task.model_copy(), Truth(self.plant, self.recording, self.tick)
        for check in _CHECKS_OF_A_RUN:
            if getattr(task, check, None) is False:
                setattr(task, check, True)
        if overrides_hook(task, "judge"):  # a task written for 0.2 reads the trace
            verdict = Verdict(*task.judge(trace, Truth(self.plant, self.recording, self.tick - 1), None))
        else:
            verdict = evaluate_run(task, truth)
        if (
            verdict.success
            and self.outcome != "success"
            and overrides_hook(task, "done", "evaluate", "assess")
        ):
            return verdict._replace(success=False, outcome="not_done")
        return verdict


class PolicyEpisode(Episode):
    """An episode that asks a policy for its actions, so that a run can advance it as it does any loop.

    `new_policy` returns the policy with a fresh memory. It is first called when the first action is due.
    """

    def __init__(
        self, sampler: Sampler, conditions: Conditions, plant: Plant, new_policy: Callable[[], Any]
    ) -> None:
        super().__init__(sampler, conditions, plant)
        self._new_policy, self._policy = new_policy, None

    def advance(self, ticks: int, given: Array | None = None) -> None:
        if given is not None:
            raise InputError("the controller `policy` cannot share a run with commands given by hand")
        self.port.start()
        until = self.tick + ticks
        while self.tick < until and self.outcome == "running":
            if not self.actions:
                self._of_task(self.assess)  # as at a reset
            if self.tick == self.step_end:
                self.apply(self._action(self._of_task(self.observe)))
            self.run_ticks(min(until, self.step_end))
            if self.failure or self.tick == self.step_end:
                self._of_task(self.conclude)
        if self.failure:
            raise self.failure
        if self.outcome != "running":
            self.law.outcome = self.outcome

    def _of_task(self, method: Callable[[], Any]) -> Any:
        try:
            return method()
        except InputError as error:
            raise RunError("task_error", str(error)) from error

    def _action(self, observation: Array) -> Array:
        try:
            if self._policy is None:
                self._policy = self._new_policy()
            action = self._policy(observation)
        except (KeyboardInterrupt, RunError):
            raise
        except BaseException as error:
            raise RunError("controller_error", describe_exception("the policy", error)) from error
        try:
            return self.checked(action)
        except Exception as error:
            message = f"the policy{_place_of(self._policy)} returned a wrong action: {error}"
            raise RunError("controller_error", message) from error


def _place_of(policy: Any) -> str:
    """Such as " at policy.py:12", the line on which the policy is defined."""
    code = getattr(policy, "__code__", None) or getattr(type(policy).__call__, "__code__", None)
    return f" at {Path(code.co_filename).name}:{code.co_firstlineno}" if code else ""
