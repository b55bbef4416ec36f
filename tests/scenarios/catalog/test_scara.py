"""The SCARA against its published values and a continuous-time integration."""

import numpy as np
import pytest
import scara_equations as scara
from numpy import pi
from numpy.testing import assert_allclose

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import load_robot

FOUR_DECIMALS = {"atol": 5.1e-5, "rtol": 0}
PUSH = {"type": "joint_torque", "value": [2, 2, 3], "start": 4, "stop": 6}


@pytest.mark.parametrize(
    ("q", "position", "dq", "velocity"),
    [
        ([pi / 4, pi / 3, 0], [0.1121, 0.4183, 0], [-pi / 8, pi / 4, 0.05], [-0.0254, -0.0948, 0.05, 0.3927]),
        ([pi / 2, -pi / 4, 0], [0.1768, 0.4268, 0], [-pi / 3, pi / 8, 0.1], [0.3775, -0.1157, 0.1, -0.6545]),
        (
            [-pi / 2, pi / 4, 0.15],
            [0.1768, -0.4268, 0.15],
            [pi / 5, -pi / 6, -0.1],
            [0.1756, 0.0185, -0.1, 0.1047],
        ),
    ],
)
def test_published_kinematics(q, position, dq, velocity):
    robot = load_robot("scara")
    twist = robot.tip_velocity(q, dq)
    assert_allclose(robot.fk(q)[:3, 3], position, **FOUR_DECIMALS)
    assert_allclose(twist[[0, 1, 2, 5]], velocity, **FOUR_DECIMALS)
    assert_allclose(robot.joint_velocity(q, twist), dq)
    assert_allclose(robot.joint_velocity(q, twist[:3]), dq)


def test_published_dynamics():
    robot, q, dq = load_robot("scara"), [-pi / 2, pi / 4, 0.15], [pi / 5, -pi / 6, -0.1]
    assert_allclose(
        robot.mass_matrix(q), [[0.7394, 0.2772, 0], [0.2772, 0.1528, 0], [0, 0, 0.5552]], **FOUR_DECIMALS
    )
    assert_allclose(robot.coriolis(q, dq), [[0.0651, -0.0130, 0], [0.0782, 0, 0], [0, 0, 0]], **FOUR_DECIMALS)
    assert_allclose(robot.gravity(q), [0, 0, 5.4465], **FOUR_DECIMALS)


def test_published_spline():
    coefficients = Experiment("scara-pd").reference.coefficients[:, :, 0]
    assert_allclose(
        coefficients, [[0, 0, 0.6545, -0.3054], [0.3491, 0.3927, -0.2618, 0.0436]], **FOUR_DECIMALS
    )


def test_the_judge_gives_the_known_continuous_results():
    times = np.array([2, 5, 5.995])
    assert_allclose(scara.integrate(scara.constant_torque, times)[1], [1.14815, -2.82036, 0.19110], atol=1e-5)
    pushed = scara.integrate(scara.impedance, times, PUSH["value"])
    assert_allclose(pushed[[0, 2]], [[0.52445, 1.04594, 0.15], [0.49267, 1.15463, 0.156]], atol=1e-5)


@pytest.mark.parametrize(
    ("name", "law", "tolerance"),
    [
        ("scara-constant-torque", scara.constant_torque, 0.003),
        ("scara-pd", scara.pd, 0.001),
        ("scara-inverse-dynamics", scara.inverse_dynamics, 0.001),
        ("scara-impedance", scara.impedance, 0.05),
    ],
)
def test_run_follows_the_continuous_answer(built_in, name, law, tolerance):
    assert built_in(name).metrics["success"]
    trace = built_in(name).trace
    assert_allclose(np.diff(trace["t"]), 0.005)
    assert np.abs(trace["q"] - scara.integrate(law, trace["t"])).max() < tolerance


def test_pd_under_a_push():
    trace = run("scara-pd", {"disturbances": [PUSH]}).trace
    gap = np.abs(trace["q"] - scara.integrate(scara.pd, trace["t"], PUSH["value"]))
    # The push drives the slide into its stop at 0.2 m, which the closed form does not have.
    free = scara.integrate(scara.pd, trace["t"], PUSH["value"])[:, 2] < 0.2
    assert gap[:, :2].max() < 0.001
    assert gap[: free.argmin(), 2].max() < 0.001
    assert trace["q"][:, 2].max() < 0.201


def test_impedance_under_a_push(built_in):
    assert built_in("scara-impedance-push").metrics["success"]
    trace = built_in("scara-impedance-push").trace
    gap = np.abs(trace["q"] - scara.integrate(scara.impedance, trace["t"], PUSH["value"]))
    assert gap.max() < 0.05
    assert gap[1199].max() < 1e-4
    assert_allclose(trace["q"][-1], scara.GOAL, atol=1e-4)


def test_substeps_are_the_fewest_that_are_stable(built_in):
    assert built_in("scara-inverse-dynamics").metrics["substeps"] == 1
    assert built_in("scara-pd").metrics["substeps"] == 2
    assert "2 substeps" in built_in("scara-pd").notes[0]
    assert run("scara-pd", {"substeps": 1}).metrics["outcome"] == "diverged"
