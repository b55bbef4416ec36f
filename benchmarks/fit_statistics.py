"""Counts false alarms of `identify` and `calibrate` on clean, seeded data, and how often the 95% intervals hold.

    python benchmarks/fit_statistics.py [--logs N] [--flawed N] [--calibrations N] [--seconds S]

A log is of a UR5 with a drawn payload, friction and motion. In every second log the noise is correlated over 0.1 s.
"""

import argparse
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from armrig.scenarios.identification.identification import identify
from armrig.scenarios.identification.motion import load_segments
from armrig.scenarios.identification.reader import LogOptions
from armrig.scenarios.identification.uncertainty import half_widths
from armrig.sim import InputError, fit_calibration, load_robot
from armrig.sim.input.notes import collecting, diagnostics_of

RATE, MIDDLE = 125, [0, -1.3, 1.2, -1.4, -1.2, 0]
FLAWS = ("effort_delay", "held_samples")


def log_trial(seed, seconds, path, flawed=False):
    """Returns the alarms, and for each kind of parameter whether its intervals hold the truth."""
    rng, robot = np.random.default_rng(seed), load_robot("ur5")
    mass, com = rng.uniform(0.5, 4), rng.uniform(-0.05, 0.1, 3)
    truth = {
        "coulomb_friction": rng.uniform(0.7, 1.3, 6) * [10, 10, 8, 2.5, 2.5, 2.5],
        "viscous_friction": rng.uniform(0.7, 1.3, 6) * [20, 20, 15, 4, 4, 4],
        "rotor_inertia": robot.rotor_inertia,
    }
    true = load_robot("ur5", payload={"mass": mass, "com": com}, **truth)
    t, rates = np.arange(seconds * RATE) / RATE, 2 * np.pi * rng.uniform(0.06, 0.4, (3, 6))
    phases = rng.uniform(0, 6, (3, 6))

    def motion(t):
        angles = rates * t[:, None, None] + phases
        waves = np.sin(angles), rates * np.cos(angles), -(rates**2) * np.sin(angles)
        return 0.3 * np.sum(waves, axis=2) + np.array([MIDDLE, [0] * 6, [0] * 6])[:, None]

    # Of the flawed logs, two have a delay, then two are held at 10 Hz, and so on.
    is_held = flawed and seed % 4 > 1
    delay = rng.uniform(-0.08, 0.08) if flawed and not is_held else 0
    sampled = np.floor(10 * t) / 10 if is_held else t
    q = motion(sampled)[0]
    memory = np.exp(-1 / (0.1 * RATE)) * (seed % 2)
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=q.shape), axis=0)
    tau = true.inverse_dynamics(*motion(sampled - delay))
    tau += noise[np.searchsorted(sampled, sampled)] * [0.5, 0.5, 0.5, 0.2, 0.2, 0.2]
    header = ",".join(["t", *(f"{key}{joint}" for key in ("q", "tau") for joint in range(1, 7))])
    np.savetxt(path, np.column_stack([t, q, tau]), "%.5f", ",", header=header, comments="")
    with collecting() as reports:
        segments = load_segments(path, robot, LogOptions())
    found = identify(robot, [segments], only_payload=True)
    diagnostics = [*diagnostics_of(reports), *found.diagnostics]
    alarms = [
        each.text for each in diagnostics if each.level == "warning" or (each.code in FLAWS and not flawed)
    ]
    payload = found.robot.spec.payload
    errors = {"payload_mass": payload.mass - mass, "payload_com": payload.com - com}
    errors |= {key: getattr(found.robot, key) - value for key, value in truth.items()}
    errors |= {"delays": found.delays[0].seconds - delay}
    if flawed:
        friction = np.abs(errors["coulomb_friction"] / truth["coulomb_friction"]).max()
        flaw = "held at 10 Hz" if is_held else f"delay {1e3 * delay:.0f} ms"
        print(
            f"{flaw}: payload {abs(errors['payload_mass']) / mass:.1%} off, Coulomb friction up to {friction:.1%}"
        )
    widths = half_widths(found)
    return alarms + found.failures, {key: np.abs(error) <= widths[key] for key, error in errors.items()}


def calibration_trial(seed):
    """The same for 5 to 20 poses, with a drawn tool and noise."""
    rng = np.random.default_rng(seed)
    turns = Rotation.random(rng.integers(5, 21), rng)
    truth = {"mass": rng.uniform(0.5, 5), "com": rng.uniform(-0.05, 0.1, 3), "bias": rng.normal(0, 3, 6)}
    weight = turns.inv().apply([0, 0, -9.81 * truth["mass"]])
    noise = rng.normal(size=(len(turns), 6)) * np.repeat(rng.uniform([0.02, 0.001], [0.3, 0.01]), 3)
    readings = np.hstack([weight, np.cross(truth["com"], weight)]) + truth["bias"] + noise
    fit = fit_calibration(turns.as_matrix(), readings)
    errors = {key: abs(getattr(fit.calibration, key) - value) for key, value in truth.items()}
    return fit.notes, {key: error <= getattr(fit.uncertainty, key) for key, error in errors.items()}


def count(label, trial, trials):
    alarmed, held = 0, defaultdict(list)
    for seed in range(trials):
        try:
            alarms, inside = trial(seed)
        except InputError as error:
            alarms, inside = [str(error)], {}
        if alarms:
            alarmed += 1
            print(f"seed {seed}:", *alarms, flush=True)
        for key, values in inside.items():
            held[key].extend(np.ravel(values))
    print(f"{label}: {alarmed} of {trials} get an alarm. The intervals hold the truth in:")
    print(", ".join(f"{key} {np.mean(values):.0%}" for key, values in held.items()), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=100)
    parser.add_argument("--flawed", type=int, default=40, help="logs with a delay, or held samples")
    parser.add_argument("--calibrations", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=10)
    given = parser.parse_args()
    count("Calibrations", calibration_trial, given.calibrations)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        count("Flawed logs", lambda seed: log_trial(seed, given.seconds, path, flawed=True), given.flawed)
        count("Clean logs", lambda seed: log_trial(seed, given.seconds, path), given.logs)
