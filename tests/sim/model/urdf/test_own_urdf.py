"""Users' URDF and xacro files."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.sim import InputError, load_robot
from armrig.sim.physics.bullet.agreement import require_agreement

PANDA = "package://pybullet_data/franka_panda/panda.urdf"
TETRAHEDRON = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
INERTIAL = """<inertial><origin xyz="0.2 0 0"/><mass value="2"/>
    <inertia ixx="0.01" iyy="0.02" izz="0.025" ixy="0" ixz="0" iyz="0"/></inertial>"""
LIMIT = '<limit lower="-2" upper="2" effort="50" velocity="3"/>'
ARM = f"""<?xml version="1.0"?>
<robot name="arm">
  <link name="base"/>
  <link name="upper">{INERTIAL}</link>
  <link name="fore">{INERTIAL}<!--shape--></link>
  <joint name="shoulder" type="continuous">
    <parent link="base"/><child link="upper"/><axis xyz="0 1 0"/><limit effort="50" velocity="3"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper"/><child link="fore"/><origin xyz="0.4 0 0"/><axis xyz="0 2 0"/>{LIMIT}
  </joint>
</robot>
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def with_mesh(reference):
    return ARM.replace(
        "<!--shape-->", f'<collision><geometry><mesh filename="{reference}"/></geometry></collision>'
    )


def assert_gravity_of_the_arm(robot):
    assert robot.gravity([0, 0]) == pytest.approx([-2 * 9.81 * (0.2 + 0.6), -2 * 9.81 * 0.2])


@pytest.mark.parametrize(
    ("file", "dof"),
    [("kuka_iiwa/model.urdf", 7), ("franka_panda/panda.urdf", 7), ("xarm/xarm6_robot.urdf", 6)],
)
def test_third_party_arms_track_a_quintic_from_a_scenario_file(tmp_path, file, dof):
    start, end = [0, -0.5, -0.4, -1.5, 0, 1, 0][:dof], [0.9, 0.3, -1.1, -0.7, 0.7, 1.8, -0.8][:dof]
    text = f"""
        robot: package://pybullet_data/{file}
        reference: {{type: quintic, times: [0, 3], points: [{start}, {end}]}}
        controller: {{type: inverse_dynamics, kp: 400, kd: 40}}
    """
    result = run(write(tmp_path / "arm.yaml", text))
    assert result.metrics["outcome"] == "completed"
    assert result.metrics["max_joint_error"] < 0.002
    assert not any("mesh" in note for note in result.notes)
    assert any("link2, link3" in note for note in result.notes) == ("xarm" in file)


def test_the_example_runs_and_its_sensor_carries_the_hand():
    result = run(Path(__file__).parents[4] / "examples" / "panda.yaml")
    assert result.metrics["max_joint_error"] < 0.002
    assert "panda_finger_joint1" in " ".join(result.notes)
    robot = load_robot(PANDA, tip="panda_link8")
    assert robot.tool.inertia.mass == pytest.approx(0.81 + 2 * 0.1)
    assert robot.urdf.partition('<link name="armrig_tool">')[2].count("<collision>") == 3


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("", "", None),
        ('"elbow"', '"fore"', None),
        ('"fore"', '"armrig_tool"', None),
        ('"upper"', '"armrig_sensor"', None),
        ('"base"', '"universe"', None),
        ('"fore"', '"前腕"', None),
        ('<robot name="arm">', '<robot xmlns="urn:urdf"><material name="a"/><material name="a"/>', None),
        ("<!--shape-->", '<contact><inertia_scaling value="3"/></contact>', "<contact> in <link>"),
        ("<!--shape-->", "<visual><geometry><box/></geometry></visual>", "a shape of fore"),
        (LIMIT, "", "no stops: elbow"),
        ('upper="2" effort="50"', 'upper="2" effort="0"', "no effort limit for elbow"),
        ('izz="0.025"', 'izz="0.05"', "upper, fore"),
        ('izz="0.025"', 'izz="0.03"', None),
    ],
)
def test_odd_files_load_in_silence(tmp_path, capfd, old, new, note):
    robot = load_robot(write(tmp_path / "arm.urdf", ARM.replace(old, new)))
    assert_gravity_of_the_arm(robot)
    assert robot.upper[0] == np.inf
    assert note in " ".join(robot.notes) if note else not robot.notes
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('xyz="0.4 0 0"', 'xyz="0,4 0 0"', "joint 'elbow' has <origin"),
        ('value="2"', 'value="nan"', "link 'upper' has <mass"),
        ('value="2"', 'value="-2"', "link 'upper' has a negative mass"),
        ('<child link="fore"/>', '<child link="for"/>', "Did you mean 'fore'"),
        ('<parent link="base"/>', '<parent link="fore"/>', "loop"),
        ("</robot>", '<link name="spare"/></robot>', "base, spare"),
        ("</robot>", '<link name="fore"/></robot>', "2 links are named 'fore'"),
        ('"elbow"', '"shoulder"', "2 joints are named"),
        ('"elbow"', '"armrig_sensor"', "reserved"),
        ("0 2 0", "0 0 0", "'elbow' has a zero axis"),
        (LIMIT, '<mimic joint="shoulder"/>', "'elbow' mimics 'shoulder'"),
        ('"revolute"', '"floating"', "'elbow' is floating"),
        ("</robot>", "", "not valid XML"),
    ],
)
def test_broken_files_are_refused_by_name(tmp_path, capfd, old, new, message):
    with pytest.raises(InputError, match=message):
        load_robot(write(tmp_path / "arm.urdf", ARM.replace(old, new)))
    assert capfd.readouterr() == ("", "")


def test_links_without_mass_get_a_stand_in(tmp_path):
    robot = load_robot(write(tmp_path / "arm.urdf", ARM.replace(INERTIAL, "")))
    assert robot.gravity([0, 0]) == pytest.approx([-9.81 * 0.4, 0])
    assert "no mass to upper, fore" in robot.notes[0]


def test_a_side_branch_is_held_within_its_range(tmp_path):
    branch = f"""<link name="weight">{INERTIAL}</link><joint name="slide" type="prismatic">
        <parent link="base"/><child link="weight"/><limit lower="0.1" upper="0.3"/></joint></robot>"""
    path = write(tmp_path / "arm.urdf", ARM.replace("</robot>", branch.replace('"base"', '"upper"')))
    with pytest.raises(InputError, match="name one as the tip: fore, weight"):
        load_robot(path)
    robot = load_robot(path, tip="fore")
    assert robot.gravity([0, 0])[0] == pytest.approx(-2 * 9.81 * (0.2 + 0.6 + 0.3))


def test_the_comparison_names_the_link_that_is_read_differently(tmp_path):
    robot = load_robot(write(tmp_path / "arm.urdf", ARM))
    unmended = replace(robot, urdf=robot.urdf.replace('izz="0.025"', 'izz="0.05"', 1))
    with pytest.raises(InputError, match=r"differ by .* link 'upper'"):
        require_agreement(unmended)


@pytest.mark.parametrize(
    ("reference", "place", "variable"),
    [
        ("../meshes/é 腕.obj", "ws/arm/meshes", None),
        ("..\\meshes\\é 腕.OBJ", "ws/arm/meshes", None),
        ("C:\\Users\\me\\meshes\\é 腕.obj", "ws/arm/meshes", None),
        ("file://{root}/far/%C3%A9%20腕.obj", "far", None),
        ("package://parts/é 腕.obj", "ws/parts", None),
        ("package://renamed/meshes/é 腕.obj", "ws/arm/meshes", None),
        ("package://parts/é 腕.obj", "far/parts", "ROS_PACKAGE_PATH"),
        ("package://parts/é 腕.obj", "far/share/parts", "AMENT_PREFIX_PATH"),
    ],
)
def test_meshes_are_found(tmp_path, monkeypatch, reference, place, variable):
    write(tmp_path / place / "é 腕.obj", TETRAHEDRON)
    if variable:
        monkeypatch.setenv(variable, str(tmp_path / "far"))
    robot = load_robot(write(tmp_path / "ws/arm/urdf/arm.urdf", with_mesh(reference.format(root=tmp_path))))
    assert not robot.notes
    assert "<mesh" in robot.urdf


def test_a_lost_or_unreadable_mesh_is_noted(tmp_path):
    path = write(tmp_path / "arm.urdf", with_mesh("package://parts/link.obj"))
    assert "not found" in load_robot(path).notes[0]
    write(tmp_path / "far/link.obj", TETRAHEDRON)
    assert not load_robot(path, packages={"parts": tmp_path / "far"}).notes
    write(tmp_path / "link.stl", "solid text\nendsolid\n")
    assert "unreadable" in load_robot(write(path, with_mesh("link.stl"))).notes[0]


def test_xacro_takes_includes_and_arguments(tmp_path, monkeypatch):
    head = '<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">'
    write(tmp_path / "parts/half.xacro", f'{head}<xacro:property name="half" value="0.5"/></robot>')
    write(tmp_path / "arm/near.xacro", f'{head}<xacro:include filename="$(find parts)/half.xacro"/></robot>')
    text = ARM.replace('<robot name="arm">', f'{head}<xacro:include filename="near.xacro"/>')
    path = write(tmp_path / "arm/arm.urdf.xacro", text.replace("0.4 0 0", "${half * $(arg reach)} 0 0"))
    with monkeypatch.context() as without:
        without.setitem(sys.modules, "xacrodoc", None)
        with pytest.raises(InputError, match="pip install xacrodoc"):
            load_robot(path)
    pytest.importorskip("xacrodoc")
    assert_gravity_of_the_arm(load_robot(path, xacro_args={"reach": 0.8}))
    with pytest.raises(InputError, match=r"reach.*xacro_args"):
        load_robot(path)
