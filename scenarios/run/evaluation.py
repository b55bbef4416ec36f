"""Computes a run's result: its trace, metrics, verdict and diagnostics."""

from collections.abc import Collection, Iterator, Sequence
from math import inf
from typing import Any

import numpy as np

from ...controllers.planning.joint_references import Step
from ...sim.channels import build_trace
from ...sim.diagnostics import Diagnostic, collisions_first, note, unexpected_warnings, warning
from ...sim.errors import ABORTED, RunError
from ...sim.loop import Loop
from ...sim.physics.checks import Fault, physics_faults
from ...sim.trace import Trace
from ..episodes.episode import Episode
from ..metric_text import NOTHING_JUDGED, shown
from ..tasks.task import Metrics, Verdict
from ..tasks.truth import Truth
from ..tasks.user_errors import as_run_error
from .collisions import as_unconfirmed, collision_warnings
from .completion import completion_warnings
from .dropped_parts import dropped_warnings
from .experiment import Experiment
from .metrics import (
    PATH_ERRORS,
    TRACKING_ERRORS,
    impact_notes,
    limit_notes,
    rigid_joint_notes,
    signal_metrics,
    step_metrics,
)
from .oscillation import oscillation_notes, singularity_notes
from .result import Result
from .scenario_checks import missing_rotor_hint, moves_between

# The outcome of a strict run that would have succeeded but for a warning.
STRICT_FAILURE = "unexpected_warning"
# A controller that ends a run with one of these says itself that it has failed.
_FAILURES = (*ABORTED, "too_much_force", "unfinished")
# Bounds on these are met by any controller that quits soon enough.
_TRACKING = {*TRACKING_ERRORS, *PATH_ERRORS}
# A target that differs from the reference by more than this, rad or m, is the controller's own.
_SAME_TARGET = 1e-9


def result_of(
    experiment: Experiment,
    loop: Loop,
    failure: RunError | None = None,
    final: bool = True,
    faults: Sequence[Fault] | None = None,
) -> Result:
    """A run succeeds if it ran to its end, its task is done, it meets every expectation and, if it is strict,
    it has no unexpected warning.

    `failure` is the error that stopped the loop, if any. With `final=False` the loop can go on afterwards.
    `faults` are those of its physics, if the caller has already looked for them.
    """
    scenario, log = experiment.scenario, loop.recording
    faults = faults_of(loop) if faults is None else faults
    windows = [[load.start, load.stop] for load in loop.plant.disturbances]
    episode = loop if isinstance(loop, Episode) else None
    # An episode is judged by the state after its last tick.
    truth = Truth(loop.plant, log, loop.tick if episode else max(loop.tick - 1, 0))
    meta = {"scenario": scenario.name, "seed": scenario.seed, "disturbances": windows}
    trace = build_trace(loop, final, **meta, metric_units=experiment.metric_units)
    metrics: Metrics = dict.fromkeys(experiment.metric_units)
    clipped = int(log.clipped.sum())
    metrics |= {"message": "", "duration": 0.0, "substeps": loop.substeps, "clipped_ticks": clipped}
    diagnostics, files = list(experiment.diagnostics), dict(experiment.reference.files)

    if loop.tick:
        planned = experiment.reference(trace["t"]).q if loop.port.has_set_targets else None
        metrics |= signal_metrics(trace, experiment.robot, planned)
        if planned is not None and np.abs(planned - trace["q_ref"]).max() > _SAME_TARGET:
            trace.meta["own_target"] = True
            diagnostics += _own_target_warnings(scenario.expect, metrics["max_path_error"])
        if isinstance(step := scenario.reference, Step):
            # What a later disturbance does is no part of the step response.
            until = min((load.start for load in scenario.disturbances if load.start > step.at), default=inf)
            metrics |= step_metrics(trace, experiment.start, step.to, step.at, until)
        peak_force = truth["peak_force"] = max(metrics["peak_force"], log.peak.force)
        metrics |= {name: truth[name] for name in experiment.scene.metric_units()}
        try:
            verdict = _verdict(experiment, trace, truth, loop.controller.outcome, episode)
        except RunError as error:
            failure, verdict = failure or error, Verdict(False, error.outcome, {})
        metrics |= {"success": verdict.success, "outcome": verdict.outcome, **verdict.metrics}
        metrics |= {"peak_force": peak_force, "peak_arm_force": log.arm_peak.force}
        metrics["duration"] = float(trace["t"][-1])
        files |= verdict.files
        if ending := _early_end(experiment, truth.tick, loop.controller.outcome):
            fails, message = ending
            if fails:
                metrics |= {"success": False, "message": message}
            else:
                diagnostics.append(warning("ended_early", f"{message}.", trace["t"][-1]))
        diagnostics += (fault.warning for fault in faults)
        # Geometry alone cannot tell a press or a push from a collision, so the run decides on what was predicted.
        if collisions := list(collision_warnings(loop, trace, experiment.reference)):
            diagnostics[:0] = collisions
        elif not failure:
            diagnostics = list(map(as_unconfirmed, diagnostics))
        if not episode:  # a policy may work the gripper itself
            diagnostics += dropped_warnings(experiment.brief, experiment.reference, trace)
        diagnostics += (*impact_notes(log), *rigid_joint_notes(log, experiment.robot))
        diagnostics += (limits_reached := list(limit_notes(trace, experiment.robot, clipped)))
        if not failure:
            if not ending:
                diagnostics += completion_warnings(experiment, loop.controller, metrics["duration"])
            loads = loop.plant.disturbances
            diagnostics += oscillation_notes(trace, experiment.robot, experiment.reference, loads)
            diagnostics += singularity_notes(trace, experiment.robot, loop.controller)
        # An arm at its limits, a part that was dropped, or a controller that gave up would otherwise pass unseen.
        suspect = limits_reached or scenario.scene or loop.controller.outcome is not None
        if suspect and experiment.judges_nothing and not failure:
            diagnostics.append(note("nothing_judged", NOTHING_JUDGED))

    diagnostics = collisions_first(diagnostics)
    unexpected = unexpected_warnings(diagnostics, scenario.allow)
    codes = metrics["warning_codes"] = ", ".join(dict.fromkeys(each.code for each in unexpected))
    if failure:
        message = f"at t = {loop.state.t:g} s, {failure}"
        if failure.outcome == "diverged" and failure.message.startswith("joint"):
            message += missing_rotor_hint(experiment.robot, experiment.start, "A likely cause")
        metrics |= {"success": False, "outcome": failure.outcome, "message": message}
    elif missed := [name for name, bound in scenario.expect.items() if not bound.met_by(metrics[name])]:
        causes = [f"{name} is {shown(metrics[name])}, not {scenario.expect[name]}" for name in missed]
        outcome = "expectation_missed" if metrics["success"] else metrics["outcome"]
        message = "; ".join(filter(None, [metrics["message"], *causes]))
        metrics |= {"success": False, "outcome": outcome, "message": message}
    elif scenario.strict and unexpected and metrics["success"]:
        message = f"{unexpected[0].message} A strict run fails on a warning; if it is meant, add 'allow: [{codes}]'."
        metrics |= {"success": False, "outcome": STRICT_FAILURE, "message": message}
    return Result(trace, metrics, files=files, diagnostics=tuple(diagnostics))


def faults_of(loop: Loop) -> list[Fault]:
    """What cannot be true in the physics of the ticks so far."""
    if not loop.plant.scene.can_touch:
        return []
    channels = {
        name: loop.recording.optional[name][: loop.tick] for name in loop.plant.scene.description.channels()
    }
    return physics_faults(loop.plant, channels, loop.period)


def _own_target_warnings(bounded: Collection[str], path_error: float) -> Iterator[Diagnostic]:
    """Warns if `expect` bounds only errors that the controller can make small by moving its own target."""
    names = [name for name in bounded if name in TRACKING_ERRORS]
    if names and not any(name in bounded for name in PATH_ERRORS):
        yield warning(
            "own_target",
            f"'expect' bounds {', '.join(names)}, but the controller sets its own target, and the error is measured "
            f"from that. The TCP is up to {path_error:.3g} m from the scenario's reference: bound max_path_error.",
        )


def _verdict(
    experiment: Experiment, trace: Trace, truth: Truth, claim: object, episode: Episode | None
) -> Verdict:
    """Returns the task's verdict in plain Python values. `claim` is the controller's outcome."""
    task = experiment.scenario.task

    def checked() -> Verdict:
        verdict: Any = (
            episode.verdict(trace)
            if episode
            else task.judge(trace, truth, None if claim is None else str(claim))
        )
        success, outcome, metrics, files = Verdict(*verdict)
        if unlisted := metrics.keys() - experiment.metric_units.keys():
            raise KeyError(f"list {', '.join(sorted(unlisted))} in its metric_units")
        plain = {
            name: value.item() if isinstance(value, np.generic) else value for name, value in metrics.items()
        }
        return Verdict(bool(success), str(outcome), plain, files)

    return as_run_error(task, checked)()


def _early_end(experiment: Experiment, tick: int, claim: object) -> tuple[bool, str] | None:
    """If the controller's outcome, `claim`, ended the run early, returns whether the run fails, and a message.

    An early stop may be intended, as in a guarded move. So the run fails only if the claim is itself a failure,
    or `expect` bounds a tracking error.
    """
    scenario = experiment.scenario
    if claim is None or experiment.task_judges or "outcome" in scenario.expect:
        return None
    now, end = tick * scenario.period, experiment.ticks * scenario.period
    if failed := str(claim) in _FAILURES:
        cause = "which is a failure"
    elif moves_between(experiment.reference, min(now + scenario.period, end), end):
        cause = "before its reference ended"
    elif any(now <= load.start < end for load in scenario.disturbances):
        cause = "before a disturbance began"
    else:
        return None
    message = f"at t = {now:g} s, the controller ended the run with '{claim}', {cause}."
    advice = f"If that is meant, add 'expect: {{outcome: {{equals: {claim}}}}}'"
    return failed or not _TRACKING.isdisjoint(scenario.expect), f"{message} {advice}"
