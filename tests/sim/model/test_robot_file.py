from pathlib import Path

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.sim import InputError, load_robot

LINKS = "links: {elbow: {mass: 5, com: [0.1, 0, 0], inertia: [0.01, 0.02, 0.02]}}"


@pytest.fixture(autouse=True)
def file(cli):
    Path("arms").mkdir()
    Path("arms/ur.urdf").write_text(load_robot("ur5").urdf)
    Path("arms/mine.yaml").write_text("format: 1\nurdf: ur.urdf\ncoulomb_friction: 2\npayload: 1\n")


def test_a_scenario_names_it_and_adds_to_it(cli):
    Path("s.yaml").write_text("robot: arms/mine.yaml\ncontroller: position\nduration: 0.05\n")
    result = run("s.yaml", {"robot.tool": "socket", "robot.payload": 2}, out="out", report=False)
    expected = load_robot("ur5", tool="socket", payload=2).gravity(np.zeros(6))
    assert result.trace["tau"][0] == pytest.approx(expected, abs=1e-9)
    assert cli("fk", "arms/mine.yaml", *[0] * 6).returncode == 0
    Path("arms/mine.yaml").unlink()
    assert np.array_equal(run("out").trace["tau"], result.trace["tau"])


def test_a_part_of_a_section_leaves_the_rest_of_the_files():
    keys = "tool: probe\npayload: {mass: 1, com: [0.1, 0, 0]}\nbase: {position: [0, 0, 1], rpy: [0.2, 0, 0]}"
    Path("held.yaml").write_text(f"name: ur5\n{keys}")
    changes = {"robot.payload.mass": 3, "robot.tool.position": [0, 0, 0.05], "robot.base.position": [1, 0, 0]}
    trace = run({"robot": "held.yaml", "controller": "position", "duration": 0.01}, changes).trace
    expected = load_robot(
        "ur5",
        tool={"name": "probe", "position": [0, 0, 0.05]},
        payload={"mass": 3, "com": [0.1, 0, 0]},
        base={"position": [1, 0, 0], "rpy": [0.2, 0, 0]},
    )
    assert trace["tau"][0] == pytest.approx(expected.gravity(trace["q"][0]), abs=1e-9)


def test_a_tool_under_the_files_payload_gets_a_note():
    scenario = {
        "robot": {"file": "arms/mine.yaml", "tool": "probe"},
        "controller": "position",
        "duration": 0.01,
    }
    assert "payload of 1 kg stays" in str(run(scenario).notes)
    assert "payload of" not in str(run(scenario, {"robot.payload": 0}).notes)


def test_it_can_be_the_controllers_belief():
    scenario = {
        "robot": "ur5",
        "model": {"file": "arms/mine.yaml"},
        "controller": "position",
        "duration": 0.05,
    }
    trace = run(scenario).trace
    assert trace["tau"][0] == pytest.approx(load_robot("ur5", payload=1).gravity(trace["q"][0]), abs=1e-9)


def test_that_belief_shares_the_scenarios_gravity():
    scenario = {"robot": "ur5", "model": {"file": "arms/mine.yaml"}, "controller": "position"}
    assert run(scenario, {"gravity": 0, "duration": 0.01}).trace["tau"] == pytest.approx(0, abs=1e-9)


def test_links_replace_the_descriptions_inertias():
    Path("heavy.yaml").write_text(f"name: ur5\n{LINKS.replace('elbow', load_robot('ur5').joint_names[2])}")
    ours, plain = (load_robot(name).pinocchio_model().inertias for name in ("heavy.yaml", "ur5"))
    assert [body.mass for body in ours] == pytest.approx(
        [*(b.mass for b in plain[:3]), 5, *(b.mass for b in plain[4:])]
    )
    assert ours[3].lever == pytest.approx([0.1, 0, 0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: ur5\npaylod: 1", "bad.yaml:2: paylod"),
        ("format: 2\nname: ur5", "needs an upgrade"),
        ("file: bad.yaml", "cannot name another"),
        ("robot: ur5", "this is a scenario"),
        ("urdf: ../gone.urdf", "from the robot file's folder"),
        ("name: scara\nmax_speed: 90 deg/s", "for joint 'slide'"),
        ("- 1", "keys and values"),
        (f"name: scara\n{LINKS.replace('elbow', 'knee')}", "links.knee"),
    ],
)
def test_a_bad_file_is_named(text, words):
    Path("bad.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        load_robot("bad.yaml")
