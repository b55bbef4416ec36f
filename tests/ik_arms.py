"""Arms and checks that the IK tests share."""

from functools import cache

import numpy as np

from armrig.sim import load_robot

PI = np.pi
UR_ALPHA = (PI / 2, 0, 0, PI / 2, -PI / 2, 0)
UR5 = {"a": (0, -0.425, -0.39225, 0, 0, 0), "d": (0.089159, 0, 0, 0.10915, 0.09465, 0.0823)}
PUMA = {
    "alpha": (PI / 2, 0, -PI / 2, PI / 2, -PI / 2, 0),
    "a": (0, 0.4318, 0.0203, 0, 0, 0),
    "d": (0.67, 0, 0.15005, 0.4318, 0, 0.05),
}
# Its wrist point can lie on axis 1, and fold back on to axis 2.
FOLDING = {"alpha": PUMA["alpha"], "a": (0, 0.255, 0, 0, 0, 0), "d": (0.14, 0, 0, 0.255, 0, 0.065)}
FRAMES = {
    "base": {"position": [0.3, -0.2, 0.5], "rpy": [0.4, -1.1, 2]},
    "tool": {"position": [0.02, 0.05, 0.12], "rpy": [-0.7, 0.3, 1]},
}


def dh_section(a, d, alpha=UR_ALPHA, limit=2 * PI, slide=None):
    joints = [
        {"a": a, "d": d, "alpha": alpha, "lower": -limit, "upper": limit} for a, d, alpha in zip(a, d, alpha)
    ]
    if slide is not None:
        joints[slide] |= {"type": "prismatic", "lower": 0, "upper": 0.2}
    return {"dh": {"convention": "standard", "joints": joints}}


SECTIONS = {
    "ur5": {"name": "ur5"},
    "scara": {"name": "scara"},
    "teaching-arm": {"name": "teaching-arm"},
    "puma": dh_section(**PUMA),
    "folding": dh_section(**FOLDING, limit=2.4),
    "four-axis scara": dh_section((0.3, 0.25, 0, 0.02), (0.4, 0, 0, 0.1), (0, PI, 0, 0), slide=2),
    "ur5, framed": {"name": "ur5", **FRAMES},
    "scara, framed": {"name": "scara", **FRAMES},
    "teaching-arm, framed": {"name": "teaching-arm", **FRAMES},
}


@cache
def arm(name):
    return load_robot(SECTIONS[name])


def random_q(robot, count):
    return np.random.default_rng(4).uniform(robot.lower, robot.upper, (count, robot.dof))


def gaps(first, second):
    """The largest joint difference, modulo a turn, between each row of one set and each of the other."""
    return np.abs((np.atleast_2d(first)[:, None] - np.atleast_2d(second) + PI) % (2 * PI) - PI).max(axis=2)


def assert_solved(robot, poses, solutions, tolerance=1e-9):
    counts = [len(found) for found in solutions]
    assert min(counts) > 0, f"{counts.count(0)} poses have no solution"
    rows = np.concatenate(solutions)
    assert (rows >= robot.lower).all() and (rows <= robot.upper).all()
    assert np.abs(robot.fk(rows) - np.repeat(poses, counts, axis=0)).max() < tolerance
