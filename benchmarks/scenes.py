"""Runs seeded ordinary scenes, and counts the right and the wrong ones by kind and engine.

    python benchmarks/scenes.py --count 100 --engine mujoco -v
    python benchmarks/scenes.py --show 42 > scene.yaml

tests/ordinary_scenes.py makes the scenes, and states their answers and tolerances. A failed run and a refusal count
as warnings. The false alarms are among the right scenes. The exit status is 1 if a scene is wrong without a warning.
"""

import argparse
import itertools
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from ordinary_scenes import KINDS, kind_of, scene, trial

ENGINES = ("pybullet", "mujoco")
COLUMNS = {
    "scenes": lambda each: True,
    "right": lambda each: not each.fault,
    "wrong, with a warning": lambda each: each.fault and each.warnings,
    "wrong, WITHOUT a warning": lambda each: each.fault and not each.warnings,
    "right, with a false alarm": lambda each: not each.fault and each.warnings,
}


def judged(job):
    engine, seed = job
    with tempfile.TemporaryDirectory() as folder:
        try:
            return trial(seed, folder, engine)
        except Exception as error:
            error.add_note(f"in the scene of seed {seed}, on {engine}")
            raise


def show(seed):
    """Prints a scene as a scenario file. Its meshes stay in a temporary folder, so that the file runs."""
    made = scene(seed, tempfile.mkdtemp(prefix=f"scene-{seed}-"))
    print(f"# {made.kind}: {made.description}")
    print(yaml.safe_dump(made.scenario, sort_keys=False, default_flow_style=None, width=200), end="")


def print_bad(engine, trials):
    for each in trials:
        if each.fault or each.warnings:
            print(f"seed {each.seed}, {engine}, {each.kind}: {each.description}")
            print(f"    {'WRONG: ' + each.fault if each.fault else 'right'}")
            for warning in each.warnings:
                print(f"    warned: {warning}")


def print_table(trials):
    print(f"| engine | kind | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 2)}")
    for engine, kind in itertools.product(trials, [*KINDS, "all"]):
        if rows := [each for each in trials[engine] if kind in (each.kind, "all")]:
            counts = [str(sum(bool(counted(each)) for each in rows)) for counted in COLUMNS.values()]
            print(f"| {engine} | {kind} | {' | '.join(counts)} |")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed")
    parser.add_argument("--count", type=int, default=500, help="how many seeds to take, from the first on")
    parser.add_argument("--engine", choices=ENGINES, help="left out: both")
    parser.add_argument("--kind", choices=KINDS, help="run only those of the seeds that give this kind")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("-v", "--verbose", action="store_true", help="list each fault and each warning")
    parser.add_argument("--show", type=int, metavar="SEED", help="print this scene's YAML, and run nothing")
    args = parser.parse_args()
    if min(args.first, args.show or 0) < 0 or min(args.count, args.workers) < 1:
        parser.error("a seed must be 0 or more, and --count and --workers must be 1 or more")
    if args.show is not None:
        return show(args.show)

    seeds = [s for s in range(args.first, args.first + args.count) if args.kind in (None, kind_of(s))]
    if not seeds:
        parser.error(f"none of these seeds gives {args.kind}; raise --count to {len(KINDS)} or more")
    trials = {engine: [] for engine in ([args.engine] if args.engine else ENGINES)}
    jobs = list(itertools.product(trials, seeds))
    with ProcessPoolExecutor(args.workers) as pool:
        for done, ((engine, _), each) in enumerate(zip(jobs, pool.map(judged, jobs)), 1):
            trials[engine].append(each)
            print(f"\r{done} of {len(jobs)} runs", end="", file=sys.stderr, flush=True)
    print(file=sys.stderr)
    if args.verbose:
        for engine in trials:
            print_bad(engine, trials[engine])
    print_table(trials)
    return int(any(each.fault and not each.warnings for each in itertools.chain(*trials.values())))


if __name__ == "__main__":
    sys.exit(main())
