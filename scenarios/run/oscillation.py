"""Warns of an arm that has not come to rest by the end of its run."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...assets.frames import Array
from ...controllers.impedance import Impedance
from ...controllers.planning.reference import Trajectory
from ...sim.diagnostics import Diagnostic, warning
from ...sim.model import Robot
from ...sim.physics.disturbances import Disturbance
from ...sim.trace import Trace
from .scenario_checks import missing_rotor_hint

_LAST_SECONDS = 1.0
# A half cycle takes a joint's speed from this much above its mean to this much below, or back: rad/s, and m/s.
_BAND, _PRISMATIC_BAND = 0.1, 0.02
_MIN_HALF_CYCLES = 4
# An oscillation is dying away if the second half of the time has less than this share of the first's RMS.
_DECAY_RATIO = 0.7
# J's least singular value, as a share of its largest; and a joint error that matters, rad or m.
_SINGULAR, _LARGE_ERROR = 0.05, 0.01


def oscillation_notes(
    trace: Trace, robot: Robot, reference: Trajectory, loads: Sequence[Disturbance]
) -> Iterator[Diagnostic]:
    """Warns of joints that still oscillate at the end, without decay, though no reference or load drives them."""
    rows = _last_rows(trace)
    t = trace["t"][rows]
    if len(t) <= _MIN_HALF_CYCLES:
        return
    wanted = reference(t).dq
    sizes = np.where(robot.prismatic, _PRISMATIC_BAND, _BAND)
    # One joint's motion shakes the others, so the busiest part of the reference excuses them all.
    commanded = max(_half_cycles(speed, size / 10) for speed, size in zip(wanted.T, sizes))
    commanded += sum(_half_cycles(np.array([load.level(each) for each in t]), 0.1) for load in loads)
    found = []
    errors = (trace["dq"][rows] - wanted).T
    for name, error, size, slides in zip(robot.joint_names, errors, sizes, robot.prismatic):
        early, late = (half.std() for half in np.array_split(error, 2))
        half_cycles = _half_cycles(error, size)
        if half_cycles >= _MIN_HALF_CYCLES + 2 * commanded and late > _DECAY_RATIO * early:
            found.append((late / size, name, half_cycles, f"{late:.2g} {'m/s' if slides else 'rad/s'}"))
    if found:
        _, name, half_cycles, speed = max(found)
        others = {1: "", 2: ", and so is one more"}.get(len(found), f", and so are {len(found) - 1} more")
        advice = (
            " The loop is unstable or undamped: check its gains against any delay, flexibility and backlash."
        )
        joints = robot.imperfections
        # A very light joint is the likely cause, unless the arm has a delay or a flexible joint to blame.
        if hint := missing_rotor_hint(robot, trace["q"][0], "A likely cause"):
            advice = advice + hint if joints.delay or joints.flexible.any() else hint
        yield warning(
            "oscillation",
            f"joint '{name}' is still oscillating at the end, at about {half_cycles / 2 / np.ptp(t):.2g} Hz "
            f"and {speed} RMS{others}.{advice}",
            t[0],
        )


def singularity_notes(trace: Trace, robot: Robot, controller: object) -> Iterator[Diagnostic]:
    """Warns if an `impedance` run ends off its reference near a singularity, where J loses rank."""
    rows, rank = _last_rows(trace), robot.chain.freedom.moves
    if not (isinstance(controller, Impedance) and rank):
        return
    q = trace["q"][rows]
    if (error := np.abs(trace["q_ref"][rows] - q).max()) < _LARGE_ERROR:
        return
    gains = np.linalg.svd(robot.jacobian(q)[:, :3], compute_uv=False)
    if (gains[:, rank - 1] < _SINGULAR * gains[:, 0]).any():
        yield warning(
            "singularity",
            "the arm ends near a singular pose, where 'impedance' neither holds nor damps the joint motion "
            f"that leaves the tool in place. A joint is up to {error:.2g} rad or m off its reference. "
            "Keep the arm bent, or use 'cartesian_impedance', which damps that motion.",
            trace["t"][-1],
        )


def _last_rows(trace: Trace) -> Array:
    return trace["t"] >= trace["t"][-1] - _LAST_SECONDS


def _half_cycles(signal: Array, size: float) -> int:
    """How often the signal, (N,), crosses the whole band of ±size round its mean."""
    centred = signal - signal.mean()
    return int(np.count_nonzero(np.diff(np.sign(centred[np.abs(centred) > size]))))
