"""The PyBullet plant against Pinocchio and closed forms."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import load_robot
from armrig.sim.physics.plant import Plant

SLIDE_MASS = 0.5552
WEIGHT = SLIDE_MASS * 9.81


def slide(force, duration=0.2, disturbances=(), **robot):
    """The SCARA's slide is a lone mass, so its motion has a closed form."""
    controller = {"type": "constant_torque", "torque": [0, 0, WEIGHT + force]}
    scenario = {"robot": {"name": "scara", **robot}, "start": [0, 0, 0.05], "duration": duration}
    return run({**scenario, "controller": controller, "disturbances": disturbances})


@pytest.mark.parametrize("name", ["scara", "ur5", "teaching-arm"])
@pytest.mark.parametrize("options", [{}, {"tool": "socket", "payload": {"mass": 1, "com": [0.05, 0, 0]}}])
@pytest.mark.parametrize(
    "rotors", [{}, {"rotor_inertia": 0}, {"rotor_inertia": 0.3, "viscous_friction": 0.2}]
)
def test_accelerations_match_forward_dynamics(name, options, rotors, engine):
    robot, rng = load_robot(name, **options, **rotors, max_effort=1e4), np.random.default_rng(0)
    middle, reach = (robot.lower + robot.upper) / 2, (robot.upper - robot.lower) / 4
    with Plant(robot, middle + reach * rng.uniform(-1, 1, robot.dof), 0.005, engine=engine) as plant:
        for _ in range(30):
            q, dq = plant.q, plant.dq
            tau = robot.gravity(q) + robot.mass_matrix(q) @ (
                rng.normal(3, 3, robot.dof) * np.minimum(reach, 1)
            )
            plant.step(tau, 0)
            expected = robot.forward_dynamics(q, dq, tau)
            assert np.abs((plant.dq - dq) / 0.005 - expected).max() < 0.005 * np.abs(expected).max()


def test_a_traces_row_obeys_the_equation_of_motion(built_in):
    trace, robot = built_in("ur5-impedance-push").trace, Experiment("ur5-impedance-push").robot
    needed = [robot.inverse_dynamics(*row) for row in zip(trace["q"], trace["dq"], trace["ddq"])]
    assert_allclose(trace["tau"] + trace["tau_ext"], needed, atol=1e-3)


def test_efforts_are_clipped_and_counted():
    result = slide(100, duration=0.05, max_effort=WEIGHT + 1)
    assert_allclose(result.trace["tau"][:, 2], WEIGHT + 1)
    assert_allclose(result.trace["ddq"][:, 2], 1 / SLIDE_MASS, rtol=1e-6)
    assert result.metrics["clipped_ticks"] == 11


@pytest.mark.parametrize("rotor", [0, 2])
def test_a_joint_stops_at_its_limit(rotor):
    result = slide(0.5, duration=3, rotor_inertia=[0, 0, rotor])
    assert result.trace["q"][-1, 2] == pytest.approx(0.2, abs=1e-4)
    assert result.trace["q"][:, 2].max() < 0.204
    assert any("'slide' ran into its stop" in note for note in result.notes)


def test_viscous_friction_gives_a_terminal_speed():
    assert slide(1, duration=1, viscous_friction=10).trace["dq"][-1, 2] == pytest.approx(0.1, rel=1e-5)


@pytest.mark.parametrize("rotor", [0, 50])
def test_coulomb_friction_sticks_then_slips(rotor):
    robot = {"coulomb_friction": 2, "rotor_inertia": rotor}
    assert np.abs(slide(1.9, **robot).trace["dq"]).max() < 1e-9
    assert_allclose(slide(3, **robot).trace["ddq"][:, 2], 1 / (SLIDE_MASS + rotor), rtol=1e-5)


@pytest.mark.parametrize(
    ("shape", "level"),
    [
        ({}, lambda t: 1),
        ({"shape": "ramp"}, lambda t: (t - 0.05) / 0.1),
        ({"shape": "sine", "frequency": 10}, lambda t: np.sin(20 * np.pi * (t - 0.05))),
    ],
)
@pytest.mark.parametrize(
    "load", [{"type": "joint_torque", "value": [0, 0, 2]}, {"type": "wrench", "force": [0, 0, 2]}]
)
def test_disturbances_act_in_their_window(shape, level, load):
    trace = slide(0, disturbances=[{**load, **shape, "start": 0.05, "stop": 0.15}]).trace
    expected = np.zeros(41)
    expected[10:30] = 2 * level(trace["t"][10:30])
    assert_allclose(trace["tau_ext"][:, 2], expected, atol=1e-9)
    assert_allclose(trace["ddq"][:, 2], expected / SLIDE_MASS, atol=1e-6)


def test_a_wrench_can_follow_the_tools_axes():
    push = {"type": "wrench", "force": [0, 0, 5], "frame": "tool"}
    trace = run({"robot": "ur5", "controller": "position", "duration": 1, "disturbances": [push]}).trace
    assert_allclose(trace["wrench_true"][-1], [0, 0, -5, 0, 0, 0], atol=1e-4)
    assert_allclose(trace["wrench_raw"][-1], [0, 0, 5, 0, 0, 0], atol=1e-4)


def test_same_seed_same_bits():
    first, again, other = (run("twistlock-open", {"duration": 3}, seed).trace for seed in (5, 5, 6))
    for name in first:
        assert_array_equal(first[name], again[name])
    assert not np.array_equal(first["q"], other["q"])


def test_two_worlds_do_not_disturb_each_other():
    experiments = [Experiment("twistlock-open", {"duration": 2.5}), Experiment("scara-pd", {"duration": 2.5})]
    loops = [experiment.new_loop(experiment.new_plant()) for experiment in experiments]
    for _ in range(500):
        for loop in loops:
            loop.advance(1)
    for experiment, loop in zip(experiments, loops):
        assert_array_equal(
            loop.recording.q[:501], run(experiment.scenario.name, {"duration": 2.5}).trace["q"]
        )


def test_runs_in_threads_leave_stdout_and_stderr_where_they_were():
    before = [os.fstat(descriptor).st_ino for descriptor in (1, 2)]
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda _: run("scara-pd", {"duration": 0.01, "substeps": 2}), range(12)))
    assert all(result.metrics["success"] for result in results)
    assert [os.fstat(descriptor).st_ino for descriptor in (1, 2)] == before
