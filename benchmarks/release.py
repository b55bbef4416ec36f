"""A tick's and a command's cost beside those at another commit, and a sweep's trial beside its ticks.

Run it in a clone's root. Two processes take turns on one core, so that a busy host slows both alike.
Neither uses Numba.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from time import perf_counter
from unittest.mock import patch

from armrig.scenarios.sweeps.plan import Plan
from armrig.scenarios.sweeps.trials import Trials
from armrig.sim.loop import Loop

ROOT = Path(__file__).parents[1]
COMMAND = "from armrig.scenarios.cli import main; main()"
TIMER = """
import sys
sys.modules["numba"] = None
from tick import Experiment, armrig_seconds
for name in sys.stdin:
    print(armrig_seconds(Experiment(name.strip())), flush=True)
"""


def environment(tree, stack):
    """One in which Python finds the source and the benchmarks of `tree`."""
    path = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    (path / "armrig").symlink_to(tree)
    return {**os.environ, "PYTHONPATH": f"{path}:{tree / 'benchmarks'}"}


def command_seconds(env, name):
    with tempfile.TemporaryDirectory() as folder:
        began = perf_counter()
        command = [sys.executable, "-c", COMMAND, "run", name]
        subprocess.run(command, env=env, cwd=folder, check=True, capture_output=True)
        return perf_counter() - began


def timer(env, stack):
    """A function that times a scenario's tick."""
    child = subprocess.Popen(
        [sys.executable, "-c", TIMER],
        env=env,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    stack.enter_context(child)

    def seconds(name):
        print(name, file=child.stdin, flush=True)
        return float(child.stdout.readline())

    return seconds


def beside(commit):
    with ExitStack() as stack:
        old = stack.enter_context(tempfile.TemporaryDirectory())
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        envs = environment(ROOT, stack), environment(Path(old), stack)
        ours, theirs = (timer(env, stack) for env in envs)
        for name, rounds in (("ur5-quintic", 41), ("twistlock-open", 15)):
            pairs = [(ours(name), theirs(name)) for _ in range(rounds)]
            now, then, ratio = map(median, zip(*((1e6 * a, 1e6 * b, a / b) for a, b in pairs)))
            print(
                f"{name}: a tick takes {now:.0f} µs, and {then:.0f} µs at {commit}: {ratio:.2f}×", flush=True
            )
        for name in ("scara-pd", "ur5-quintic", "ur5-surface-follow", "twistlock-open"):
            pairs = [[command_seconds(env, name) for env in envs] for _ in range(11)]
            now, then, ratio = map(median, zip(*((a, b, a / b) for a, b in pairs)))
            print(f"armrig run {name}: {now:.2f} s, and {then:.2f} s at {commit}: {ratio:.2f}×", flush=True)


def trials():
    advance, stepping = Loop.advance, []

    def timed(loop, ticks):
        began = perf_counter()
        advance(loop, ticks)
        stepping.append(perf_counter() - began)

    for name, vary in (
        ("twistlock-open", {"task.friction": "1..5", "task.pose_error.position": "-5mm..5mm"}),
        ("ur5-surface-follow", {"task.height": "-5mm..5mm"}),
        ("scara-pd", {"controller.kp": "1..5"}),
    ):
        plan, runner, ratios = Plan(name, vary, 12), Trials(), []
        with patch.object(Loop, "advance", timed):
            for index in range(plan.trials):
                stepping.clear()
                began = perf_counter()
                runner.run(plan.job(index))
                ratios.append((perf_counter() - began) / sum(stepping))
        print(f"{name}: a trial takes {median(ratios):.2f}× its {1e3 * sum(stepping):.0f} ms of stepping")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="0b2930c")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    beside(parser.parse_args().commit)
    trials()
