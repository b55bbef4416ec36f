"""Measures `tune` and `stress` on real runs of the SCARA, in cases whose answers have closed forms.

`python benchmarks/search.py [tune] [corner] [interior]` prints the figures of docs/tuning.md.
"""

import os
import sys
from contextlib import contextmanager
from math import factorial, pi, sqrt

import numpy as np

from armrig.scenarios import run, stress, tune
from armrig.scenarios.sweeps.pool import TrialPool
from armrig.sim import load_robot

SHARE, TRIALS = 0.002, 200


@contextmanager
def cpu_times(times):
    """Adds the processor time of this process, and that of its workers, to `times`."""
    start = np.array(os.times()[:4])
    yield
    times += (np.array(os.times()[:4]) - start).reshape(2, 2).sum(axis=1)


def tuning(seeds=range(3)):
    """After a step, m ë + kd ė + kp e = 0 has ∫e² ∝ kd / kp + m / kd. It is least at kd = √(m kp) and the most kp."""
    mass = load_robot("scara").mass_matrix(np.zeros(3))[2, 2]
    payloads, most_kp = np.linspace(0, mass / 2, 1001), round(200 * mass)
    scenario = {
        "robot": "scara",
        "gravity": 0,
        "duration": 1,
        "period": 0.004,
        "start": [0, 0, 0.1],
        "reference": {"type": "step", "to": [0, 0, 0.101], "at": 0},
        "controller": {"type": "pd", "kp": [1, 1, most_kp / 2], "kd": [1, 1, 50 * mass]},
    }
    params = {
        "controller.kd[2]": f"{2 * mass}..{200 * mass}",
        "controller.kp[2]": f"{most_kp / 4}..{most_kp}",
    }
    vary = {"robot.payload.mass": f"0..{payloads[-1]}"}

    def cost(kd, kp):
        return np.sqrt(kd / kp + (mass + payloads) / kd).mean()

    best_kd = min(np.linspace(0.5, 2, 1501) * sqrt(mass * most_kp), key=lambda kd: cost(kd, most_kp))
    times = np.zeros(2)
    for seed in seeds:
        with cpu_times(times):
            result = tune(scenario, params, "rms_joint_error", vary, 300, seed=seed, workers=1)
        kd, kp = result.values.values()
        excess = cost(kd, kp) / cost(best_kd, most_kp) - 1
        print(
            f"tune, seed {seed}: kd {kd / best_kd - 1:+.1%}, kp {kp / most_kp - 1:+.1%}, cost {excess:+.2%}, "
            f"{result.trials} runs, {result.verdict}",
            flush=True,
        )
    print(f"tune: the search takes {times[0] / times[1]:.1%} of its trials' time")


BRIEF = {
    "robot": "scara",
    "duration": 0.02,
    "controller": {"type": "pd", "kp": [10, 10, 10], "kd": [1, 1, 1]},
}


def corner():
    """Five loads of 0 to 1 N push the slide too far if they add up to over 5 − t. That corner's share is t⁵ / 5!."""
    keys = [f"disturbances[{index}].value[2]" for index in range(5)]
    loads = [{"type": "joint_torque", "value": [0, 0, 0]}] * 5
    scenario = BRIEF | {"start": [0, 0, 0.1], "disturbances": loads}
    limit = run(scenario, {keys[0]: 5 - (SHARE * factorial(5)) ** (1 / 5)}).metrics["final_joint_error"]
    return scenario | {"expect": {"final_joint_error": {"below": limit}}}, dict.fromkeys(keys, "0..1"), keys


def interior():
    """The arm must not start too near a point. That is a ball in three of the five keys, with a share of 4π r³ / 3."""
    keys, width = [f"start[{joint}]" for joint in range(3)], 0.1
    radius = width * (3 * SHARE / (4 * pi)) ** (1 / 3)
    scenario = BRIEF | {
        "start": [0.06, 0.1, 0.08],
        "reference": {"type": "step", "to": [0.12, 0.075, 0.13], "at": 0},
        "expect": {"rms_joint_error": {"above": radius / sqrt(3)}},
    }
    vary = dict.fromkeys(keys, "0.05..0.15") | {"controller.kd[0]": "0.5..2", "controller.kp[2]": "5..20"}
    return scenario, vary, keys


def random_finds(pool, vary, seed):
    low, high = np.array([text.split("..") for text in vary.values()], float).T
    points = np.random.default_rng(seed).uniform(low, high, (TRIALS, len(vary))).tolist()
    for point in points:
        (metrics,) = pool.run([(dict(zip(vary, point)), 0)])
        assert metrics["outcome"] in ("completed", "expectation_missed"), metrics
        if not metrics["success"]:
            return True
    return False


def stressing(case, seeds=range(10)):
    scenario, vary, keys = case()
    firsts, named, times = [], 0, np.zeros(2)
    for seed in seeds:
        with cpu_times(times):
            failures = stress(scenario, vary, TRIALS, seed=seed, workers=1).failures
        firsts += [failure.first_trial for failure in failures]
        named += any(list(failure.values) == keys and failure.confirmed for failure in failures)
    print(
        f"{case.__name__}: found in {len(firsts)} of {len(seeds)} seeds, at trials {sorted(firsts)}; "
        f"right keys in {named}; the search takes {times[0] / times[1]:.1%} of its trials' time",
        flush=True,
    )
    with TrialPool(scenario, workers=1) as pool:
        found = sum(random_finds(pool, vary, seed) for seed in seeds)
    print(f"{case.__name__}: random sampling in {found}; expected share {1 - (1 - SHARE) ** TRIALS:.0%}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("tune", "corner", "interior"):
        tuning() if name == "tune" else stressing({"corner": corner, "interior": interior}[name])
