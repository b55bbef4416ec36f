"""Every speed and memory ratio, each measured side by side in this one run. Name some, or get all.

Run it on an idle Linux machine. It needs: pip install mujoco roboticstoolbox-python
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter, process_time, thread_time

from rivals import mujoco_seconds, toolbox_seconds
from tick import against_bare, against_pybullet, armrig_seconds, hand_written_seconds

from armrig.scenarios import run, sweep
from armrig.scenarios.run.experiment import Experiment

ARMRIG = str(Path(sys.executable).with_name("armrig"))
LONG_RUN = """
import json, re, sys, time
from armrig.scenarios import run

def bytes_of(field):
    return 1024 * int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])

run("ur5-quintic")
before, began = bytes_of("VmRSS"), time.perf_counter()
trace = run("ur5-quintic", {"duration": float(sys.argv[1])}).trace
added = bytes_of("VmHWM") - before
print(json.dumps([time.perf_counter() - began, added, sum(array.nbytes for array in trace.values())]))
"""


def show(measure, against, ours, theirs, unit, ratio=None):
    ratio = ratio or ours / theirs
    print(f"| {measure} | {against} | {ours:.4g} / {theirs:.4g} {unit} | {ratio:.2f}× |", flush=True)


def seconds(action, *arguments, **keywords):
    began = perf_counter()
    action(*arguments, **keywords)
    return perf_counter() - began


def ticks():
    for name, rounds in (("ur5-quintic", 31), ("twistlock-open", 9)):
        *times, ratio = against_bare(name, rounds)
        show(f"`{name}`, a tick", "the bare PyBullet loop", *times, "µs", ratio=ratio)
    for label, loop in (
        ("a hand-written loop for `ur5-quintic`", hand_written_seconds),
        ("the same with rotor inertia", partial(hand_written_seconds, rotors=True)),
    ):
        *times, ratio = against_bare("ur5-quintic", 31, loop)
        show(label, "the bare PyBullet loop", *times, "µs", ratio=ratio)


def engines():
    for name in ("ur5-door", "ur5-pick-place", "twistlock-remove", "twistlock-open"):
        *times, ratio = against_pybullet(name, 5)
        show(f"`{name}`, a tick on MuJoCo", "a tick on PyBullet", *times, "µs", ratio=ratio)


def threads():
    for engine in ("pybullet", "mujoco"):
        process, thread = process_time(), thread_time()
        run("twistlock-remove", {"engine": engine})
        times = process_time() - process, thread_time() - thread
        show(f"`twistlock-remove` on {engine}, CPU time of all threads", "the main thread's", *times, "s")


def rivals():
    experiment = Experiment("ur5-quintic")
    for label, rival, rounds in (
        ("a hand-written MuJoCo loop", mujoco_seconds, 9),
        ("`fdyn`", toolbox_seconds, 3),
    ):
        ours, theirs = zip(*((armrig_seconds(experiment), rival(experiment)) for _ in range(rounds)))
        show("`ur5-quintic`, a tick", label, 1e6 * median(ours), 1e6 * median(theirs), "µs")


def workers():
    one, two = (
        seconds(sweep, "twistlock-open", {"task.friction": "1..5"}, 100, workers=count) for count in (1, 2)
    )
    show("a sweep of 100 trials on 1 worker", "2 workers", one, two, "s")


def length():
    short, long = (
        json.loads(subprocess.check_output([sys.executable, "-c", LONG_RUN, str(s)])) for s in (100, 1000)
    )
    show("a run of 1,000 s", "100 s", long[0], short[0], "s")
    show("its added memory", "its trace's size", long[1] / 1e6, long[2] / 1e6, "MB")


def start():
    heavy = "import numpy, scipy, pybullet, pinocchio, matplotlib.pyplot"
    for words, imports, rounds in (
        (["--help"], "import numpy", 9),
        (["list"], "import numpy", 9),
        (["run", "scara-pd"], heavy, 9),
    ):
        with tempfile.TemporaryDirectory() as folder:
            commands = [[ARMRIG, *words], [sys.executable, "-c", imports]] * rounds
            times = [
                seconds(subprocess.run, each, cwd=folder, capture_output=True, check=True)
                for each in commands
            ]
        show(
            f"`armrig {' '.join(words)}`",
            f"`{imports}`",
            median(times[::2]),
            median(times[1::2]),
            "s",
        )


if __name__ == "__main__":
    # An editable install is to start from bytecode, as any other does.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    measures = {
        measure.__name__: measure for measure in (ticks, engines, threads, rivals, workers, length, start)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="|".join(measures))
    names = parser.parse_args().names or measures
    print("| measure | against | figures | ratio |\n|---|---|---|---|")
    for name in names:
        measures[name]()
