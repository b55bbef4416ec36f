"""Grippers, newer URDF, point masses and many frames, as other people's descriptions have them."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from armrig.scenarios import run
from armrig.scenarios.sweeps.folder import claim_sweep_folder
from armrig.scenarios.sweeps.plan import Plan
from armrig.sim import InputError, load_robot

LIMIT = '<limit lower="-2" upper="2" effort="50" velocity="3"/>'
BALL = '<collision><geometry><sphere radius="0.01"/></geometry></collision>'


def part(name, parent, xyz, joint=None, mass=0.0, com=0.0, moment=1e-3, shape="", limit=LIMIT):
    """A link on a joint about y, or a fixed one."""
    moments = f'ixx="{moment}" iyy="{moment}" izz="{moment}"'
    inertial = f'<inertial><origin xyz="{com} 0 0"/><mass value="{mass}"/><inertia {moments}/></inertial>'
    return f"""<link name="{name}">{inertial if mass else ""}{shape}</link>
        <joint name="{joint or f"to_{name}"}" type="{"revolute" if joint else "fixed"}">
        <parent link="{parent}"/><child link="{name}"/><origin xyz="{xyz}"/><axis xyz="0 1 0"/>{limit}</joint>"""


UPPER = part("upper", "base", "0 0 0.1", "shoulder", 1, 0.1)
ARM = UPPER + part("hand", "upper", "0.2 0 0", "bend", 0.5, 0.05)
TOOL0 = part("tool0", "hand", "0.1 0 0")
JAW = part("jaw", "hand", "0.03 0.02 0", "gripper", 0.1)


@pytest.fixture
def file(tmp_path):
    def write(parts, head=""):
        path = tmp_path / "arm.urdf"
        path.write_text(f'<robot name="arm" {head}><link name="base"/>{parts}</robot>', encoding="utf-8")
        return path

    return write


def reloaded(robot, tmp_path):
    (tmp_path / "again.urdf").write_text(robot.urdf, encoding="utf-8")
    return load_robot(tmp_path / "again.urdf")


@pytest.mark.parametrize(
    ("parts", "dof", "x"),
    [
        (TOOL0 + JAW, 2, 0.3),
        (TOOL0 + part("l3", "hand", "0.03 0 0", "j3", 0.1), 2, 0.3),
        (TOOL0 + part("l3", "tool0", "0.03 0 0", "j3", 0.1), 2, 0.3),
        (part("gripper_frame_link", "hand", "0.1 0 0") + JAW, 2, 0.3),
        (JAW, 2, 0.2),
        (
            part("stator", "hand", "0.05 0 0") + part("mover", "stator", "0.1 0 0", "jointGripper", 0.1),
            2,
            0.25,
        ),
        (part("gripper", "hand", "0.1 0 0", "wrist_roll", 0.1), 3, 0.3),
        (part("motor_flange", "hand", "0 0 0") + part("l3", "hand", "0.1 0 0", "j3", 0.1), 3, 0.3),
        (JAW + part("tool0", "jaw", "0.1 0 0"), 3, 0.33),
    ],
)
def test_the_arm_ends_short_of_a_jaw(file, parts, dof, x):
    robot = load_robot(file(ARM + parts))
    assert robot.dof == dof
    assert robot.fk(np.zeros(dof))[[0, 2], 3] == pytest.approx([x, 0.1])


def test_a_scenario_that_counts_the_jaw_as_a_joint_repeats(file):
    path = str(file(ARM + TOOL0 + JAW))
    rest = {"start": [0.1, 0.2, 0.3], "duration": 0.05, "controller": {"type": "pd", "kp": 1, "kd": 0.01}}
    stored = run({"robot": {"urdf": path, "tip": None}, **rest})
    assert_array_equal(stored.trace["q"], run({"robot": {"urdf": path, "tip": "jaw"}, **rest}).trace["q"])
    assert "counts the gripper" in " ".join(stored.notes)
    with pytest.raises(InputError, match="give 2"):
        run({"robot": path, **rest, "start": [0, 0, 0, 0]})


def test_a_sweep_that_was_stored_with_the_jaw_as_a_joint_resumes_so(file, tmp_path):
    scenario = {"robot": str(file(ARM + TOOL0 + JAW)), "duration": 0.02, "controller": "inverse_dynamics"}
    stored = Plan(scenario, trials=1).definition()
    del stored["indirect_files"]
    (tmp_path / "sweep.json").write_text(json.dumps(stored))
    claim_sweep_folder(tmp_path, resumed := Plan(scenario, trials=1))
    assert resumed.experiment(0).robot.dof == 3
    assert resumed.job(0).overrides == {"robot.tip": "jaw"}


@pytest.mark.parametrize("face", ["ee_link", "adapter"])
def test_a_tool_on_a_second_flange_frame_is_behind_the_sensor(file, face):
    tool = part(face, "hand", "0.1 0 0") + part("probe", face, "0.05 0 0", mass=0.3, shape=BALL)
    robot = load_robot(file(ARM + TOOL0 + tool))
    assert robot.tool.inertia.mass == pytest.approx(0.3)
    assert robot.tool.inertia.lever == pytest.approx([0.05, 0, 0])
    assert "<sphere" in robot.urdf.partition('<link name="armrig_tool">')[2]
    assert robot.gravity([0, 0])[1] == pytest.approx(-9.81 * (0.5 * 0.05 + 0.3 * 0.15))


@pytest.mark.parametrize("end", [TOOL0, part("tcp", "probe", "0.01 0 0")])
def test_any_other_solid_on_the_last_link_is_named(file, end):
    robot = load_robot(file(ARM + end + part("probe", "hand", "0.15 0 0", mass=0.3, shape=BALL)))
    assert "nothing that touches probe" in " ".join(robot.notes)


@pytest.mark.parametrize(
    ("ends", "lower", "upper"),
    [
        ('lower="-inf" upper="1"', -np.inf, 1),
        ('lower="-1" upper="inf"', -1, np.inf),
        ('upper="1"', -np.inf, 1),
    ],
)
def test_urdf_1_2_is_read(file, tmp_path, ends, lower, upper):
    turn = Rotation.from_rotvec([0.3, -0.5, 1.1])
    limit = f'<limit {ends} effort="50" velocity="inf" acceleration="0.9" deceleration="0.7"/>'
    arm = part("hand", "base", "0 0 0.1", "bend", 1, limit=limit).replace(
        '"0 0 0.1"', f'"0 0 0.1" quat_xyzw="{" ".join(map(str, 2 * turn.as_quat()))}"'
    )
    robot = load_robot(file(arm + TOOL0, 'version="1.2"'))
    assert not robot.notes
    for each in (robot, reloaded(robot, tmp_path)):
        assert_allclose(each.fk([0])[:3, 3], np.array([0, 0, 0.1]) + turn.apply([0.1, 0, 0]), atol=1e-12)
        assert [*each.lower, *each.upper, *each.max_acceleration] == [lower, upper, 0.7]


def test_an_open_end_has_no_stop_and_the_other_has(file):
    limit = '<limit lower="-inf" upper="1" effort="50" velocity="30"/>'
    path = str(file(part("hand", "base", "0 0 0", "bend", 1, moment=0.1, limit=limit)))
    scenario = {"robot": path, "duration": 2, "substeps": 5}
    down, up = (
        run(scenario | {"controller": {"type": "constant_torque", "torque": torque}}).trace["q"][-1, 0]
        for torque in (-0.5, 0.5)
    )
    assert (down, up) == pytest.approx((-0.5 / 0.1 * 2**2 / 2, 1), rel=0.01)


def test_a_capsule_is_a_cylinder_and_two_balls(file):
    capsule = '<collision><geometry><capsule radius="0.01" length="0.2"/></geometry></collision>'
    text = load_robot(file(part("hand", "base", "0 0 0", "bend", 1, shape=capsule))).urdf
    assert [text.count(piece) for piece in ("<cylinder", "<sphere", '"0 0 0.1"', '"0 0 -0.1"')] == [
        1,
        2,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("<limit", '<limit jerk="3"', "<limit jerk>"),
        ("<limit", '<dynamics stiffness="3"/><limit', "<dynamics stiffness>"),
        ("<limit", '<safety_controller soft_upper_limit="1"/><limit', "<safety_controller>"),
        ("<origin", '<origin ryp="0 0 1"', "<origin ryp>"),
        ("</joint>", "</joint><gazebo><springStiffness>2</springStiffness></gazebo>", "<springStiffness>"),
        ("</joint>", '</joint><loop_joint name="rod"/>', "<loop_joint>"),
    ],
)
def test_mechanics_that_are_not_used_are_named(file, old, new, named):
    assert named in load_robot(file(ARM.replace(old, new))).notes[0]


def test_a_point_mass_on_its_axis_becomes_a_ball_and_no_other_does(file):
    upper = part("upper", "base", "0 0 0.1", "shoulder", 1, 0.1, moment=0)
    robot = load_robot(file(upper + part("hand", "upper", "0.2 0 0", "bend", 0.5, moment=0)))
    ball = 2 / 5 * 0.5 * 0.05**2
    assert_allclose(robot.mass_matrix([0, 0]), [[0.1**2 + 0.5 * 0.2**2 + ball, ball], [ball, ball]])
    assert "gives hand no inertia" in robot.notes[0]


@pytest.mark.parametrize("chained", [False, True])
def test_many_fixed_frames_load_and_load_again(file, tmp_path, chained):
    places = np.arange(1, 131) / 1000
    frames = [
        part(f"f{i}", *((f"f{i - 1}", "0.001 0 0") if chained and i else ("upper", f"{x} 0 0")), mass=0.01)
        for i, x in enumerate(places)
    ]
    hand = part("hand", "f129", "0.07 0 0", "bend", 0.5, 0.05)
    robot = load_robot(file(UPPER + "".join(frames) + hand + TOOL0), tool={"position": [0.02, 0, 0]})
    for each in (robot, reloaded(robot, tmp_path)):
        assert each.fk([0, 0])[:3, 3] == pytest.approx([0.32, 0, 0.1])
        assert each.gravity([0, 0])[0] == pytest.approx(-9.81 * (0.1 + 0.01 * places.sum() + 0.5 * 0.25))


def test_fk_and_ik_take_a_xacros_arguments_and_packages(file, cli, tmp_path):
    head = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
    (tmp_path / "far").mkdir()
    (tmp_path / "far/end.xacro").write_text(f"<robot {head}>{TOOL0.replace('0.1', '$(arg name)')}</robot>")
    path = file(ARM + '<xacro:include filename="$(find ends)/end.xacro"/>', head)
    flags = ["--package", "ends=far", "--xacro-arg", "name:=0.4"]
    assert "0.600000 0.000000 0.100000 m" in cli("fk", path, *flags, 0, 0).stdout
    assert cli("ik", path, *flags, 0.5, 0, 0.1).returncode == 0
    assert "--xacro-arg" in cli("fk", path, *flags[:2], 0, 0).stderr
