"""The simulated arm follows a log's motion."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scipy.interpolate import CubicSpline

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ..run.experiment import Experiment
from ..run.result import Result
from ..run.runner import run_experiment
from .doubts import replay_doubts, replay_notes, scale_doubts
from .motion import EDGE, Stretch
from .scores import Efforts, efforts_along, measured

# Beyond this, in rad or m, the simulated arm has not made the log's motion.
_ASTRAY = 0.02
_RUN_UP = 0.5


class Replay(NamedTuple):
    """`strayed` is the largest error in a joint's position. `doubts` are the reasons why it fails."""

    measured: Efforts
    simulated: Efforts
    strayed: float
    notes: list[str]
    doubts: list[str]


def replay(
    robot: Robot, stretches: Sequence[Stretch], on_progress: Callable[[int], object] = lambda done: None
) -> Replay:
    """A position servo makes the motion in PyBullet. Its efforts are what the simulated arm needs for that.

    Progress is in the stretches' rows.
    """
    pairs, strayed, notes, done = [], 0.0, [], 0
    for stretch in stretches:
        result = _followed(robot, stretch, lambda rows, before=done: on_progress(before + rows))
        if not result.metrics["success"]:
            raise InputError(f"the simulated arm cannot follow this log: {result.metrics['message']}")
        trace, times = result.trace, stretch.t - stretch.t[0] + _RUN_UP
        pairs.append((stretch, CubicSpline(trace["t"], trace["tau"])(times)))
        strayed = max(strayed, abs(trace["q"] - trace["q_ref"])[trace["t"] >= _RUN_UP + EDGE].max())
        notes += [note for note in result.notes if note not in (*notes, *robot.notes)]
        done += len(stretch.t)
    efforts = measured(stretches), efforts_along(pairs)
    if strayed > _ASTRAY:
        doubts = [
            f"The simulated arm strayed by up to {strayed:.2g} rad or m, so these are the efforts of another motion. "
            "Check its ranges and 'max_effort'."
        ]
    elif not (doubts := [*scale_doubts(robot, *efforts)] or [*replay_doubts(*efforts)]):
        notes += replay_notes(robot, *efforts)
    return Replay(*efforts, float(strayed), notes, doubts)


def _followed(robot: Robot, stretch: Stretch, on_progress: Callable[[int], object]) -> Result:
    """A run starts at rest, and a log may not. So a run-up at a steady acceleration comes first."""
    path = CubicSpline(stretch.t - stretch.t[0] + _RUN_UP, stretch.q)
    rate = stretch.dq[0] / _RUN_UP
    start = stretch.q[0] - rate * _RUN_UP**2 / 2

    def reference(t: float) -> Sequence[Array]:
        if t < _RUN_UP:
            return start + rate * t**2 / 2, rate * t, rate
        t = min(t, path.x[-1])
        return path(t), path(t, 1), path(t, 2)

    scenario = {
        "robot": robot,
        "start": start.clip(robot.lower, robot.upper),
        "reference": reference,
        "controller": "position",
        "duration": round(path.x[-1], 2),
    }
    experiment = Experiment(scenario, {"robot.drive": "torque"})
    return run_experiment(
        experiment, on_progress=lambda ticks: on_progress(ticks * len(stretch.t) // experiment.ticks)
    )
