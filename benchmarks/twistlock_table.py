"""The twist-lock's success table, or with --tune the grid search behind the baselines' defaults.

Each row is a sweep, or three, in folders under --out, so an interrupted table resumes.
The table's seeds start at 100000. Tune nothing on them.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

from armrig.scenarios.cli.trial_options import resumable_progress
from armrig.scenarios.sweeps.plan import Plan
from armrig.scenarios.sweeps.summary import wilson_interval
from armrig.scenarios.sweeps.sweep import run_plan

FIRST_SEED, TUNING_SEED = 100_000, 1


def succeeded(trial):
    """By the truth, and in the controller's own word too, unless it is one that cannot tell."""
    return trial["success"] and trial["controller_outcome"] in (trial["outcome"], "finished")


def jammed(trial, limit=60):
    return trial["outcome"] == "jammed" and trial["peak_force"] < limit


def opened_if_35_allows(trial):
    needed = (trial["task.friction"] + 0.5) / 0.15  # with the detent, N
    return succeeded(trial) or (needed >= 35 and jammed(trial, 35))


class Row(NamedTuple):
    """`right` judges a row of the sweep's results. Several scenarios share the trials equally."""

    label: str
    scenario: str | tuple[str, ...]
    vary: dict
    fixed: dict | None = None
    right: Callable = succeeded
    trials: int = 200


def camera(mm, yaw, tilt):
    return {
        "task.friction": "1..5",
        "task.pose_error.position": f"-{mm}mm..{mm}mm",
        "task.pose_error.yaw": f"-{yaw}deg..{yaw}deg",
        "task.pose_error.tilt": f"-{tilt}deg..{tilt}deg",
    }


BOTH_WAYS = {"task.goal": ["open", "close"]}
LARGE, USUAL, SMALL = (BOTH_WAYS | camera(*errors) for errors in ((25, 15, 5), (10, 3, 3), (5, 3, 0)))
SWAY = {
    "task.sway.amplitude": ["-20mm..20mm", "-20mm..20mm", 0],
    "task.sway.period": "6..11",
    "task.sway.phase": "0deg..360deg",
}
UPRIGHT, GENTLE, CB3 = "twistlock-open", {"task.force_limit": 50}, {"robot.name": "ur5-cb3"}
UNKNOWN = {"model.coulomb_friction": 0, "model.viscous_friction": 0}
QUAY, PROMPT = camera(10, 3, 3) | SWAY, {"controller.hold_until": 0}
BASELINES = ["twistlock_position", "twistlock_admittance", "twistlock_impedance"]
ANYWHERE, STILL = (UPRIGHT, "twistlock-wall", "twistlock-overhead"), {"task.sway.amplitude": [0, 0, 0]}
WIDE = BOTH_WAYS | camera(30, 25, 5)
WIDE |= {
    "task.friction": "0.2..7",
    "task.yaw": "-180deg..180deg",
    "sensor.force_noise": "0..1.5",
    "sensor.torque_noise": "0..0.045",
    "sensor.delay": "0ms..40ms",
}
# The shortest lever needs 55 N against the highest friction and the detent, so the limit can turn all of these.
LOCKS = {"task.lever_radius": "0.1..0.25", "task.knob_radius": "5mm..7mm", "task.travel": "60deg..120deg"}
MUJOCO, SOFT = {"engine": "mujoco"}, {"controller.contact_stiffness": "60 kN/m"}


def noise(force):
    return {"sensor.force_noise": force, "sensor.torque_noise": 0.03 * force}


ROWS = [
    Row("±25 mm, in three mountings; MuJoCo", ANYWHERE, LARGE, GENTLE | STILL | MUJOCO, trials=3000),
    Row("±25 mm, in three mountings; PyBullet", ANYWHERE, LARGE, GENTLE | STILL, trials=300),
    Row("±10 mm, ±3°", UPRIGHT, USUAL),
    Row("2 N and 0.06 N·m of noise", UPRIGHT, USUAL, noise(2)),
    Row("the wide case", UPRIGHT, WIDE),
    Row("other locks", UPRIGHT, USUAL | LOCKS),
    Row(
        "remove, 1.2 N of noise, with the lock's 39 N",
        "twistlock-remove",
        QUAY,
        PROMPT | noise(1.2),
        trials=100,
    ),
    Row(
        "insert, 1.2 N of noise, with the lock's 39 N",
        "twistlock-insert",
        QUAY,
        PROMPT | noise(1.2),
        trials=100,
    ),
    Row(
        "±25 mm, in three mountings, told of a soft contact",
        ANYWHERE,
        LARGE,
        GENTLE | STILL | SOFT,
        trials=300,
    ),
    Row("±10 mm, told of a soft contact", UPRIGHT, USUAL, SOFT),
    Row("upright, ±25 mm", UPRIGHT, LARGE, GENTLE),
    Row("on a wall, ±25 mm", "twistlock-wall", LARGE, GENTLE),
    Row("overhead, ±25 mm", "twistlock-overhead", LARGE, GENTLE | STILL),
    Row("overhead, swaying", "twistlock-overhead", USUAL | SWAY),
    Row("`ur5-cb3`, friction known", UPRIGHT, USUAL, CB3),
    Row("`ur5-cb3`, friction unknown", UPRIGHT, USUAL, CB3 | UNKNOWN),
    Row("20 ms of delay", UPRIGHT, USUAL, {"sensor.delay": "20 ms"}),
    Row("1 MN/m", UPRIGHT, USUAL, {"task.stiffness": 1e6, "substeps": 20}, trials=40),
    Row("seized", UPRIGHT, USUAL | {"task.jam_at": "10deg..80deg"}, right=jammed),
    Row("`force_limit` 35 N", UPRIGHT, USUAL, {"task.force_limit": 35}, opened_if_35_allows),
    *(Row(f"`{law}`, ±5 mm", UPRIGHT, SMALL, {"controller.type": law}, trials=50) for law in BASELINES),
    Row("remove, with the lock's 39 N", "twistlock-remove", QUAY, PROMPT, trials=100),
    Row("insert, with the lock's 39 N", "twistlock-insert", QUAY, PROMPT, trials=100),
]

SPRINGS = [(600, 22), (600, 30), (1000, 14), (1000, 18), (1600, 9), (1600, 12)]
SPRINGS += [(2400, 5), (2400, 7), (3600, 4)]
LAWS = [
    *({"type": BASELINES[0], "bandwidth": b, "overtravel": f"{d} deg"} for b, d in product((15, 40), (0, 2))),
    *({"type": law, "stiffness": k, "overtravel": f"{d} deg"} for law in BASELINES[1:] for k, d in SPRINGS),
]
TUNING = [
    Row(", ".join(map(str, law.values())), UPRIGHT, SMALL, {"controller": law}, trials=16) for law in LAWS
]


def run_row(row, count, seed, folder, workers):
    """The results of about `count` trials. Each scenario gets an even number, so that half open and half close."""
    scenarios = [row.scenario] if isinstance(row.scenario, str) else row.scenario
    each, trials = 2 * max(1, round(count / len(scenarios) / 2)), []
    for index, scenario in enumerate(scenarios):
        plan, out = Plan(scenario, row.vary, each, row.fixed, seed + index), folder / f"{scenario}-{each}"
        with resumable_progress(f"{row.label} ({scenario})", each, out) as show:
            trials += run_plan(plan, out, workers, None, show).rows
    return trials


def print_row(row, trials):
    misses = Counter(
        "dropped" if trial.get("dropped") else trial.get("controller_outcome") or trial["outcome"]
        for trial in trials
        if not row.right(trial)
    )
    # A trial that could not run is a miss, and has no force or time.
    good, ran = (
        len(trials) - misses.total(),
        [trial for trial in trials if trial.get("peak_force") is not None],
    )
    forces = [trial["peak_force"] for trial in ran]
    low, high = wilson_interval(good, len(trials))
    print(
        f"| {row.label} | {good}/{len(trials)} ({low:.1%} to {high:.1%}) | {median(forces):.1f}, {max(forces):.1f} "
        f"| {median(trial['duration'] for trial in ran):.1f} | {sum(bool(trial['false_claim']) for trial in ran)} "
        f"| {', '.join(f'{count} {outcome}' for outcome, count in misses.items())} |",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/twistlock"))
    parser.add_argument("--trials", type=int, help="a row; left out: each row's own")
    parser.add_argument("--scale", type=float, default=1.0, help="run this fraction of the trials")
    parser.add_argument(
        "--rows",
        type=int,
        nargs="+",
        help="only these: " + "; ".join(f"{number}: {row.label}" for number, row in enumerate(ROWS)),
    )
    parser.add_argument("--workers", type=int)
    parser.add_argument("--tune", action="store_true")
    arguments = parser.parse_args()
    # Tuning has its own seed, so that the table does not judge a baseline on the trials it was tuned on.
    rows, kind = (TUNING, "tune") if arguments.tune else (ROWS, "row")
    if not set(arguments.rows or ()) <= set(range(len(rows))):
        parser.error(f"--rows takes numbers from 0 to {len(rows) - 1}")
    print(
        "| row | right (95% interval) | peak force: median, worst (N) | median time (s) | false claims | misses |"
    )
    print("|---|---|---|---|---|---|", flush=True)
    for number in arguments.rows or range(len(rows)):
        row, seed = rows[number], TUNING_SEED if arguments.tune else FIRST_SEED + 10 * number
        count = arguments.scale * (arguments.trials or row.trials)
        print_row(row, run_row(row, count, seed, arguments.out / f"{kind}-{number}", arguments.workers))
