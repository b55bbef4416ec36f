"""Bad input exits 2, and names the file, the line, the key and the mend."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from armrig.assets import urdf_path
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.schema.sections import read_scenario
from armrig.scenarios.schema.source import Source
from armrig.sim.input.units import quantity

GOOD = """format: 1
robot: scara
duration: 1
reference:
  type: step
  to: [30 deg, 0, 50 mm]
controller:
  type: pd
  kp: 2
  kd: 1
disturbances:
  - type: joint_torque
    value: 1
expect:
  max_joint_error: {below: 1}
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("duration", "duraton", 3, "Did you mean 'duration'?"),
        ("robot", "robt", 2, "Did you mean 'robot'?"),
        ("kd:", "kdd:", 10, "controller.kdd: unknown key 'kdd'. Did you mean 'kd'?"),
        ("value", "vaule", 13, "disturbances[0].vaule"),
        ("type: pd", "type: pdd", 8, "Did you mean 'pd'?"),
        ("type: step", "type: stepp", 5, "Did you mean 'step'?"),
        ("max_joint_error", "max_joint_eror", 15, "Did you mean 'max_joint_error'?"),
        ("scara", "scarra", 2, "Did you mean 'scara'?"),
        ("kp: 2", "kp: [1, 2]", 9, "has 2 values; give 3"),
        ("  kp: 2\n", "", 7, "controller.kp: this key is required"),
        ("30 deg", "30 mm", 6, "reference.to[0]: '30 mm' is a length; give an angle"),
        ("30 deg", "30", 6, "For degrees, write '30 deg'"),
        ("duration: 1", "duration: -1", 3, "greater than 0"),
        ("duration: 1", "duration: .nan", 3, "not a finite number"),
        ("duration: 1", "duration: 1.001", 3, "whole number of periods"),
        ("format: 1", "format: 2", 1, "upgrade"),
        ("kd: 1", "kp: 1", 10, "duplicate key"),
        ("kd: 1", "kd: !!python/object/apply:os.getcwd []", 10, "not valid YAML"),
    ],
)
def test_a_mistake_is_located(cli, old, new, line, message):
    Path("mine.yaml").write_text(GOOD.replace(old, new))
    done = cli("run", "mine.yaml")
    assert done.returncode == 2
    assert f"mine.yaml:{line}: " in done.stderr
    assert message in done.stderr
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["scara-p"], "Did you mean 'scara-pd'?"),
        (["nowhere.yaml"], "cannot be read"),
        (["x" * 300], "too long"),
        (["scara-pd", "--set", "robot=~no-such-user/arm.urdf"], "there is no file"),
        (["scara-pd", "--set", "controller.kp"], "KEY=VALUE"),
        (["scara-pd", "--set", "controller.kq=1"], "as overridden: controller.kq"),
        (["scara-pd", "--set", "reference.times.7=1"], "a list of 3"),
        (["scara-pd", "--set", "controller.type=twistlock"], "task: {type: twistlock}"),
    ],
)
def test_a_mistake_on_the_command_line(cli, arguments, message):
    done = cli("check", *arguments)
    assert done.returncode == 2
    assert message in done.stderr


def test_overrides_reach_into_lists_and_short_forms():
    overrides = {"robot.payload.mass": "500 g", "controller.kp[1]": 7, "reference.points.1.0": "pi/6"}
    scenario = Experiment("scara-pd", overrides).scenario
    assert scenario.robot.payload.mass == 0.5
    assert scenario.controller["kp"] == [2, 7, 5]
    assert scenario.reference.points[1][0] == math.pi / 6


@pytest.mark.parametrize(
    "text", ["30 deg", "30deg", "30°", " 30  DEG ", "pi/6", "π / 6", "2*pi/12", "0.5235987755983"]
)
def test_spellings_of_an_angle(text):
    assert quantity(text, "angle") == pytest.approx(math.pi / 6)


def test_a_path_starts_at_the_file_or_else_where_it_was_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine/meshes").mkdir(parents=True)
    Path("mine/a.yaml").write_text("robot: {urdf: arm.urdf, packages: {a: meshes}}\ncontroller: position")
    shutil.copy(urdf_path("robots", "scara"), "mine/arm.urdf")
    shutil.copy(urdf_path("tools", "socket"), "tool.urdf")
    Path("points.csv").write_text("q1,q2,q3\n0.1,0.2,0.05")
    typed = {
        "robot.tool": "tool.urdf",
        "robot.packages.b": "mine",
        "reference": "program",
        "reference.file": "points.csv",
    }
    scenario, _ = read_scenario(Source("mine/a.yaml", typed))
    assert scenario.robot.tool.urdf == tmp_path / "tool.urdf"
    assert scenario.robot.packages == {"a": tmp_path / "mine/meshes", "b": tmp_path / "mine"}
    assert scenario.reference.moves[0].to == pytest.approx([0.1, 0.2, 0.05])


@pytest.mark.parametrize(("duration", "met"), [("500 ms", True), ("400 ms", False)])
def test_equals_takes_a_unit_or_a_word(duration, met):
    expect = {"duration": {"equals": duration}, "outcome": {"equals": "completed"}}
    assert run("scara-pd", {"duration": 0.5, "expect": expect}).metrics["success"] == met


def test_a_success_that_nothing_judged_and_a_jump_at_the_start_are_noted():
    notes = run("scara-pd", {"duration": 0.1, "start": [1, 0, 0], "robot.max_effort": 0.5}).notes
    assert any("1 rad or m from 'start'" in note for note in notes)
    assert "success means only" in notes[-1]
    assert run("scara-inverse-dynamics").notes == ()


def test_a_scene_that_nothing_judged_says_so_and_where_its_bodies_ended(cli):
    ball = "{sphere: 0.02, mass: 1, position: [1, 1, 0.03]}"
    Path("drop.yaml").write_text(f"robot: ur5\ncontroller: position\nfloor: 0\nscene: {{ball: {ball}}}")
    printed = cli("run", "drop.yaml", "--no-report")
    assert "success means only" in printed.stdout
    assert float(printed.stdout.split("ball.z")[1].split()[0]) == pytest.approx(0.02, abs=1e-4)
    assert "success means only" in " ".join(run("drop.yaml").notes)
    assert "success means only" not in " ".join(run("drop.yaml", {"expect.ball.z.below": 0.025}).notes)


def test_paths_are_timed_for_the_users_limits():
    move = {"type": "program", "moves": [{"type": "joint", "to": [1, 0, 0], "pace": 1}]}
    for key, peak in (("max_speed", "dq"), ("max_acceleration", "ddq")):
        reference = Experiment("scara-pd", {"reference": move, f"robot.{key}": 0.2}).reference
        assert getattr(reference(np.linspace(0, reference.end, 999)), peak).max() == pytest.approx(
            0.2, rel=1e-3
        )


def test_near_misses_of_a_scenarios_name_and_of_a_bound_get_the_mend(cli):
    Path("mine").mkdir()
    Path("push.yaml").touch()
    assert "*.yaml" in cli("regress", "mine").stderr
    assert "write push.yaml" in cli("check", "push").stderr
    assert "{below: 0.01}" in cli("check", "scara-pd", "--set", "expect.peak_force=0.01").stderr
