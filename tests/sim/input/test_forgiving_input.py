"""Files as people really save them give the clean file's result, and absurd ones a quick refusal."""

import codecs

import pytest
from numpy.testing import assert_allclose

from armrig.assets import urdf_path
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError, load_robot
from armrig.sim.input.files import read_text

CLEAN = """name: NAME
robot: {name: teaching-arm, tool: gripper}
model: {payload: 0.1}
reference: {type: step, to: [30 deg, -1, 0, 0, 0, 0]}
controller: {type: admittance, frame: tool, axes: [x, rz]}
expect: {max_joint_error: {below: 1}}
"""
SLOPPY = """Name : NAME
ROBOT: {Name: " Teaching Arm", Tool: Gripper}
Model: {Payload: 100 G}
Reference:\xa0{Type: STEP, To: [30º, −1, 0, 0, 0, 0]}
Controller: {TYPE: Admittance , Frame: Tool, Axes: [X, Rz]}
Expect: {Max joint error: {Below: 1}}
"""
SAVED = [
    ("utf-8-sig", "Größe 机械臂"),
    ("utf-16", "Größe 机械臂"),
    ("utf-16-be", "Größe"),
    ("cp1252", "Größe à 30°, déjà"),
    ("cp1252", "Größe"),
    ("gbk", "机械臂 30°"),
    ("gbk", "x轴"),
    ("gbk", "30°"),
]


def resolved(path):
    return Experiment(path).scenario.model_dump(mode="json")


@pytest.mark.parametrize(("encoding", "name"), SAVED)
def test_encodings_and_line_ends(tmp_path, encoding, name):
    text = CLEAN.replace("NAME", name)
    (tmp_path / "clean.yaml").write_bytes(text.encode())
    (tmp_path / "场景 é.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert resolved(tmp_path / "场景 é.yaml") == resolved(tmp_path / "clean.yaml")


@pytest.mark.parametrize(("encoding", "name"), SAVED)
def test_a_urdf_and_waypoints_in_any_encoding_under_any_path(tmp_path, encoding, name):
    (folder := tmp_path / "模型 ü").mkdir()
    urdf = urdf_path("robots", "scara").read_text().replace('"elbow"', f'"{name}"')
    (folder / "臂.urdf").write_bytes(urdf.replace("\n", "\r\n").encode(encoding))
    (folder / "点.csv").write_bytes(f"{name}\r\n\r\nq1;q2;q3\r\npi/6;0,5;50 mm\r\n".encode(encoding))
    (tmp_path / "a.yaml").write_text(
        "robot: 模型 ü\\臂.urdf\ncontroller: position\nreference: {type: program, file: 模型 ü/点.csv}",
        encoding="utf-8",
    )
    experiment = Experiment(tmp_path / "a.yaml")
    assert experiment.robot.joint_names[1] == name
    assert_allclose(experiment.robot.mass_matrix([1, 2, 0]), load_robot("scara").mass_matrix([1, 2, 0]))
    assert experiment.scenario.reference.moves[0].to == pytest.approx([0.5235988, 0.5, 0.05])


def test_stray_case_and_spaces(tmp_path):
    (tmp_path / "clean.yaml").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "sloppy.yaml").write_text(SLOPPY, encoding="utf-8")
    assert resolved(tmp_path / "sloppy.yaml") == resolved(tmp_path / "clean.yaml")
    assert (
        Experiment(tmp_path / "sloppy.yaml", {"controller.frame": "base"}).scenario.controller["frame"]
        == "base"
    )


@pytest.mark.parametrize(
    "data", ["ロボットアーム".encode("shift_jis"), codecs.BOM_UTF8 + b"\xff", b"\x89PNG\x81\x8d"]
)
def test_an_unknown_encoding_is_not_guessed(tmp_path, data):
    (tmp_path / "a.yaml").write_bytes(data)
    with pytest.raises(InputError, match="encoding"):
        read_text(tmp_path / "a.yaml")


def bomb(form):
    lines = [f"a{n}: &a{n} " + form.format(", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 12)]
    return "\n".join(["a0: &a0 {x: 1}", *lines])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 2_000_001, "limit of 2 MB"),
        ("a: " + "[" * 50 + "]" * 50, "32 levels"),
        ("a: " + "[" * 5000, "32 levels"),
        ("a: &a [*a]", "alias holds itself"),
        (bomb("[{}]"), "aliases expand"),
        (bomb("{{<<: [{}]}}"), "aliases expand"),
        (CLEAN + "duration: 1e9", "5,000,000 ticks"),
        (CLEAN + "duration: 1e308\nperiod: 1e-6", "5,000,000 ticks"),
        (CLEAN + "duration: 10000\nsubsteps: 1000", "physics steps"),
        (CLEAN + "period: -5 ms", "period: should be greater"),
        (CLEAN + "duration: 2,5", "decimal point"),
        (CLEAN + "Robot: ur5", "given twice"),
        (CLEAN + "seed: 2026-13-45", "not valid YAML"),
    ],
    ids=range(13),
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        Experiment(tmp_path / "a.yaml")
