"""Fits and replays real arms' logs, and times a fit. docs/validation.md names the logs' sources.

    python benchmarks/real_arms.py [--kuka DIR] [--panda LOG URDF]

DIR holds kuka_lwr4.urdf and run1.csv to run3.csv. Logs are in the plain spelling.
"""

import argparse
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np

from armrig.scenarios.identification.identification import identify, split_for_validation
from armrig.scenarios.identification.motion import load_segments
from armrig.scenarios.identification.reader import LogOptions
from armrig.scenarios.identification.replay import replay
from armrig.sim import load_robot


def score(label, robot, logs, held_out):
    found = identify(robot, logs, held_out)
    replayed = replay(found.robot, held_out)
    errors = (found.measured.error(each)[0] for each in (found.before, found.after, replayed.simulated))
    print(label, "described {:.2f}%, fitted {:.2f}%, replayed {:.2f}%".format(*errors), *replayed.failures)


def seconds_to_fit(duration):
    """From the CSV, at 500 Hz."""
    true, rates = load_robot("ur5-cb3", payload=2), np.linspace(0.7, 1.9, 6)
    t = np.arange(500 * duration) / 500
    angles = np.outer(t, rates)
    q, dq, ddq = true.home + np.sin(angles), rates * np.cos(angles), -(rates**2) * np.sin(angles)
    tau = true.inverse_dynamics(q, dq, ddq) + np.random.default_rng(0).normal(0, 0.5, q.shape)
    header = ",".join(["t", *(f"{key}{joint}" for key in ("q", "dq", "tau") for joint in range(1, 7))])
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(
            path := Path(folder, "log.csv"), np.column_stack([t, q, dq, tau]), "%.6f", ",", header=header
        )
        start, robot = perf_counter(), load_robot("ur5")
        assert not identify(robot, [load_segments(path, robot, LogOptions())]).failures
        return perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kuka", type=Path)
    parser.add_argument("--panda", type=Path, nargs=2)
    given = parser.parse_args()
    if given.kuka:
        kuka = load_robot(given.kuka / "kuka_lwr4.urdf")
        one, two, three = (
            load_segments(given.kuka / f"run{run}.csv", kuka, LogOptions()) for run in (1, 2, 3)
        )
        score("KUKA, runs 1 and 3, on run 2:", kuka, [one, three], two)
        score("KUKA, run 1, on run 3:", kuka, [one], three)
    if given.panda:
        panda = load_robot(given.panda[1], tip="panda_link8")
        first, last = split_for_validation(load_segments(given.panda[0], panda, LogOptions()))
        score("Panda, two thirds, on the rest:", panda, [first], last)
    short, long = map(seconds_to_fit, (60, 600))
    print(f"60 s at 500 Hz take {short:.1f} s to fit, and 600 s take {long / short:.1f}× as long")
