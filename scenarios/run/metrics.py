"""The figures that every run reports."""

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.signals import TICK_SLACK
from ...sim.trace import Trace, blocks
from ..tasks.task import Metrics

_SETTLED_WITHIN = 0.02

# A prismatic joint counts in m and N, where a revolute one counts in rad and N·m.
METRIC_UNITS = {
    "success": "",
    "outcome": "",
    "message": "",
    "duration": "s",
    "substeps": "",
    "max_joint_error": "rad",
    "rms_joint_error": "rad",
    "final_joint_error": "rad",
    "max_tip_error": "m",
    "rms_tip_error": "m",
    "overshoot": "%",
    "settling_time": "s",
    "peak_force": "N",
    "peak_effort": "N·m",
    "rms_effort": "N·m",
    "clipped_ticks": "",
}


def tip_error(trace: Trace, robot: Robot) -> np.ndarray:
    """The TCP's distance from where q_ref would put it, (N,) in m."""
    error = np.empty(len(trace["t"]))
    for rows in blocks(len(error)):
        wanted = robot.chain.positions(trace["q_ref"][rows])
        error[rows] = np.linalg.norm(wanted - trace["tcp_pose"][rows, :3], axis=1)
    return error


def signal_metrics(trace: Trace, robot: Robot) -> Metrics:
    """For a trace of at least one row."""
    error, tip = np.abs(trace["q_ref"] - trace["q"]), tip_error(trace, robot)
    return {
        "max_joint_error": float(error.max()),
        "rms_joint_error": float(np.sqrt(np.mean(error**2))),
        "final_joint_error": float(error[-1].max()),
        "max_tip_error": float(tip.max()),
        "rms_tip_error": float(np.sqrt(np.mean(tip**2))),
        "peak_effort": float(np.abs(trace["tau"]).max()),
        "rms_effort": float(np.sqrt(np.mean(trace["tau"] ** 2))),
        "peak_force": float(np.linalg.norm(trace["wrench_true"][:, :3], axis=1).max()),
    }


def step_metrics(trace: Trace, before: Array, after: Array, at: float, until: float) -> Metrics:
    """The worst stepped joint's response to a jump of the reference, over at ≤ t ≤ until.

    Overshoot is in % of the jump. The settling time runs from the jump until the joint stays within 2% of it.
    """
    stepped = np.abs(after - before) > 1e-9
    rows = (trace["t"] + TICK_SLACK >= at) & (trace["t"] <= until)
    if not (stepped.any() and rows.any()):
        return {}
    beyond = (trace["q"][rows] - after)[:, stepped] / (after - before)[stepped]
    outside = np.flatnonzero(np.abs(beyond).max(axis=1) > _SETTLED_WITHIN)
    settled = trace["t"][rows][outside[-1] + 1 if len(outside) else 0 :]
    return {
        "overshoot": 100 * max(0.0, float(beyond.max())),
        "settling_time": max(0.0, float(settled[0] - at)) if len(settled) else None,
    }


def limit_notes(trace: Trace, robot: Robot, clipped_ticks: int) -> list[str]:
    """Where the run met the arm's limits, which a plot does not always show."""
    notes = [f"The drives cut the command to their limit in {clipped_ticks} ticks."] if clipped_ticks else []
    fastest = np.abs(trace["dq"]).max(axis=0)
    beyond = np.maximum(robot.lower - trace["q"].min(axis=0), trace["q"].max(axis=0) - robot.upper)
    for name, speed, rated, overrun in zip(robot.joint_names, fastest, robot.max_speed, beyond):
        if speed > 1.01 * rated:
            notes.append(f"Joint '{name}' reached {speed / rated:.0%} of its rated speed.")
        if overrun > 1e-6:
            notes.append(f"Joint '{name}' ran into its stop.")
    return notes
