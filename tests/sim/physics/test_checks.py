"""Ordinary contacts that an engine gets wrong by default, judged by statics; and the warnings on what stays wrong."""

import numpy as np
import pytest

from armrig.scenarios import Simulation, run, verify
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.runner import play

G = 9.81
TABLE = {"box": [0.6, 0.6, 0.04], "position": [1.2, 0, -0.02]}
SHEET = {"box": [0.3, 0.3, 0.002], "position": [1.2, 0, -0.001]}
PLATE = {"box": [0.04, 0.04, 0.004], "mass": 0.02, "position": [1.2, 0, 0.15]}


def scenario(scene, seconds, **more):
    return {"robot": "scara", "controller": "position", "duration": seconds, "scene": scene, **more}


def warnings(result):
    return {each.code: each.text for each in result.diagnostics if each.level == "warning"}


def on_slope(part, height, slope, heading, friction=0.5):
    turn = [0, slope, heading]
    normal = np.array([np.sin(slope) * np.cos(heading), np.sin(slope) * np.sin(heading), np.cos(slope)])
    ramp = {"box": [1, 1, 0.04], "position": [1.5, 0, 0.3], "rpy": turn, "friction": friction}
    return {"ramp": ramp, "part": {"position": (1.5, 0, 0.3) + (0.02 + height) * normal, "rpy": turn, **part}}


def travel(result):
    return np.linalg.norm(result.trace["part.pose"][-1, :3] - result.trace["part.pose"][0, :3])


@pytest.mark.parametrize(("radius", "length"), [(0.015, 0.06), (0.004, 0.05), (0.04, 0.02)])
def test_a_lying_cylinder_rests(radius, length):
    bar = {
        "cylinder": [radius, length],
        "mass": 0.05,
        "position": [1.2, 0, radius],
        "rpy": [np.pi / 2, 0, 0.6],
    }
    result = run(scenario({"table": TABLE, "part": bar}, 2))
    assert travel(result) < 5e-4
    assert not warnings(result)


def test_a_thin_bar_rolls_down_at_two_thirds_of_the_slopes_pull():
    bar = {"cylinder": [0.004, 0.05], "mass": 0.02, "rpy": [np.pi / 2, 0, 0]}
    result = run(scenario(on_slope(bar, 0.004, 0.2, 0), 0.6))
    assert travel(result) == pytest.approx(G * np.sin(0.2) * 0.6**2 / 3, rel=0.02)


def test_a_light_body_bears_a_heavy_one():
    cubes = {
        name: {"box": [0.04] * 3, "mass": mass, "position": [1.2, 0, height]}
        for name, mass, height in (("spacer", 0.02, 0.02), ("part", 3, 0.06))
    }
    assert travel(run(scenario({"table": TABLE, **cubes}, 0.5))) < 2e-4


def test_a_light_block_bears_the_arm():
    scene = {
        "table": {"box": [0.4, 0.4, 0.04], "position": [0.487, 0.109, 0.26]},
        "part": {"box": [0.04, 0.04, 0.02], "mass": 0.005, "position": [0.487, 0.109, 0.29]},
    }
    law = {"type": "adaptive_impedance", "force": [0, 0, -20]}
    result = run(scenario(scene, 1.5, robot={"name": "ur5", "tool": "probe"}, controller=law))
    assert result.trace["part.force"][-1, 2] == pytest.approx(-20, rel=0.05)
    assert (travel(result), result.metrics["table.peak_force"]) == (pytest.approx(0, abs=3e-4), 0)


def test_a_plate_that_would_pass_a_thin_floor_gets_a_finer_step():
    result = run(scenario({"sheet": SHEET, "part": PLATE}, 0.4))
    assert result.metrics["part.z"] == pytest.approx(0.002, abs=1e-4)
    assert result.metrics["substeps"] > 1
    assert any("repeated with" in note for note in result.notes)
    assert not warnings(result)


@pytest.mark.parametrize("height", [0.15, 0.16, 0.17, 0.3])
def test_at_a_fixed_step_it_passes_and_the_run_says_so(height):
    part = {**PLATE, "position": [1.2, 0, height]}
    result = run(scenario({"sheet": SHEET, "part": part}, 0.6, substeps=1))
    if abs(result.metrics["part.z"] - 0.002) > 2e-4:
        assert "'part'" in warnings(result)["penetration"]
        assert "'sheet'" in warnings(result)["penetration"]
    assert result.metrics["substeps"] == 1


def test_a_body_that_falls_past_the_table_has_left_the_scene():
    ball = {"sphere": 0.01, "mass": 0.05, "position": [1.52, 0, 0.05]}
    assert set(warnings(run(scenario({"table": TABLE, "part": ball}, 0.4)))) == {"fell"}
    assert not warnings(run(scenario({"table": TABLE, "part": ball}, 0.7, floor=-0.3)))


def test_energy_from_nothing_is_found():
    cube = {"box": [0.04] * 3, "mass": 0.1, "position": [1.2, 0, 0.02]}
    experiment = Experiment(scenario({"table": TABLE, "part": cube}, 0.3, substeps=1))
    with experiment.new_plant() as plant:
        plant.scene.act = lambda t: plant.scene["part"].push((0, 0, 2.0 * (0.1 < t < 0.15)))
        assert "'part' gains" in warnings(play(experiment, plant))["energy_gain"]


def test_a_pose_that_is_not_finite_fails_the_run():
    with Simulation(scenario({"part": {"sphere": 0.01, "mass": 1, "position": [1.2, 0, 0]}}, 1)) as sim:
        sim._loop.plant.scene["part"].pose = lambda: [np.nan] * 7
        while not sim.done:
            sim.step()
        assert sim.result().metrics["outcome"] == "diverged"


def test_a_block_on_a_diagonal_slope_holds_or_the_run_points_to_the_other_engine(engine):
    block = {"box": [0.04, 0.04, 0.02], "mass": 0.1}
    straight, diagonal = (
        run(scenario(on_slope(block, 0.01, np.radians(25), yaw), 1)) for yaw in (0, np.pi / 4)
    )
    assert travel(straight) < 2e-3 and not warnings(straight)
    if engine == "mujoco":
        assert travel(diagonal) < 1e-4 and not warnings(diagonal)
    else:
        assert "engine: mujoco" in warnings(diagonal)["friction_direction"]


def test_a_fast_paddle_does_not_jump_a_part():
    paddle = {"box": [0.002, 0.1, 0.02], "position": [1.0, 0, 0.011], "motion": {"velocity": [3, 0, 0]}}
    cube = {"box": [0.006] * 3, "mass": 0.005, "position": [1.1125, 0, 0.003]}
    result = run(scenario({"table": TABLE, "paddle": paddle, "part": cube}, 0.08))
    assert result.metrics["part.x"] > result.metrics["paddle.x"]


def test_a_tumbling_part_whose_spin_changes_is_found():
    part = {"box": [0.02, 0.12, 0.04], "mass": 0.1, "position": [1.2, 0, 0]}
    experiment = Experiment(scenario({"part": part}, 1.5, substeps=1, gravity=0))
    with experiment.new_plant() as plant:
        plant.engine.bodies["part"].set_velocity(np.zeros(3), np.array([12.0, 15, 9]))
        assert "angular momentum" in warnings(play(experiment, plant))["energy_gain"]


def test_a_closed_simulation_still_gives_its_result():
    cube = {"box": [0.04] * 3, "mass": 0.1, "position": [1.2, 0, 0.02]}
    with Simulation(scenario({"table": TABLE, "part": cube}, 0.05)) as sim:
        while not sim.done:
            sim.step()
    assert sim.result().metrics["part.z"] == pytest.approx(0.02, abs=1e-4)


def test_the_engines_are_compared_at_the_step_that_a_run_chooses(engine):
    if engine == "pybullet":
        pytest.skip("the comparison itself runs both engines")
    found = verify(
        scenario({"sheet": SHEET, "part": {**PLATE, "position": [1.2, 0, 0.03]}}, 0.2), engines=True
    )
    assert found.agrees and found.substeps > 1


@pytest.mark.parametrize(("speed", "joints", "said"), [(0.2, 0, True), (0.005, 0, False), (0.2, 2e4, False)])
def test_a_hard_impact_on_rigid_joints_is_said_to_be_overstated(speed, joints, said):
    anvil = {"box": [0.1, 0.1, 0.04], "position": [0.487, 0.109, 0.292 - speed / 10], "stiffness": 5e5}
    robot = {"name": "ur5", "tool": "probe", "joint_stiffness": [joints] * 3 + [0] * 3}
    line = {"type": "line", "to": [0.4869, 0.1091, 0.312 - speed / 5], "speed": speed}
    result = run(scenario({"anvil": anvil}, 0.3, robot=robot, reference=line, controller="inverse_dynamics"))
    assert result.metrics["anvil.peak_force"] > 0
    assert ("rigid_joints" in [each.code for each in result.diagnostics]) == said
