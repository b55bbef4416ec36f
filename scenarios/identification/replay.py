"""Replays a log: the simulated arm follows the logged motion, and its efforts are compared with the logged ones."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scipy.interpolate import CubicSpline

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.errors import InputError
from ...sim.model import Robot
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.runner import run_experiment
from .checks import joint_warnings, replay_failures, scale_failures
from .motion import EDGE, Segment
from .scores import Efforts, efforts_along, measured
from .unmodelled import (
    Delay,
    coupling_warning,
    delay_diagnostics,
    estimate_delay,
    find_coupling,
    without_delay,
)

_MAX_TRACKING_ERROR = 0.02  # rad or m: beyond this, the simulated arm has not made the log's motion
_RUN_UP = 0.5  # s


class Replay(NamedTuple):
    """A replay's efforts, and its largest position error in rad or m. It has failed if there are `failures`."""

    measured: Efforts
    simulated: Efforts
    max_joint_error: float
    diagnostics: list[Diagnostic]
    failures: list[str]
    engine: str = "pybullet"
    delay: Delay = Delay(0.0, 0.0)  # that of the logged efforts, which was taken out


def replay(
    robot: Robot,
    segments: Sequence[Segment],
    on_progress: Callable[[int], object] = lambda done: None,
    engine: str = "pybullet",
) -> Replay:
    """Makes the logged motion in simulation, under a position servo. `on_progress` gets the number of rows done."""
    segments = without_delay(segments, delay := estimate_delay(robot, segments))
    pairs, max_joint_error, diagnostics, done = [], 0.0, [*delay_diagnostics(delay)], 0
    if coupling := find_coupling(robot, segments):
        diagnostics.append(coupling_warning(robot, coupling))
    for segment in segments:
        result = _simulate(robot, segment, engine, lambda rows, before=done: on_progress(before + rows))
        if not result.metrics["success"]:
            raise InputError(f"the simulated arm cannot follow this log: {result.metrics['message']}")
        trace, times = result.trace, segment.t - segment.t[0] + _RUN_UP
        pairs.append((segment, CubicSpline(trace["t"], trace["tau"])(times)))
        errors = abs(trace["q"] - trace["q_ref"])[trace["t"] >= _RUN_UP + EDGE]
        max_joint_error = max(max_joint_error, errors.max())
        diagnostics += [each for each in result.diagnostics if each not in (*diagnostics, *robot.diagnostics)]
        done += len(segment.t)
    efforts = measured(segments), efforts_along(pairs)
    if max_joint_error > _MAX_TRACKING_ERROR:
        failures = [
            f"The simulated arm strayed by up to {max_joint_error:.2g} rad or m, so these are the efforts of "
            "another motion. Check its ranges and 'max_effort'."
        ]
    elif not (failures := [*scale_failures(robot, *efforts)] or [*replay_failures(*efforts)]):
        diagnostics += joint_warnings(robot, efforts[0].error(efforts[1])[1], "the simulated arm")
    return Replay(*efforts, float(max_joint_error), diagnostics, failures, engine, delay)


def _simulate(robot: Robot, segment: Segment, engine: str, on_progress: Callable[[int], object]) -> Result:
    """Simulates one segment. A run starts at rest and a log may not, so a constant acceleration comes first."""
    path = CubicSpline(segment.t - segment.t[0] + _RUN_UP, segment.q)
    acceleration = segment.dq[0] / _RUN_UP
    start = segment.q[0] - acceleration * _RUN_UP**2 / 2

    def reference(t: float) -> Sequence[Array]:
        if t < _RUN_UP:
            return start + acceleration * t**2 / 2, acceleration * t, acceleration
        t = min(t, path.x[-1])
        return path(t), path(t, 1), path(t, 2)

    scenario = {
        "robot": robot,
        "start": start.clip(robot.lower, robot.upper),
        "reference": reference,
        "controller": "position",
        "duration": round(path.x[-1], 2),
    }
    experiment = Experiment(scenario, {"robot.drive": "torque", "engine": engine})
    return run_experiment(
        experiment, on_progress=lambda ticks: on_progress(ticks * len(segment.t) // experiment.ticks)
    )
