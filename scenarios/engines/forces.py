"""Compares the contact forces of two runs: where they are steady, and at their peaks."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ...assets.frames import Array
from .alignment import Alignment
from .check import Check, first_time
from .record import Record

# Each tolerance is a share of the force, and at least a number of newtons.
_STEADY_SHARE, _STEADY_FLOOR = 0.03, 0.2
_PEAK_SHARE, _PEAK_FLOOR = 0.10, 1.0
# A force is steady if the size of its mean over the short time stays within the tolerance for the long time, s.
_SHORT_TIME, _LONG_TIME = 0.1, 0.4
# A force that varies by up to this many tolerances may still match the other run's steady force.
_NEARLY_STEADY = 3
# A peak that stays above half its height for no more steps than this is an impulse divided by the step.
_IMPULSE_STEPS = 2
_IMPULSE_TIME = 0.05  # s
Pair = tuple[Record, Record]


def force_checks(runs: Pair, alignment: Alignment) -> Iterator[Check]:
    """Compares the forces on everything that was touched in either run."""
    for name in {**runs[0].forces, **runs[1].forces}:
        forces = runs[0].tick_forces(name), runs[1].tick_forces(name)
        if steady := steady_check(f"steady force on {name}", forces, alignment):
            yield steady
        forces = runs[0].step_forces(name), runs[1].step_forces(name)
        yield peak_check(f"peak force on {name}", forces, alignment.period, runs[0].substeps)


def steady_check(name: str, forces: tuple[Array, Array], alignment: Alignment) -> Check | None:
    """Compares two force vectors, (N, 3), wherever one is steady. Returns None if neither is steady under a load."""
    means, variations = zip(*(_mean_and_variation(force, alignment.period) for force in forces))
    found = []
    for own, other in ((0, 1), (1, 0)):
        rows = alignment.samples[alignment.samples < len(means[own])]
        for row in rows[variations[own][rows] <= 1]:
            window = alignment.window(row, len(means[other]))
            # A force that only passes through the same value is no match, unless it does so at the same time.
            nearly_steady = means[other][window][variations[other][window] <= _NEARLY_STEADY]
            candidates = np.vstack([nearly_steady, means[other][min(row, len(means[other]) - 1)]])
            differences = norm(candidates - means[own][row], axis=1)
            sizes = {own: norm(means[own][row]), other: norm(candidates[differences.argmin()])}
            if max(sizes.values()) > _STEADY_FLOOR:
                found.append((alignment.t[row], differences.min(), sizes[0], sizes[1]))
    if not found:
        return None
    t, differences, first, second = np.transpose(found)
    tolerances = np.maximum(_STEADY_SHARE * np.maximum(first, second), _STEADY_FLOOR)
    worst = (differences / tolerances).argmax()
    time, values = first_time(t, differences > tolerances), (float(first[worst]), float(second[worst]))
    curves = norm(means[0], axis=1), norm(means[1], axis=1)
    turned = time is not None and abs(values[0] - values[1]) < tolerances[worst]
    remark = "The forces differ in direction." if turned else ""
    return Check(name, "N", float(differences[worst]), float(tolerances[worst]), time, curves, values, remark)


def peak_check(name: str, forces: tuple[Array, Array], period: float, substeps: int) -> Check:
    """Compares the peaks of two forces, (N × substeps, 3). Of an impact without a peak, it compares the impulses."""
    step = period / substeps
    sizes = [norm(force, axis=1) for force in forces]
    check = _compare_peaks(name, sizes, step, substeps)
    if check.agrees or not _is_impulse(max(sizes, key=np.max)):
        return check
    width = max(round(_IMPULSE_TIME / step), 2 * _IMPULSE_STEPS)
    means = [norm(uniform_filter1d(force, width, axis=0, mode="constant"), axis=1) for force in forces]
    remark = (
        f"The peaks, {sizes[0].max():.4g} and {sizes[1].max():.4g} N, depend on the step, as in an impact between "
        f"rigid bodies. These are the largest means over {1000 * width * step:.3g} ms."
    )
    return _compare_peaks(name, means, step, substeps)._replace(remark=remark)


def _compare_peaks(name: str, sizes: list[Array], step: float, substeps: int) -> Check:
    first, second = (float(size.max()) for size in sizes)
    difference, tolerance = abs(first - second), max(_PEAK_SHARE * max(first, second), _PEAK_FLOOR)
    time = float(step * max(sizes, key=np.max).argmax()) if difference > tolerance else None
    ours, theirs = (size.reshape(-1, substeps).max(axis=1) for size in sizes)
    return Check(name, "N", difference, tolerance, time, (ours, theirs), (first, second))


def _is_impulse(size: Array) -> bool:
    peak = size.argmax()
    around = size[max(peak - _IMPULSE_STEPS, 0) : peak + _IMPULSE_STEPS + 1]
    return int(np.count_nonzero(around > size[peak] / 2)) <= _IMPULSE_STEPS


def _mean_and_variation(force: Array, period: float) -> tuple[Array, Array]:
    """A force's moving mean, (N, 3), and how much its size varies around each row, (N,), in tolerances."""
    short, long = (max(round(time / period), least) for time, least in ((_SHORT_TIME, 1), (_LONG_TIME, 3)))
    size = norm(uniform_filter1d(force, short, axis=0), axis=1)
    spread = maximum_filter1d(size, long) - minimum_filter1d(size, long)
    mean = uniform_filter1d(force, long, axis=0)
    return mean, spread / np.maximum(_STEADY_SHARE * norm(mean, axis=1), _STEADY_FLOOR)
