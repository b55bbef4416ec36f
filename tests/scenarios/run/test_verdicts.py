"""A run that went wrong never looks like a clean success, and an ordinary one raises no alarm."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import pytest

from armrig.controllers import Controller, Target
from armrig.controllers.skills import SkillController, touch
from armrig.scenarios import run
from armrig.sim.diagnostics import WARNING_CODES
from armrig.sim.errors import InputError

ROOT = Path(__file__).parents[3]
FALLS = """
robot: scara
duration: 0.2
controller: inverse_dynamics
scene: {ball: {sphere: 0.02, mass: 1, position: [2, 2, -1]}}
"""
SWING = {
    "robot": "scara",
    "duration": 0.5,
    "reference": {"type": "quintic", "times": [0, 0.5], "points": [[0.5, 1, 0.1], [0.7, 1, 0.1]]},
}
# The UR5's probe starts at (0.487, 0.109, 0.312), and points down.
X, Y = 0.4869, 0.1091
TABLE = {"box": [0.3, 0.5, 0.04], "position": [0.5, 0.1, 0.28]}
SPRINGY = TABLE | {"stiffness": 20e3, "damping": 40}
BLOCK = {"box": [0.1, 0.06, 0.04], "mass": 2, "position": [X, 0.16, 0.32]}
WALL = {"box": [0.2, 0.02, 0.03], "position": [X, 0.23, 0.315]}


def line(y, z, **more):
    return {"type": "line", "to": [X, y, z], **more}


def program(scene, *moves, tool="probe", **more):
    reference = {"type": "program", "moves": list(moves)}
    return {
        "robot": {"name": "ur5", "tool": tool},
        "scene": scene,
        "controller": "position",
        "reference": reference,
    } | more


def carrying(*moves, **bodies):
    table = {"box": [0.4, 0.6, 0.04], "position": [X, 0.1, 0.08]}
    part = {"box": [0.04, 0.04, 0.12], "mass": 0.3, "position": [X, Y, 0.16]}
    pick = line(Y, 0.195), {"type": "grip", "width": 0, "force": 100}, line(Y, 0.215)
    return program({"table": table, "part": part, **bodies}, *pick, *moves, tool="parallel_gripper")


def collisions(result):
    return [
        each.message for each in result.diagnostics if each.code == "collision" and " hits " in each.message
    ]


def test_a_warning_shows_everywhere_and_fails_a_strict_run(cli):
    Path("falls.yaml").write_text(FALLS)
    lenient = cli("run", "falls.yaml", "--out", "a")
    assert lenient.returncode == 0 and "success WITH WARNINGS" in lenient.stdout
    assert json.loads(Path("a/metrics.json").read_text())["warning_codes"] == "fell"
    assert 'class="verdict warn"' in Path("a/report.html").read_text(encoding="utf-8")
    assert "WITH WARNINGS" in run("falls.yaml")._repr_html_()

    strict = cli("run", "falls.yaml", "--strict", "--no-report")
    assert strict.returncode == 1 and "FAILED (unexpected_warning)" in strict.stdout
    allowed = run("falls.yaml", {"strict": True, "allow": ["fell"]})
    assert allowed.metrics["success"] and not allowed.metrics["warning_codes"]
    with pytest.raises(InputError, match="Did you mean 'collision'"):
        run("falls.yaml", {"allow": ["colision"]})


def test_junit_carries_a_warning(cli):
    Path("falls.yaml").write_text(FALLS)
    assert "1 with warnings" in cli("regress", "falls.yaml", "--update", "--out", "r").stdout
    assert 'name="warning_codes" value="fell"' in Path("r/junit.xml").read_text()
    assert cli("regress", "falls.yaml", "--strict", "--out", "r").returncode == 1


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (program({"table": SPRINGY}, line(Y, 0.298), line(0.2, 0.298)), None),
        (program({"table": TABLE, "block": BLOCK}, line(0.2, 0.312, speed=0.2)), None),
        (carrying(line(0.15, 0.215), line(0.15, 0.194), {"type": "grip", "width": 0.08}), None),
        (program({"table": SPRINGY}, line(Y, 0.27, speed=0.03)), "the tool hits 'table'"),
        (program({"table": TABLE, "block": BLOCK, "wall": WALL}, line(0.2, 0.312)), "'block'.* hits 'wall'"),
        (
            carrying(line(0.22, 0.215), wall={"box": [0.2, 0.01, 0.08], "position": [X, 0.2, 0.14]}),
            "'part'.* hits 'wall'",
        ),
    ],
    ids=["press and slide", "push", "set down", "crush", "push into a wall", "carry into a wall"],
)
def test_only_a_hard_hit_is_a_collision(scenario, words, engine):
    pytest.importorskip(engine)
    result = run(scenario, {"engine": engine})
    if words is None:
        assert result.metrics["peak_force"] > 1 and "collision" not in result.metrics["warning_codes"]
    else:
        assert len(collisions(result)) == 1 and re.match(words, result.diagnostics[0].message)
    if "wall" in scenario["scene"]:
        assert result.metrics["wall.peak_contact_force"] > 20 and result.metrics["wall.peak_force"] == 0


PIN = {"box": [0.02, 0.02, 0.12], "mass": 0.05, "position": [X, 0.16, 0.26]}
LOW_TABLE = TABLE | {"position": [0.5, 0.1, 0.18]}
TALL_WALL = {"box": [0.2, 0.02, 0.06], "position": [X, 0.2, 0.3]}
LIGHT_BLOCK = BLOCK | {"mass": 0.1}


def joint(y, z, **more):
    return {"type": "joint", "position": [X, y, z], "pace": 0.1, **more}


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (program({"table": TABLE, "block": LIGHT_BLOCK}, joint(0.2, 0.312)), "the tool hits 'block'.* swept"),
        (program({"table": TABLE, "block": LIGHT_BLOCK}, joint(0.2, 0.312, touch=["block"])), None),
        (program({"table": LOW_TABLE, "pin": PIN}, line(0.22, 0.312)), "the tool hits 'pin'.* knocked over"),
        (
            carrying(joint(0.22, 0.215), cup={"box": [0.04] * 3, "mass": 0.05, "position": [X, 0.2, 0.12]}),
            "'part'.* hits 'cup'.* swept",
        ),
        (carrying(joint(0.15, 0.215), joint(0.15, 0.195), {"type": "grip", "width": 0.08}), None),
        (
            program({"wall": WALL}, joint(0.35, 0.312, pace=0.5), controller="impedance"),
            "the tool hits 'wall'",
        ),
        (program({"wall": TALL_WALL}, joint(0.4, 0.312), controller="impedance"), "the tool hits 'wall'"),
        (program({"table": SPRINGY}, joint(Y, 0.28), controller="impedance"), None),
    ],
    ids=["sweep", "declared", "topple", "sweep with a held part", "set down", "impact", "blocked", "press"],
)
def test_a_knock_is_a_collision(scenario, words):
    pytest.importorskip("mujoco")
    result = run(scenario, {"engine": "mujoco"})
    assert result.metrics["peak_force"] > 0.1
    if words is None:
        assert not result.metrics["warning_codes"]
    else:
        assert len(collisions(result)) == 1 and re.match(words, result.diagnostics[0].message)


def test_a_declared_contact_is_no_collision():
    assert "the tool hits 'table'" in collisions(run(program({"table": SPRINGY}, line(Y, 0.28))))[0]
    assert not collisions(run(program({"table": SPRINGY}, line(Y, 0.28, touch=["table"]))))


def test_a_resting_body_has_its_weight_and_its_angles():
    block = BLOCK | {"position": [X, 0.25, 0.32], "rpy": [0, 0, 0.4]}
    scene = {"table": TABLE, "block": block}
    metrics = run(
        {
            "robot": "ur5",
            "controller": "position",
            "duration": 0.2,
            "scene": scene,
            "start": [2, -1.5, 1, 0, 0, 0],
        }
    ).metrics
    assert metrics["table.peak_contact_force"] == pytest.approx(2 * 9.81, rel=0.05)
    assert [metrics[f"block.{angle}"] for angle in ("roll", "pitch", "yaw")] == pytest.approx(
        [0, 0, 0.4], abs=1e-3
    )


def test_lifting_a_part_is_no_impact():
    pytest.importorskip("mujoco")
    assert "unresolved_impact" not in [
        each.code for each in run("ur5-pick-place", {"engine": "mujoco"}).diagnostics
    ]


class Still(Controller):
    def update(self, state, target):
        return Target(state.q, 0 * state.q, 0 * state.q)

    def control(self, state, target):
        return self.robot.gravity(state.q)


def test_a_controller_that_never_moves(cli):
    result = run(
        SWING | {"controller": Still, "expect": {"max_tip_error": {"below": 0.002}}},
        out="still",
        report=False,
    )
    radius = np.hypot(*result.trace["tcp_pose"][0, :2])
    assert result.metrics["max_path_error"] == pytest.approx(2 * radius * np.sin(0.1))
    assert result.metrics["success"] and result.metrics["warning_codes"] == "own_target"

    good = run(SWING | {"controller": "inverse_dynamics"}, out="good", report=False).metrics
    assert good["max_path_error"] == good["max_tip_error"]
    assert re.search(r"max_tip_error +own target +\d", cli("compare", "still", "good").stdout)


class Searches(SkillController):
    distance: float = 0.002

    def script(self, hand):
        return "found" if (yield from touch(hand, (0, 0, -1), distance=self.distance)) else "no_table"


@pytest.mark.parametrize(
    ("distance", "expect", "codes"),
    [(0.2, {}, "unfinished"), (0.002, {}, "ended_early"), (0.002, {"outcome": {"equals": "no_table"}}, "")],
)
def test_a_script_that_does_not_finish(distance, expect, codes):
    scenario = {"robot": {"name": "ur5", "tool": "probe"}, "duration": 1.2, "expect": expect}
    assert (
        run(scenario | {"controller": {"type": Searches, "distance": distance}}).metrics["warning_codes"]
        == codes
    )


@pytest.mark.parametrize("call", ["sys.exit()", "os._exit(0)", "raise GeneratorExit"])
@pytest.mark.parametrize(
    ("code", "key", "status", "words"),
    [
        ("def own(q): {}", "controller", 1, "controller_error"),
        ("class own(Task):\n def act(self, scene, t): {}", "task", 1, "task_error"),
        ("class own(Task):\n def brief(self): {}", "task", 2, "own.py:"),
        ("{}", "controller", 2, "cannot import"),
    ],
)
def test_a_users_code_cannot_end_the_process(cli, call, code, key, status, words):
    Path("own.py").write_text(f"import os, sys\nfrom armrig.scenarios import Task\n{code.format(call)}\n")
    Path("falls.yaml").write_text(FALLS)
    ended = cli("run", "falls.yaml", "--set", f"{key}=own.py:own", "--no-report")
    assert ended.returncode == status and words in ended.stdout + ended.stderr


@pytest.mark.parametrize("after", [-1, 0.3])
def test_a_reference_cannot_end_the_process(after):
    def reference(t):
        if after < t < after + 0.05 or after < 0:
            raise SystemExit
        return [0.5, 1, 0.1]

    with pytest.raises(InputError, match="tried to end the process"):
        run(SWING | {"controller": "inverse_dynamics", "reference": reference})


def codes_in_the_source(level):
    """The literal first arguments of the calls of `warning` or `note`."""
    files = [file for layer in ("sim", "controllers", "scenarios") for file in (ROOT / layer).rglob("*.py")]
    calls = [
        node
        for file in files
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call)
    ]
    return {
        call.args[0].value
        for call in calls
        if call.args
        and isinstance(call.args[0], ast.Constant)
        and level in [getattr(node, "id", "") for node in ast.walk(call.func)]
    }


def test_the_manual_lists_every_code():
    warnings, notes = (
        (ROOT / "docs/verdicts.md")
        .read_text(encoding="utf-8")
        .split("## Warning codes")[1]
        .split("## Note codes")
    )
    assert (
        codes_in_the_source("warning")
        == set(WARNING_CODES)
        == set(re.findall(r"^\| `(\w+)`", warnings, re.MULTILINE))
    )
    assert codes_in_the_source("note") == set(re.findall(r"`(\w+)`", notes))


@pytest.mark.parametrize("name", ["clearance", "voltage", "current", "grip_width", "q_motor"])
def test_a_controller_may_log_under_a_name_that_its_run_lacks(name, tmp_path):
    class Logs(Still):
        def control(self, state, target):
            self.log(name, 1.0, "mine")
            return super().control(state, target)

    trace = run(SWING | {"controller": Logs}, out=tmp_path, report=name in ("current", "grip_width")).trace
    assert (trace[name] == 1).all() and trace.meta["units"][name] == "mine"


def test_an_unstable_arm_without_rotor_inertia_is_told_so():
    arm = {
        "urdf": "package://pybullet_data/kuka_iiwa/model.urdf",
        "payload": {"mass": 4, "com": [0.05, 0, 0.15]},
    }
    scenario = {
        "model": {"payload": 0},
        "start": [0, 0.5, 0, -1, 0, 0.8, 0],
        "controller": "position",
        "duration": 2,
    }
    result = run(scenario | {"robot": arm})
    said = [
        result.metrics["message"],
        *(each.message for each in result.diagnostics if each.code == "oscillation"),
    ]
    assert "robot.rotor_inertia" in " ".join(said)
    mended = run(scenario | {"robot": arm | {"rotor_inertia": 0.3}}).metrics
    assert mended["success"] and not mended["warning_codes"]
