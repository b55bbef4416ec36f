"""The twist-lock's success table, or with --tune the grid search behind the baselines' defaults.

Each row is a sweep in its own folder under --out, so an interrupted table resumes.
"""

import argparse
from itertools import product
from pathlib import Path
from statistics import median

from armrig.scenarios import sweep
from armrig.scenarios.sweeps.summary import wilson_interval

ALWAYS = {"task.goal": ["open", "close"], "task.friction": "1..5"}
SMALL = {**ALWAYS, "task.pose_error.position": "-5mm..5mm", "task.pose_error.yaw": "-3deg..3deg"}
LARGE = {**ALWAYS, "task.pose_error.position": "-15mm..15mm", "task.pose_error.yaw": "-10deg..10deg"}
SEIZED = {**SMALL, "task.jam_at": "10deg..70deg"}
ABSENT = {**SMALL, "task.pose_error.position": ["90mm..160mm", "-160mm..60mm", "-15mm..15mm"]}
BASELINES = ["twistlock_position", "twistlock_admittance", "twistlock_impedance"]

# Each row: its label, what is drawn, what is fixed, and the outcomes that are right.
TURNED = ("opened", "closed")
ROWS = [
    ("twistlock, ±5 mm ±3°", SMALL, {}, TURNED),
    ("twistlock, ±15 mm ±10°", LARGE, {}, TURNED),
    ("twistlock, seized", SEIZED, {}, ("jammed",)),
    ("twistlock, no lever", ABSENT, {}, ("not_found",)),
    ("twistlock, 5 substeps, ±5 mm ±3°", SMALL, {"substeps": 5}, TURNED),
    ("twistlock, 5 substeps, ±15 mm ±10°", LARGE, {"substeps": 5}, TURNED),
    *((f"{law}, ±5 mm ±3°", SMALL, {"controller.type": law}, TURNED) for law in BASELINES),
    *((f"{law}, ±15 mm ±10°", LARGE, {"controller.type": law}, TURNED) for law in BASELINES),
    ("twistlock, 5 substeps, seized", SEIZED, {"substeps": 5}, ("jammed",)),
]

SPRINGS = [(600, 22), (600, 30), (1000, 14), (1000, 18), (1600, 9), (1600, 12)]
SPRINGS += [(2400, 5), (2400, 7), (3600, 4)]
TUNING = [
    *({"type": BASELINES[0], "bandwidth": b, "overtravel": f"{d} deg"} for b, d in product((15, 40), (0, 2))),
    *({"type": law, "stiffness": k, "overtravel": f"{d} deg"} for law in BASELINES[1:] for k, d in SPRINGS),
]


def print_row(label, rows, right):
    good = sum(row["outcome"] in right for row in rows)
    low, high = wilson_interval(good, len(rows))
    forces = [row["peak_force"] for row in rows]
    print(
        f"| {label} | {good}/{len(rows)} ({low:.1%} to {high:.1%}) | {median(forces):.0f}, {max(forces):.1f} "
        f"| {median(row['duration'] for row in rows):.1f} | {sum(row['false_claim'] for row in rows)} |",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/twistlock"))
    parser.add_argument("--trials", type=int, help="a row; 200, or 16 with --tune")
    parser.add_argument("--rows", type=int, nargs="+", help="only these, counted from 0")
    parser.add_argument("--tune", action="store_true")
    arguments = parser.parse_args()
    # Tuning has its own seed, so that the table does not judge a baseline on the trials it was tuned on.
    tuning = [(", ".join(map(str, law.values())), SMALL, {"controller": law}, TURNED) for law in TUNING]
    rows, trials, seed = (tuning, 16, 1) if arguments.tune else (ROWS, 200, 0)
    print(
        "| row | right outcome (95% interval) | peak force: median, worst (N) | median time (s) | false claims |"
    )
    print("|---|---|---|---|---|")
    for number in arguments.rows or range(len(rows)):
        label, vary, fixed, right = rows[number]
        folder = arguments.out / f"{'tune' if arguments.tune else 'row'}-{number}"
        result = sweep(
            "twistlock-open", vary, arguments.trials or trials, overrides=fixed, seed=seed, out=folder
        )
        print_row(label, result.rows, right)
