"""The path planner on seeded cluttered scenes that have a path, and on goals that have none. See docs/planning.md.

python benchmarks/planning.py [SCENES]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import process_time

import numpy as np

from armrig.controllers.planning.path_planner import ik_goals, plan_path
from armrig.sim import InputError

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from cluttered_scenes import ARMS, CLEARANCE, caged_part, cluttered_scene, play, touches


def trial(seed):
    """Whether it was planned, the CPU time, the length over the straight way's, whether it touched, and the error."""
    scene = cluttered_scene(seed)
    began = process_time()
    try:
        path = plan_path(scene.model, scene.start, [scene.goal], CLEARANCE, np.random.default_rng(seed))
    except InputError as error:
        print(f"scene {seed}: {error}", file=sys.stderr)
        return 0, process_time() - began, np.nan, 0, np.nan
    seconds = process_time() - began
    length = np.linalg.norm(np.diff(path, axis=0), axis=1).sum() / np.linalg.norm(scene.goal - scene.start)
    result = play(scene, path)
    touched = touches(scene, result)
    print(
        f"scene {seed}: {seconds:.2f} s, {result.metrics['outcome']}, touched {touched[:3]}", file=sys.stderr
    )
    return 1, seconds, length, bool(touched), result.metrics["max_tip_error"]


def refusal(kind):
    model, pose = caged_part(kind)
    robot, began = model.robot, process_time()
    try:
        plan_path(model, robot.home, ik_goals(robot, pose, robot.home), CLEARANCE)
    except InputError as error:
        return f"{kind}: refused in {process_time() - began:.1f} s: {error}"
    return f"{kind}: PLANNED, though there is no path"


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with ProcessPoolExecutor(2) as pool:
        rows = np.array(list(pool.map(trial, range(count))), float)
        print(
            "| arm | planned | CPU time: median, worst (s) | median length | touched | worst TCP error (mm) |"
        )
        print("|---|---|---|---|---|---|")
        for name, part in [
            *((arm, rows[index :: len(ARMS)]) for index, arm in enumerate(ARMS)),
            ("all", rows),
        ]:
            planned, seconds, length, touched, error = part.T
            print(
                f"| {name} | {planned.sum():.0f}/{len(part)} | {np.median(seconds):.2f}, {seconds.max():.1f} "
                f"| {np.nanmedian(length):.2f} | {touched.sum():.0f} | {1e3 * np.nanmax(error):.2f} |",
                flush=True,
            )
        print(*pool.map(refusal, ["ur5", "iiwa"]), sep="\n")


if __name__ == "__main__":
    main()
