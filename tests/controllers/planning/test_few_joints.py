"""Paths, moves and environments on arms of fewer than six joints: the position first."""

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_arms import random_arm
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

import armrig.scenarios.envs  # noqa: F401 (registers the environments)
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot


def dh(*rows):
    return {"dh": {"convention": "standard", "joints": list(rows)}, "rotor_inertia": 0.01}


# A base joint and three parallel ones: the tool's pitch is their sum, and its heading follows the position.
DESK = dh({"d": 0.1, "alpha": "90 deg"}, {"a": 0.15}, {"a": 0.14}, {"a": 0.08})
DESK_START = [0.3, 1.1, -1.4, -0.5]
PLANAR = dh({"a": 0.3}, {"a": 0.25}, {"a": 0.1})


def planned(robot, start, *moves):
    reference = {"type": "program", "moves": list(moves)}
    experiment = Experiment(
        {"robot": robot, "start": start, "controller": "position", "reference": reference}
    )
    return experiment, experiment.reference(np.linspace(0, experiment.reference.end, 200)).q


@pytest.mark.parametrize(
    ("kind", "end"),
    [("line", [0.24, 0.074, 0.05]), ("line", [0.2, 0.15, 0.08]), ("joint", [0.1, 0.22, 0.08])],
)
def test_four_joints_meet_the_position_and_keep_the_pitch(kind, end):
    experiment, q = planned(DESK, DESK_START, {"type": kind, "to" if kind == "line" else "position": end})
    assert_allclose(experiment.robot.fk(q[-1])[:3, 3], end, atol=1e-7)
    assert q[-1, 0] == pytest.approx(np.arctan2(end[1], end[0]))
    assert_allclose(q[:, 1:].sum(axis=1), -0.8, atol=1e-5)


def test_the_pitch_gives_way_where_only_the_position_is_in_reach():
    experiment, q = planned(DESK, DESK_START, {"type": "line", "to": [0.35, 0.1, 0.1]})
    assert_allclose(experiment.robot.fk(q[-1])[:3, 3], [0.35, 0.1, 0.1], atol=1e-6)
    assert abs(q[-1, 2]) < 0.02  # the elbow is straight, having done all that it could


@pytest.mark.parametrize("joints", [4, 5])
@pytest.mark.parametrize("kind", ["line", "joint"])
def test_the_orientation_is_as_near_as_scipy_can_get_it_and_the_miss_is_noted(kind, joints):
    arm = random_arm(0, joints)
    robot, pose = arm.robot, arm.robot.fk(arm.start)
    end, wanted = (
        pose[:3, 3] + 0.02,
        Rotation.from_rotvec([0.1, -0.1, 0.1]) * Rotation.from_matrix(pose[:3, :3]),
    )
    move = {"type": kind, "to" if kind == "line" else "position": end, "rpy": wanted.as_euler("xyz")}
    experiment, q = planned(arm.section, arm.start, move)

    def miss(q):
        return (wanted * Rotation.from_matrix(robot.fk(q)[:3, :3]).inv()).magnitude()

    there = {"type": "eq", "fun": lambda q: robot.fk(q)[:3, 3] - end}
    best = minimize(miss, arm.start, constraints=there, tol=1e-12)
    assert_allclose(robot.fk(q[-1])[:3, 3], end, atol=1e-7)
    assert miss(q[-1]) <= best.fun + 1e-5
    assert any(
        f"misses the orientation by {np.degrees(miss(q[-1])):.3g}°" in note for note in experiment.notes
    )


def test_a_planar_arm_of_three_joints_keeps_its_heading():
    assert load_robot(PLANAR).chain.freedom == (2, 1, 0)
    experiment, q = planned(PLANAR, [0.2, 1.2, -0.5], {"type": "line", "to": [0.3, 0.2, 0]})
    assert_allclose(experiment.robot.fk(q[-1])[:3, 3], [0.3, 0.2, 0], atol=1e-7)
    assert_allclose(q.sum(axis=1), 0.9, atol=1e-6)


@pytest.mark.parametrize(
    ("robot", "start", "move", "cause"),
    [
        (DESK, DESK_START, {"type": "line", "to": [0.5, 0.1, 0.1]}, "leaves the workspace"),
        (DESK, DESK_START, {"type": "joint", "position": [0.5, 0.1, 0.1]}, "out of reach, within"),
        (PLANAR, [0.2, 1.2, -0.5], {"type": "line", "to": [0.3, 0.2, 0.1]}, "leaves the workspace"),
    ],
)
def test_a_refusal_names_the_true_cause(robot, start, move, cause):
    with pytest.raises(InputError, match=cause):
        planned(robot, start, move)


@pytest.mark.parametrize("mode", ["joint_target", "admittance", "impedance", "torque"])
def test_the_expert_reaches_with_four_joints(mode):
    with gym.make("armrig/Reach-v0", robot=DESK, action_mode=mode) as env:
        env.reset(seed=0)
        done = late = False
        while not (done or late):
            _, _, done, late, info = env.step(env.unwrapped.expert_action())
    assert info["distance"] < 0.02
