"""The figures that every run reports."""

import numpy as np

from ..sim.model import Robot
from ..sim.recording import blocks
from ..sim.trace import Trace
from .tasks.task import Metrics

# Joint errors are in rad, or m for a prismatic joint.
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
    "peak_force": "N",
    "clipped_ticks": "",
}


def tip_error(trace: Trace, robot: Robot) -> np.ndarray:
    """The TCP's distance from where q_ref would put it, (N,) in m."""
    error = np.empty(len(trace["t"]))
    for rows in blocks(0, len(error)):
        wanted = robot._chain.motion(trace["q_ref"][rows]).position.T
        error[rows] = np.linalg.norm(wanted - trace["tcp_pose"][rows, :3], axis=1)
    return error


def signal_metrics(trace: Trace, robot: Robot) -> Metrics:
    """For a trace of at least one row."""
    error = np.abs(trace["q_ref"] - trace["q"])
    return {
        "max_joint_error": float(error.max()),
        "rms_joint_error": float(np.sqrt(np.mean(error**2))),
        "final_joint_error": float(error[-1].max()),
        "max_tip_error": float(tip_error(trace, robot).max()),
        "peak_force": float(np.linalg.norm(trace["wrench_true"][:, :3], axis=1).max()),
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
