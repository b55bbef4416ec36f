"""Computes a run's result: its trace, metrics, verdict and diagnostics."""

from math import inf

import numpy as np

from ...controllers.planning.joint_references import Step
from ...sim.channels import build_trace
from ...sim.diagnostics import note, warning
from ...sim.errors import RunError
from ...sim.loop import Loop
from ...sim.trace import Trace
from ..metric_text import NOTHING_JUDGED, shown
from ..tasks.task import Metrics, Verdict
from ..tasks.truth import Truth
from ..tasks.user_errors import as_run_error
from .early_end import early_end
from .experiment import Experiment
from .metrics import impact_notes, limit_notes, signal_metrics, step_metrics
from .oscillation import oscillation_notes, singularity_notes
from .result import Result


def result_of(
    experiment: Experiment, loop: Loop, failure: RunError | None = None, final: bool = True
) -> Result:
    """A run succeeds if it ran to its end, its task is done and it meets every expectation.

    `failure` is the error that stopped the loop, if any. With `final=False` the loop can go on afterwards.
    """
    scenario, log = experiment.scenario, loop.recording
    windows = [[load.start, load.stop] for load in loop.plant.disturbances]
    truth = Truth(loop.plant, log, max(loop.tick - 1, 0))
    trace = build_trace(
        loop,
        final,
        scenario=scenario.name,
        seed=scenario.seed,
        disturbances=windows,
        metric_units=experiment.metric_units,
    )
    metrics: Metrics = dict.fromkeys(experiment.metric_units)
    clipped = int(log.clipped.sum())
    metrics |= {"message": "", "duration": 0.0, "substeps": loop.substeps, "clipped_ticks": clipped}
    diagnostics, files = list(experiment.diagnostics), dict(experiment.reference.files)

    if loop.tick:
        metrics |= signal_metrics(trace, experiment.robot)
        if isinstance(step := scenario.reference, Step):
            # What a later disturbance does is no part of the step response.
            until = min((load.start for load in scenario.disturbances if load.start > step.at), default=inf)
            metrics |= step_metrics(trace, experiment.start, step.to, step.at, until)
        peak_force = truth["peak_force"] = max(metrics["peak_force"], log.peak.force)
        metrics |= {name: truth[name] for name in experiment.scene.metric_units()}
        try:
            verdict = _verdict(experiment, trace, truth, loop.controller.outcome)
        except RunError as error:
            failure, verdict = failure or error, Verdict(False, error.outcome, {})
        metrics |= {"success": verdict.success, "outcome": verdict.outcome, **verdict.metrics}
        metrics |= {
            "duration": float(trace["t"][-1]),
            "peak_force": peak_force,
            "peak_arm_force": log.arm_peak.force,
        }
        files |= verdict.files
        if ending := early_end(experiment, truth.tick, loop.controller.outcome):
            if ending.fails:
                metrics |= {"success": False, "message": ending.text}
            else:
                diagnostics.append(warning("ended_early", f"{ending.text}."))
        diagnostics += impact_notes(log)
        diagnostics += (limits_reached := list(limit_notes(trace, experiment.robot, clipped)))
        if not failure:
            diagnostics += oscillation_notes(
                trace, experiment.robot, experiment.reference, loop.plant.disturbances
            )
            diagnostics += singularity_notes(trace, experiment.robot, loop.controller)
        # An arm at its limits, a part that was dropped, or a controller that gave up would otherwise pass unseen.
        suspect = limits_reached or scenario.scene or loop.controller.outcome is not None
        if suspect and experiment.judges_nothing and not failure:
            diagnostics.append(note("nothing_judged", NOTHING_JUDGED))

    if failure:
        metrics |= {
            "success": False,
            "outcome": failure.outcome,
            "message": f"at t = {loop.state.t:g} s, {failure}",
        }
    elif missed := [name for name, bound in scenario.expect.items() if not bound.met_by(metrics[name])]:
        causes = [f"{name} is {shown(metrics[name])}, not {scenario.expect[name]}" for name in missed]
        outcome = "expectation_missed" if metrics["success"] else metrics["outcome"]
        metrics |= {
            "success": False,
            "outcome": outcome,
            "message": "; ".join(filter(None, [metrics["message"], *causes])),
        }
    return Result(trace, metrics, files=files, diagnostics=tuple(diagnostics))


def _verdict(experiment: Experiment, trace: Trace, truth: Truth, claim: object) -> Verdict:
    """Returns the task's verdict in plain Python values. `claim` is the controller's outcome."""
    task = experiment.scenario.task

    def checked() -> Verdict:
        success, outcome, metrics, files = Verdict(
            *task.judge(trace, truth, None if claim is None else str(claim))
        )
        if unlisted := metrics.keys() - experiment.metric_units.keys():
            raise KeyError(f"list {', '.join(sorted(unlisted))} in its metric_units")
        plain = {
            name: value.item() if isinstance(value, np.generic) else value for name, value in metrics.items()
        }
        return Verdict(bool(success), str(outcome), plain, files)

    return as_run_error(task, checked)()
