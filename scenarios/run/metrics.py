"""The metrics that every run reports, and the diagnostics on its impacts and limits."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic, note
from ...sim.model import Robot
from ...sim.recording import Recording
from ...sim.signals import TICK_SLACK
from ...sim.trace import Trace, blocks
from ..tasks.task import Metrics
from .collisions import sustained_force

_SETTLED_WITHIN = 0.02
# An impact is hard if its force rises this much, N, within this time, s: less than a geared joint takes to deflect.
_HARD_IMPACT_FORCE, _HARD_IMPACT_SECONDS = 100.0, 0.0101
PEAK_TOLERANCE = 0.05
# A force that stays this long, s, is a steady load.
_STEADY_SECONDS = 0.1
_LEAST_IMPACT_FORCE = 5.0  # N
# The errors against the controller's target, and those against the scenario's reference.
TRACKING_ERRORS = (
    "max_joint_error",
    "rms_joint_error",
    "final_joint_error",
    "max_tip_error",
    "rms_tip_error",
)
PATH_ERRORS = ("max_path_error", "rms_path_error")

# A prismatic joint counts in m and N, where a revolute one counts in rad and N·m.
METRIC_UNITS = {
    "success": "",
    "outcome": "",
    "message": "",
    "warning_codes": "",
    "duration": "s",
    "substeps": "",
    "max_joint_error": "rad",
    "rms_joint_error": "rad",
    "final_joint_error": "rad",
    "max_tip_error": "m",
    "rms_tip_error": "m",
    "max_path_error": "m",
    "rms_path_error": "m",
    "overshoot": "%",
    "settling_time": "s",
    "peak_force": "N",
    "peak_arm_force": "N",
    "peak_effort": "N·m",
    "rms_effort": "N·m",
    "clipped_ticks": "",
}


def tip_error(trace: Trace, robot: Robot, targets: Array | None = None) -> np.ndarray:
    """The TCP's distance, (N,) in m, from where the joint `targets`, (N, n), would put it. Left out, they are q_ref."""
    targets = trace["q_ref"] if targets is None else targets
    error = np.empty(len(trace["t"]))
    for rows in blocks(len(error)):
        wanted = robot.chain.positions(targets[rows])
        error[rows] = np.linalg.norm(wanted - trace["tcp_pose"][rows, :3], axis=1)
    return error


def signal_metrics(trace: Trace, robot: Robot, planned: Array | None = None) -> Metrics:
    """Returns the tracking errors, the efforts and the peak force of a trace with at least one row.

    `planned`, (N, n), holds the scenario's reference, if the controller followed targets of its own.
    """
    error, tip = np.abs(trace["q_ref"] - trace["q"]), tip_error(trace, robot)
    path = tip if planned is None else tip_error(trace, robot, planned)
    return {
        "max_joint_error": float(error.max()),
        "rms_joint_error": float(np.sqrt(np.mean(error**2))),
        "final_joint_error": float(error[-1].max()),
        "max_tip_error": float(tip.max()),
        "rms_tip_error": float(np.sqrt(np.mean(tip**2))),
        "max_path_error": float(path.max()),
        "rms_path_error": float(np.sqrt(np.mean(path**2))),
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


def rigid_joint_notes(log: Recording, robot: Robot) -> Iterator[Diagnostic]:
    """Reports an impact so short that a real arm's gears would have kept its rotors out of it."""
    peak = max(log.peak, log.arm_peak, key=lambda each: each.force)
    is_hard = peak.rise > _HARD_IMPACT_FORCE and peak.steps * log.step <= _HARD_IMPACT_SECONDS
    if is_hard and not robot.imperfections.flexible.any():
        yield note(
            "rigid_joints",
            f"The force rose by {peak.rise:.3g} N within {1e3 * peak.steps * log.step:.2g} ms, on an arm with rigid "
            "joints. Those overstated the impulse of such an impact on a real UR10e by about half. "
            "'robot.joint_stiffness' makes the joints flexible.",
        )


def impact_notes(log: Recording) -> Iterator[Diagnostic]:
    """Reports an impact that was too short for the physics step to resolve."""
    peak = max(log.peak, log.arm_peak, key=lambda each: each.force)
    # A ripple on a steady push is not an impact.
    if peak.force < _LEAST_IMPACT_FORCE or peak.rise < peak.force / 3:
        return
    # Nor is a load that comes at once and then stays, as a part's weight does when it is lifted.
    steady = sustained_force(log.outside[:, :3] - log.pushed[:, :3], log.period, _STEADY_SECONDS)
    if peak is log.peak and steady > (2 / 3 if peak.steps == 1 else 0.9) * peak.force:
        return
    if peak.steps == 1:
        yield note(
            "unresolved_impact",
            f"The peak force, {peak.force:.3g} N, came within one physics step, so it depends on the step. "
            "Raise 'substeps'; and give the body a 'stiffness', since an impact between rigid ones has no peak.",
        )
    elif (shortfall := peak.shortfall()) > 2 * PEAK_TOLERANCE:
        enough = ceil(1.3 * log.substeps * shortfall / PEAK_TOLERANCE)
        yield note(
            "unresolved_impact",
            f"The peak force, {peak.force:.3g} N, rose in only {peak.steps} physics steps, so it may be "
            f"{shortfall:.0%} too low. About 'substeps: {enough}' would bring it within {PEAK_TOLERANCE:.0%}; "
            "'armrig verify' measures it.",
        )


def limit_notes(trace: Trace, robot: Robot, clipped_ticks: int) -> Iterator[Diagnostic]:
    """Reports where the run reached the arm's limits of effort, speed or position."""
    if clipped_ticks:
        yield note("effort_limit", f"The drives cut the command to their limit in {clipped_ticks} ticks.")
    fastest = np.abs(trace["dq"]).max(axis=0)
    beyond = np.maximum(robot.lower - trace["q"].min(axis=0), trace["q"].max(axis=0) - robot.upper)
    for name, speed, rated, overrun in zip(robot.joint_names, fastest, robot.max_speed, beyond):
        if speed > 1.01 * rated:
            yield note("speed_limit", f"Joint '{name}' reached {speed / rated:.0%} of its rated speed.")
        if overrun > 1e-6:
            yield note("joint_limit", f"Joint '{name}' ran into its stop.")
