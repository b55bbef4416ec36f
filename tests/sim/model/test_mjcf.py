"""An arm from an MJCF file, judged by MuJoCo's own reading of that file."""

import pickle
import shutil
import struct
import subprocess
import sys
import xml.etree.ElementTree as ET

import mujoco
import numpy as np
import pytest
import trimesh

from armrig.scenarios import run
from armrig.scenarios.sweeps.dependencies import _with_references
from armrig.sim import InputError, load_robot

ARM = """<mujoco>
  <compiler meshdir="meshes" fusestatic="true"/>
  <include file="parts/defaults.xml"/>
  <asset>
    <mesh name="wedge" file="wedge.msh" scale="0.1 0.05 0.2"/>
    <material name="red" rgba="1 0 0 1"/>
  </asset>
  <worldbody>
    <body name="base" pos="0.1 0 0.6" euler="0 10 20">
      <geom type="cylinder" size="0.05 0.04" material="red"/>
      <body name="upper" pos="0 0 0.15">
        <joint name="pan" axis="0 0 1" range="-170 170" ref="20" pos="0.02 0 0"/>
        <joint name="lift" axis="0 1 0" range="-120 120" pos="0 0 -0.03" actuatorfrcrange="-70 70"/>
        <geom type="capsule" fromto="0 0 0 0.3 0 0" size="0.03"/>
        <body name="fore" pos="0.3 0 0" euler="30 0 0">
          <joint name="reach" type="slide" axis="1 0 0.2" range="-0.1 0.3" ref="0.05" armature="1"/>
          <geom type="ellipsoid" size="0.06 0.02 0.03" pos="0.1 0 0" euler="0 20 0"/>
          <geom size="0.01" contype="0" conaffinity="0"/>
          <body name="wrist" pos="0.2 0 0">
            <joint name="roll" axis="1 1 0" ref="-30"/>
            <geom type="mesh" mesh="wedge" pos="0 0.01 0"/>
            <body name="hand" pos="0.15 0 0" euler="0 90 0">
              <geom type="box" size="0.02 0.05 0.01"/>
              <site name="pinch" pos="0 0 0.05" euler="0 0 45"/>
              <!-- fingers -->
            </body>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="pan" gear="-20" ctrlrange="-2 2" armature="0.001" damping="0.002"/>
    <motor joint="lift" ctrlrange="-100 100"/>
    <motor joint="reach" gear="2" ctrlrange="-100 100" forcerange="-60 60"/>
    <position name="servo" joint="roll" kp="50" ctrlrange="-1 1" forcerange="-9 9"/>
  </actuator>
  <!-- more -->
</mujoco>"""
DEFAULTS = '<mujoco><default><joint armature="0.1" damping="0.5" frictionloss="0.2"/></default></mujoco>'
FINGERS = "".join(
    f"""<body name="{name}" pos="0 {0.005 * side} 0.04">
    <joint name="{name}" type="slide" axis="0 {side} 0" range="0 0.03"/>
    <geom type="box" size="0.01 0.005 0.02"/></body>"""
    for name, side in (("left", 1), ("right", -1))
)
CORNERS = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1]
FACES = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes the arm, with each old text replaced by a new one, and returns its path."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for folder in ("parts", "meshes"):
        (tmp_path / folder).mkdir()
    (tmp_path / "parts/defaults.xml").write_text(DEFAULTS)
    (tmp_path / "meshes/wedge.msh").write_bytes(struct.pack("4i12f12i", 4, 0, 0, 4, *CORNERS, *FACES))

    def write(changes=(), name="arm.xml"):
        text = ARM
        for old, new in dict(changes).items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def mujocos(path, q, dq=0):
    model = mujoco.MjModel.from_xml_path(str(path))
    data = mujoco.MjData(model)
    data.qpos[:], data.qvel[:] = q, dq
    mujoco.mj_forward(model, data)
    return model, data


def test_kinematics_and_dynamics_are_mujocos(write):
    robot, rng = load_robot(path := write(), tip="pinch"), np.random.default_rng(0)
    assert list(robot.joint_names) == ["pan", "lift", "reach", "roll"]
    for q, dq in rng.uniform(-1, 1, (5, 2, 4)):
        model, data = mujocos(path, q, dq)
        mujoco.mj_fullM(model, data, mass := np.zeros((4, 4)))
        assert robot.mass_matrix(q) == pytest.approx(mass, abs=1e-8)
        assert robot.coriolis(q, dq) @ dq + robot.gravity(q) == pytest.approx(data.qfrc_bias, abs=1e-8)
        assert robot.gravity(q) == pytest.approx(mujocos(path, q)[1].qfrc_bias, abs=1e-8)
        assert robot.viscous_efforts(dq) == pytest.approx(-data.qfrc_passive)
        assert robot.fk(q)[:3, 3] == pytest.approx(data.site("pinch").xpos, abs=1e-9)
        assert robot.fk(q)[:3, :3].ravel() == pytest.approx(data.site("pinch").xmat, abs=1e-9)


def test_any_suffix_and_encoding(write):
    path = write(name="arm.mjcf")
    path.write_text(ARM, encoding="utf-16")
    assert load_robot(path).dof == 4


def test_limits_friction_and_home(write):
    robot = load_robot({"mjcf": write()}, tip="hand")
    assert robot.max_effort == pytest.approx([40, 70, 120, 9])
    assert robot.upper == pytest.approx([np.radians(170), np.radians(120), 0.3, np.inf])
    assert robot.rotor_inertia == pytest.approx([0.5, 0.1, 1, 0.1])
    assert robot.coulomb_friction == pytest.approx([0.2] * 4)
    assert robot.home == pytest.approx([np.radians(20), 0, 0.05, np.radians(-30)])
    keyframe = '<keyframe><key name="other"/><key name="home" qpos="0.1 0.2 0.15 0.4"/></keyframe>'
    robot = load_robot(write({"<!-- more -->": keyframe}), rotor_inertia=2)
    assert robot.home == pytest.approx([0.1, 0.2, 0.15, 0.4])
    assert pickle.loads(pickle.dumps(robot)).rotor_inertia == pytest.approx([2] * 4)


def test_shapes_keep_their_place_size_colour_and_role(write):
    links = {link.get("name"): link for link in ET.fromstring(load_robot(write()).urdf).findall("link")}
    assert links["base"].find("visual/material/color").get("rgba") == "1 0 0 1"
    assert [each.tag for each in links["upper"].findall("collision/geometry/*")] == [
        "cylinder",
        "sphere",
        "sphere",
    ]
    assert (len(links["fore"].findall("visual")), len(links["fore"].findall("collision"))) == (2, 1)
    assert trimesh.load(links["fore"].find(".//mesh").get("filename")).extents == pytest.approx(
        [0.12, 0.04, 0.06]
    )
    shape = links["wrist"].find("collision")
    xyz, rpy = (np.array(shape.find("origin").get(key).split(), float) for key in ("xyz", "rpy"))
    mesh = trimesh.load(shape.find(".//mesh").get("filename"))
    mesh.apply_transform(trimesh.transformations.compose_matrix(angles=rpy, translate=xyz))
    assert mesh.bounds == pytest.approx(np.array([[0, 0.01, 0], [0.1, 0.06, 0.2]]), abs=1e-6)


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_either_engine_needs_mujocos_torques_to_move_the_arm(write, engine):
    path = write()
    reference = {"type": "quintic", "times": [0, 1.5], "points": [[0, 0, 0, 0], [1, -0.8, 0.2, 1]]}
    robot = {"mjcf": str(path), "tip": "hand", "coulomb_friction": 0}
    controller = {"type": "inverse_dynamics", "kp": 400, "kd": 40}
    result = run({"engine": engine, "robot": robot, "reference": reference, "controller": controller})
    assert result.metrics["max_joint_error"] < 2e-3
    trace = result.trace
    for k in (60, 150, 240):
        model, data = mujocos(path, trace["q"][k], trace["dq"][k])
        mujoco.mj_fullM(model, data, mass := np.zeros((4, 4)))
        ddq = (trace["dq"][k + 1] - trace["dq"][k]) / (trace["t"][k + 1] - trace["t"][k])
        assert trace["tau"][k] == pytest.approx(mass @ ddq + data.qfrc_bias - data.qfrc_passive, abs=0.03)


def test_tied_fingers_share_their_actuator(write):
    tie = '<equality><joint joint1="right" joint2="left"/></equality>'
    drive = '<actuator><motor joint="left" ctrlrange="-40 40"/></actuator>'
    path = write({"<!-- fingers -->": FINGERS, "<!-- more -->": tie + drive})
    gripper = load_robot(path, tip="hand", gripper={"joints": ["left"]}).gripper
    assert gripper.max_force == pytest.approx(20)  # F · 2 δq = 40 N · δq
    assert gripper.widths.max() == pytest.approx(0.06, abs=1e-3)


def test_what_is_not_used_is_named(write):
    [plain] = [each.text for each in load_robot(write()).diagnostics if each.code == "unused_input"]
    assert plain == "arm.xml: these are not used: the gains and dynamics of servo."
    more = """<option gravity="0 0 -1.6"/>
        <worldbody><geom name="floor" type="plane" size="1 1 1"/>
          <body name="cube"><freejoint/><geom size="0.1"/></body></worldbody>
        <tendon><fixed name="cable"><joint joint="pan" coef="1"/></fixed></tendon>
        <equality><connect name="loop" body1="fore" anchor="0 0 0"/></equality>
        <sensor><jointpos name="encoder" joint="pan"/></sensor>"""
    changes = {
        "<!-- more -->": more,
        'ref="-30"': 'stiffness="3"',
        '<body name="fore"': '<body gravcomp="1" name="fore"',
        'material="red"': 'friction="0.3"',
        'ctrlrange="-2 2"': 'ctrlrange="-1 2"',
    }
    notes = " ".join(load_robot(write(changes)).notes)
    for words in ("cube", "floor", "cable", "loop", "encoder", "springs of roll", "gravcomp of fore"):
        assert words in notes
    assert "(friction)" in notes and "-1.6" in notes and "±20 for pan" in notes


@pytest.mark.parametrize(
    ("changes", "tip", "message"),
    [
        ({'<geom type="cylinder"': '<freejoint/><geom type="cylinder"'}, None, "body 'base' is free"),
        ({"<!-- fingers -->": '<joint name="swivel" type="ball"/>'}, "hand", "'swivel'.* is a ball joint"),
        ({"wedge.msh": "lost.msh"}, None, "MuJoCo cannot read.*lost.msh"),
        ({"</worldbody>": ""}, None, "MuJoCo cannot read"),
        ({"mujoco>": "robot>"}, None, "is not MJCF"),
        ({}, "hnad", "hand"),
    ],
)
def test_refusals(write, changes, tip, message):
    with pytest.raises(InputError, match=message):
        load_robot({"mjcf": write(changes)}, tip=tip)


def test_a_sweep_finds_all_the_files_that_mujoco_opens(write, tmp_path):
    copy = tmp_path / "copy"
    for file in _with_references({write()}):
        (target := copy / file.relative_to(tmp_path)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, target)
    assert load_robot(copy / "arm.xml").dof == 4


def test_without_mujoco_the_message_says_how_to_get_it(write):
    code = (
        "import sys; sys.modules['mujoco'] = None; from armrig.sim import load_robot; load_robot(sys.argv[1])"
    )
    done = subprocess.run([sys.executable, "-c", code, write()], capture_output=True, text=True, check=False)
    assert "InputError: MuJoCo is not installed" in done.stderr and "[mujoco]" in done.stderr
