"""Turns a loop that has stopped into a result."""

from math import inf

import numpy as np

from ...controllers.planning.joint_references import Step
from ...sim.channels import build_trace
from ...sim.diagnostics import note, warning
from ...sim.errors import RunError
from ...sim.loop import Loop
from ...sim.trace import Trace
from ..metric_text import NOTHING_JUDGED, shown
from ..tasks.blame import guarded
from ..tasks.task import Metrics, Verdict
from ..tasks.truth import Truth
from .early_end import early_end
from .experiment import Experiment
from .metrics import impact_notes, limit_notes, signal_metrics, step_metrics
from .oscillation import oscillation_notes, singularity_notes
from .result import Result


def judge(experiment: Experiment, loop: Loop, failure: RunError | None = None, final: bool = True) -> Result:
    """A run succeeds if it ran to its end, its task is done and it meets every expectation.

    Unless this is `final`, the loop can go on afterwards.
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
    notes, files = list(experiment.diagnostics), dict(experiment.reference.files)

    if loop.tick:
        metrics |= signal_metrics(trace, experiment.robot)
        if isinstance(step := scenario.reference, Step):
            # What a later disturbance does is no part of the step response.
            until = min((load.start for load in scenario.disturbances if load.start > step.at), default=inf)
            metrics |= step_metrics(trace, experiment.start, step.to, step.at, until)
        peak_force = truth["peak_force"] = max(metrics["peak_force"], log.peak.force)
        metrics |= {name: truth[name] for name in experiment.setting.metric_units()}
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
                notes.append(warning("ended_early", f"{ending.text}."))
        notes += impact_notes(log)
        notes += (strains := list(limit_notes(trace, experiment.robot, clipped)))
        if not failure:
            notes += oscillation_notes(trace, experiment.robot, experiment.reference, loop.plant.disturbances)
            notes += singularity_notes(trace, experiment.robot, loop.controller)
        # An arm that strained, a part that was dropped, or a controller that gave up would otherwise pass unseen.
        doubtful = strains or scenario.scene or loop.controller.outcome is not None
        if doubtful and experiment.judges_nothing and not failure:
            notes.append(note("nothing_judged", NOTHING_JUDGED))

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
    return Result(trace, metrics, files=files, diagnostics=tuple(notes))


def _verdict(experiment: Experiment, trace: Trace, truth: Truth, claim: object) -> Verdict:
    task = experiment.scenario.task

    def checked() -> Verdict:
        success, outcome, metrics, files = Verdict(
            *task.judge(trace, truth, None if claim is None else str(claim))
        )
        if strays := metrics.keys() - experiment.metric_units.keys():
            raise KeyError(f"list {', '.join(sorted(strays))} in its metric_units")
        plain = {
            name: value.item() if isinstance(value, np.generic) else value for name, value in metrics.items()
        }
        return Verdict(bool(success), str(outcome), plain, files)

    return guarded(task, checked)()
