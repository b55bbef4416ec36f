"""Inverse kinematics, judged by forward kinematics and by EAIK."""

from pathlib import Path

import numpy as np
import pybullet_data
import pytest
from eaik.IK_DH import DhRobot
from ik_arms import PI, PUMA, SECTIONS, UR5, UR_ALPHA, arm, assert_solved, dh_section, gaps, random_q

from armrig.sim import InputError, load_robot


@pytest.mark.parametrize("name", SECTIONS)
def test_every_solution_reproduces_the_pose_and_the_original_is_among_them(name):
    robot = arm(name)
    q = random_q(robot, 10_000)
    poses = robot.fk(q)
    solutions = robot.ik(poses)
    assert_solved(robot, poses, solutions)
    counts = np.array([len(found) for found in solutions])
    apart = np.abs(np.sin((np.concatenate(solutions) - np.repeat(q, counts, axis=0)) / 2)).max(axis=1)
    assert 2 * np.minimum.reduceat(apart, counts.cumsum() - counts).max() < 1e-6
    for pose, found in zip(poses[:100], solutions):
        np.testing.assert_allclose(robot.ik(pose), found, atol=1e-9)


@pytest.mark.parametrize("name", ["ur5", "puma", "teaching-arm"])
def test_solution_sets_agree_with_eaik(name):
    teaching = {
        "alpha": np.array([-1, 0, -1, 1, -1, 0]) * PI / 2,
        "a": (0.12, 0.22, 0.08, 0, 0, 0),
        "d": (0, 0, 0, 0.202, 0, 0),
    }
    table = {"ur5": {"alpha": UR_ALPHA, **UR5}, "puma": PUMA, "teaching-arm": teaching}[name]
    robot, judge = arm(name), DhRobot(*(np.array(table[key], float) for key in ("alpha", "a", "d")))
    q = random_q(robot, 10_000)
    poses = robot.fk(q)
    for original, pose, ours in zip(q, poses, robot.ik(poses)):
        answer = judge.IK(pose)
        theirs = (answer.Q[~np.array(answer.is_LS)] + PI) % (2 * PI) - PI
        theirs = theirs[((theirs >= robot.lower) & (theirs <= robot.upper)).all(axis=1)]
        assert gaps(theirs, ours).min(axis=1).max() < 1e-6
        if len(ours) != len(theirs):
            # This near to the wrist's singularity, EAIK loses branches, and the original with them.
            assert abs(np.sin(original[4])) < 1e-5
            assert gaps(original, ours).min() < 1e-6 < gaps(original, theirs).min()


def at_shoulder(robot, q):
    """q with joint 2 moved to where det J changes sign, or None. Only the shoulder's factor depends on it."""
    from scipy.optimize import brentq

    def moved(angle):
        return np.array([q[0], angle, *q[2:]])

    def determinant(angle):
        return np.linalg.det(robot.jacobian(moved(angle)))

    lower = max(robot.lower[1], -2.3)
    upper = min(robot.upper[1], lower + PI)
    if determinant(lower) * determinant(upper) < 0:
        return moved(brentq(determinant, lower, upper, xtol=1e-15))


def singular_q(name, kind, count=10):
    robot = arm(name)
    q = random_q(robot, 10 * count)
    if kind == "shoulder":
        return np.array([row for row in (at_shoulder(robot, row) for row in q) if row is not None])[:count]
    stretched = {
        "puma": -np.arctan2(0.4318, 0.0203),
        "teaching-arm": -np.arctan2(0.202, 0.08),
        "folding": -PI / 2,
    }
    if "elbow" in kind:
        q[:, 1 if name == "scara" else 2] = stretched.get(name, 0)
    if "wrist" in kind:
        q[:, 4] = 0
    return q[:count]


SINGULAR = [("scara", "elbow")] + [
    (name, kind)
    for name in ("ur5", "teaching-arm", "puma", "folding")
    for kind in ("shoulder", "elbow", "wrist", "elbow wrist")
]


@pytest.mark.parametrize(("name", "kind"), SINGULAR)
def test_at_and_beside_a_singularity(name, kind):
    robot, q = arm(name), singular_q(name, kind)
    for row in q:
        assert set(kind.split()) <= set(robot.singularities(row))
        assert robot.manipulability(row) < 1e-12
    for row, found in zip(q, robot.ik(robot.fk(q), near=q)):
        assert gaps(row, found).min() < 1e-5
    for offset in (0, 1e-12, -1e-10, 1e-9, -1e-8, 1e-7, -1e-7):
        poses = robot.fk(np.clip(q + offset, robot.lower, robot.upper))
        assert_solved(robot, poses, robot.ik(poses))
    typed = robot.fk(q).round(4)
    assert_solved(robot, typed, robot.ik(typed), 3e-4)


@pytest.mark.parametrize("name", ["ur5", "scara", "teaching-arm", "puma", "folding"])
@pytest.mark.parametrize("offset", [0, 1e-7])
def test_multiples_of_a_right_angle(name, offset):
    robot, rng = arm(name), np.random.default_rng(1)
    q = rng.integers(-2, 3, (60, robot.dof)) * PI / 2 + offset * rng.uniform(-1, 1, (60, robot.dof))
    poses = robot.fk(np.clip(q, robot.lower, robot.upper))
    solutions = [robot.ik(pose) for pose in poses]
    assert_solved(robot, poses, solutions)
    assert all((gaps(found, found) < 1e-7).sum() == len(found) for found in solutions)


@pytest.mark.parametrize("name", ["ur5", "teaching-arm"])
def test_tool_straight_down(name):
    poses = np.tile(np.diag([1.0, -1, -1, 1]), (4, 1, 1))
    poses[:, :3, 3] = (0.35, 0, 0), (0, 0.35, 0), (0, -0.35, -0.1), (0.25, 0.25, 0)
    assert_solved(arm(name), poses, arm(name).ik(poses))


def test_a_rounded_pose_may_be_a_hair_out_of_reach_but_no_more():
    robot = arm("scara")
    assert robot.ik([0.3536, 0.3536, 0.1]) == pytest.approx(np.array([[PI / 4, 0, 0.1]]), abs=1e-4)
    assert robot.ik([0.5005, 0, 0.1]).shape == (0, 3)
    assert robot.ik([0.3, 0, 0.21]).shape == (0, 3)
    far = np.eye(4)
    far[0, 3] = 2
    assert arm("ur5").ik(far).shape == arm("ur5").ik([far])[0].shape == (0, 6)
    assert arm("ur5").ik(np.empty((0, 4, 4))) == []


@pytest.mark.parametrize("name", ["scara", "scara, framed"])
def test_scara_has_one_solution_for_a_pose_and_two_for_a_position(name):
    robot, q = arm(name), [-PI / 2, PI / 4, 0.15]
    pose = robot.fk(q)
    assert robot.ik(pose) == pytest.approx(np.array([q]))
    both = robot.ik(pose[:3, 3])
    assert robot.fk(both)[:, :3, 3] == pytest.approx(np.array([pose[:3, 3]] * 2))
    assert gaps(both[0], both[1]) > 0.1
    assert robot.ik([pose[:3, 3]])[0] == pytest.approx(both)
    assert not len(robot.ik(pose @ np.diag([1, -1, -1, 1])))


@pytest.mark.parametrize("right_angle", [1.57079632679, 1.570796327, 1.5708, 1.57])
def test_a_rounded_right_angle_still_gives_exact_solutions(right_angle):
    robot = load_robot(dh_section(**UR5, alpha=np.sign(UR_ALPHA) * right_angle))
    q = random_q(robot, 60)
    solutions = robot.ik(robot.fk(q))
    assert_solved(robot, robot.fk(q), solutions)
    # Beside a singularity, the ideal arm's branches are no guide to the true arm's.
    for row, found in zip(q, solutions):
        assert gaps(row, found).min() < 1e-6 or np.linalg.svd(robot.jacobian(row))[1][-1] < 1e-3


@pytest.mark.parametrize("file", ["kuka_iiwa/model.urdf", "xarm/xarm6_robot.urdf"])
def test_other_arms_are_solved_numerically_within_their_limits(file):
    robot = load_robot(Path(pybullet_data.getDataPath()) / file)
    q = random_q(robot, 20)
    poses = robot.fk(q)
    assert_solved(robot, poses, robot.ik(poses))
    assert np.abs(np.concatenate(robot.ik(poses, near=q + 0.01)) - q).max() < 0.05
    assert robot.fk(robot.ik(poses[0, :3, 3])[0])[:3, 3] == pytest.approx(poses[0, :3, 3], abs=1e-9)
    assert not len(robot.ik([3, 0, 0]))
    assert robot.singularities(np.zeros(robot.dof)) == ("other",)


def test_manipulability_of_the_scara():
    assert arm("scara").manipulability([0.3, 0.7, 0.1]) == pytest.approx(0.25 * 0.25 * np.sin(0.7))
    assert arm("scara").singularities([0.3, 0.7, 0.1]) == ()


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (np.diag([1, 1, -1, 1]), "no rotation"),
        (np.diag([1, 1, 1.01, 1]), "no rotation"),
        ([np.eye(4), np.ones((4, 4))], "pose 1: .*no rotation"),
        (np.eye(4) + np.eye(4, k=-3), "last row"),
        (np.full((4, 4), np.nan), "finite"),
        ([0, np.inf, 0], "finite"),
        (np.eye(3), "rotation alone"),
        ([1, 2], "shape"),
        ("here", "numbers"),
    ],
)
def test_bad_targets_are_refused(target, message):
    with pytest.raises(InputError, match=message):
        arm("ur5").ik(target)
