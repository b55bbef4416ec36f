"""The environments' long checks. Name one or more: speed, expert, soak, memory, sb3."""

import argparse
import gc
import os
import resource
import subprocess
import warnings
from itertools import product
from pathlib import Path
from statistics import median
from time import process_time

import gymnasium as gym
import numpy as np

import armrig.scenarios.envs  # noqa: F401 (registers the environments)

IDS = [f"armrig/{name}-v0" for name in ("Reach", "Track", "TwistLock", "SurfaceFollow")]
MODES = ["torque", "joint_target", "admittance", "impedance", "residual"]
ROBOSUITE = """
import time, numpy as np, robosuite
env = robosuite.make("Door", robots="UR5e", has_renderer=False, has_offscreen_renderer=False, use_camera_obs=False)
env.reset()
env.step(np.zeros(env.action_dim))  # Numba compiles on first use
rng, began = np.random.default_rng(0), time.process_time()
for _ in range(200):
    env.step(rng.uniform(*env.action_spec))
print(200 / env.control_freq / (time.process_time() - began))
"""


def random_steps(env, count):
    """Yields the observation of each of `count` random steps."""
    env.action_space.seed(0)
    env.reset(seed=0)
    for _ in range(count):
        observation, reward, terminated, truncated, _ = env.step(env.action_space.sample())
        yield observation, reward
        if terminated or truncated:
            env.reset()


def seconds(action):
    began = process_time()
    action()
    return process_time() - began


def speed(arguments):
    for name in IDS:
        env = gym.make(name)
        print(f"{name}: a reset takes {1e3 * median(seconds(env.reset) for _ in range(200)):.1f} ms")
    names = product(("armrig/TwistLock-v0", "armrig/Door-v0"), ("pybullet", "mujoco"))
    envs = {f"{name} on {engine}": gym.make(name, engine=engine) for name, engine in names}
    rounds = [
        ([real_time_factor(env) for env in envs.values()], robosuite_factor(arguments.robosuite))
        for _ in range(7)
    ]
    for index, label in enumerate(envs):
        ours, theirs, ratio = np.median([(a[index], b, a[index] / b) for a, b in rounds], axis=0)
        print(f"{label}: {ours:.1f}× real time; robosuite's UR5e Door {theirs:.2f}×: ratio {ratio:.1f}")


def real_time_factor(env):
    """Simulated seconds for each second of CPU time, under random actions at 20 Hz. Resets count too."""
    return 600 * 0.05 / seconds(lambda: list(random_steps(env, 600)))


def robosuite_factor(python):
    """The same for robosuite, without resets. Idle BLAS threads must not count against its CPU time."""
    if not python:
        return np.nan
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([python, "-c", ROBOSUITE], env=one_thread, capture_output=True, check=True)
    return float(done.stdout.split()[-1])


def expert(arguments):
    env = gym.make("armrig/TwistLock-v0")
    env.action_space.seed(0)
    for label, policy in (("expert", env.unwrapped.expert_action), ("random", env.action_space.sample)):
        successes = 0
        for seed in range(100):
            env.reset(seed=seed)
            while not any((last := env.step(policy()))[2:4]):
                pass
            successes += last[4]["is_success"]
        print(f"TwistLock, {label}: {successes}/100", flush=True)


def soak(arguments):
    bad = 0
    for name, mode in product(IDS, MODES):
        env = gym.make(name, action_mode=mode)
        # Observations are clipped to their space, and a NaN is outside any.
        bad += sum(
            seen not in env.observation_space or not np.isfinite(r) for seen, r in random_steps(env, 5000)
        )
        print(f"{name}, {mode}: {bad} bad steps so far", flush=True)
    print(
        f"{5000 * len(IDS) * len(MODES)} random steps: {bad} with a NaN or an observation outside its space"
    )


def resident_megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def memory(arguments):
    env = gym.make("armrig/TwistLock-v0")

    def reset():
        env.reset()
        env.step(env.action_space.sample())

    for label, action, count in (("resets", reset, 2000), ("makes", lambda: gym.make(env.spec).close(), 200)):
        for _ in range(count // 10):
            action()
        before = resident_megabytes()
        for _ in range(count):
            action()
        print(f"{count} {label}: {before:.1f} MB before, {resident_megabytes():.1f} MB after", flush=True)


def sb3(arguments):
    from stable_baselines3.common.env_checker import check_env

    for name, mode in product(IDS, MODES):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            check_env(gym.make(name, action_mode=mode).unwrapped)
    print("Stable-Baselines3's check_env passes without warnings, for every environment and action mode")


if __name__ == "__main__":
    checks = {check.__name__: check for check in (speed, expert, soak, memory, sb3)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="+", choices=checks)
    parser.add_argument(
        "--robosuite", metavar="PYTHON", help="an interpreter with robosuite==1.5.2 and mujoco<3.4"
    )
    chosen = parser.parse_args()
    for check in chosen.checks:
        checks[check](chosen)
