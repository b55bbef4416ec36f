"""The success tables of the peg and the door.

Each row is a sweep in its own folder under --out, so an interrupted table resumes.
"""

import argparse
from pathlib import Path
from statistics import median

from armrig.scenarios import sweep
from armrig.scenarios.sweeps.summary import wilson_interval

PEG = {"task.pose_error.position": "-3mm..3mm", "task.pose_error.rpy": "-1deg..1deg"}
DOOR = {"task.hinge_error": "-50mm..50mm", "task.handle_error": "-3mm..3mm"}
# Each row: its label, its scenario, what is drawn, what is fixed, the force that is judged, and its seed.
ROWS = [
    ("peg, `peg_in_hole`", "ur5-peg-in-hole", PEG, {}, "peak_force", None),
    ("peg, `peg_position`", "ur5-peg-in-hole", PEG, {"controller.type": "peg_position"}, "peak_force", None),
    ("door, `door`", "ur5-door", DOOR, {"controller.hold_until": 0}, "peak_cross_force", 1),
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/skills"))
    parser.add_argument("--trials", type=int, default=200, help="a row")
    parser.add_argument("--rows", type=int, nargs="+", help="only these, counted from 0")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    print("| row | success (95% interval) | peak force: median, worst (N) | median time (s) | false claims |")
    print("|---|---|---|---|---|")
    for number in arguments.rows or range(len(ROWS)):
        label, scenario, vary, fixed, force, seed = ROWS[number]
        folder = arguments.out / f"row-{number}"
        rows = sweep(
            scenario,
            vary,
            arguments.trials,
            overrides=fixed,
            seed=seed,
            out=folder,
            workers=arguments.workers,
        ).rows
        good, forces = sum(row["success"] for row in rows), [row[force] for row in rows]
        low, high = wilson_interval(good, len(rows))
        print(
            f"| {label} | {good}/{len(rows)} ({low:.1%} to {high:.1%}) | {median(forces):.0f}, {max(forces):.1f} "
            f"| {median(row['duration'] for row in rows):.1f} | {sum(row['false_claim'] for row in rows)} |",
            flush=True,
        )
