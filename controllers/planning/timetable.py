"""Makes moves end at given times, within the joints' limits."""

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError, bad_value
from ...sim.model import Robot
from ...sim.signals import Target
from .paths import Arc, Line
from .piecewise import monotone_spline
from .reference import Reference, Trajectory
from .sequence import Still, last_point

_ADVICE = "Give it more time, or raise the robot's 'max_speed' or 'max_acceleration'"


class _TimeScaled(Trajectory):
    """q(k t): the same path, scaled in time to take `seconds`."""

    def __init__(self, motion: Trajectory, seconds: float) -> None:
        self._motion, self._rate, self.end = motion, motion.end / seconds, seconds

    def __call__(self, t: Array, /) -> Target:
        target = self._motion(self._rate * t)
        return Target(target.q, self._rate * target.dq, self._rate**2 * target.ddq)


def with_duration(move: Reference, robot: Robot, start: Array, seconds: float) -> Trajectory:
    """The move from rest to rest, slowed down or sped up to take exactly `seconds`."""
    motion = move.plan(robot, start)
    if isinstance(move, Line | Arc):
        # Speed up just enough. If a joint's limit holds it back, go on until only those limits count.
        for factor in motion.end / seconds * np.array([1.001, 2, 100]):
            if motion.end > seconds:
                faster = {"speed": factor * move.speed, "turn_speed": factor * move.turn_speed}
                faster["acceleration"] = factor**2 * move.acceleration
                motion = move.model_copy(update=faster).plan(robot, start)
    if motion.end > seconds:
        raise InputError(f"has {seconds:.4g} s, but takes {motion.end:.4g} s from rest to rest. {_ADVICE}")
    fitted = _TimeScaled(motion, seconds) if motion.end else Still(last_point(motion), seconds)
    fitted.diagnostics, fitted.grips = motion.diagnostics, motion.grips
    return fitted


def spline_through(robot: Robot, times: Array, points: Array, first_move: int) -> Trajectory:
    """Through (m, n) joint values at (m,) times from 0, at rest only at the ends.

    The piece from the first point to the second is the program's move `first_move`.
    """
    spline = monotone_spline(times, points)
    # On a piece, q = c₀ + b T + c T² + d T³: q̈ peaks at an end, and q̇ there or where q̈ is 0.
    _, b, c, d = spline.coefficients.transpose(1, 0, 2)
    extremum = np.clip(np.divide(-c, 3 * d, out=np.zeros_like(c), where=d != 0), 0, 1)
    at, span = np.stack([0 * extremum, extremum, 0 * extremum + 1]), np.diff(times)[:, None]
    demands = (
        ("speed", "s", np.abs(b + 2 * c * at + 3 * d * at**2).max(axis=0) / span, robot.max_speed),
        ("acceleration", "s²", np.abs(2 * c + 6 * d * at).max(axis=0) / span**2, robot.max_acceleration),
    )
    for name, per, peaks, limits in demands:
        for piece, joint in np.argwhere(peaks > limits * (1 + 1e-9)):
            unit = f"{'m' if robot.prismatic[joint] else 'rad'}/{per}"
            demand = f"joint '{robot.joint_names[joint]}' needs {peaks[piece, joint]:.3g} {unit}"
            message = f"to be there on time, {demand}, over its top {name} of {limits[joint]:.3g}. {_ADVICE}"
            raise bad_value(("moves", first_move + int(piece)), message)
    return spline
