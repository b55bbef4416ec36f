"""The two published UR5 cases, the selection rules, and `armrig fk` and `armrig ik`."""

import json
from pathlib import Path

import numpy as np
import pybullet_data
import pytest
from ik_arms import PI, arm, dh_section, gaps

from armrig.scenarios import run
from armrig.sim import InputError, load_robot

A = dh_section((0, -0.425, -0.392, 0, 0, 0), (0.0892, 0, 0, 0.1093, 0.09475, 0.0825))
A_POSE = [
    [0.5252, -0.8478, 0.0732, -0.6254],
    [-0.1181, -0.1578, -0.9804, -0.3632],
    [0.8428, 0.5062, -0.1830, -0.2989],
    [0, 0, 0, 1],
]
A_SOLUTIONS = np.radians(
    [
        [15, 15, 15, 15, 15, 15],
        [15, 29.3906, -15, 30.6094, 15, 15],
        [15, 14.3642, 44.2265, -193.5907, -15, 195],
        [15, 56.7102, -44.2265, -147.4837, -15, 195],
        [-146.8162, 132.1742, 25.8886, 0.8784, 149.3813, -139.3260],
        [-146.8162, 156.9989, -25.8886, 27.8308, 149.3813, -139.3260],
        [-146.8162, 139.9230, 38.4760, -199.4578, -149.3813, 40.6740],
        [-146.8162, 176.7838, -38.4760, -159.3666, -149.3813, 40.6740],
    ]
)
B = dh_section((0, 0.425, 0.39225, 0, 0, 0), (0.0892, 0, 0, 0.095, 0.095, 0.0815))
B_Q = np.array([0, 2, -1, -1, 1, 0]) * PI / 3
B_POSE = [[0.5, 0, -0.866, -0.0870], [-0.866, 0, -0.5, -0.1357], [0, 1, 0, 0.7020], [0, 0, 0, 1]]
B_SOLUTIONS = np.array(
    [
        [-0.3414, 1.0472, 1.0472, -2.0944, 0.7058, 0],
        [-0.3414, 2.0481, -1.0472, -1.0009, 0.7058, 0],
        [-0.3414, 0.7029, 1.7705, -5.6150, -0.7058, PI],
        [-0.3414, 2.3755, -1.7705, -3.7466, -0.7058, PI],
        [0, 1.0935, 1.0472, -2.1407, 1.0472, 0],
        [0, 2.0944, -1.0472, -1.0472, 1.0472, 0],
        [0, 0.7661, 1.7705, -5.6782, -1.0472, PI],
        [0, 2.4387, -1.7705, -3.8098, -1.0472, PI],
    ]
)


@pytest.mark.parametrize(
    ("section", "q", "pose", "published", "last_digit"),
    [(A, A_SOLUTIONS[0], A_POSE, A_SOLUTIONS, np.radians(1e-4)), (B, B_Q, B_POSE, B_SOLUTIONS, 1e-4)],
)
def test_published_pose_and_its_eight_solutions(section, q, pose, published, last_digit):
    robot = load_robot(section)
    np.testing.assert_allclose(robot.fk(q), pose, atol=5.1e-5)
    for target, tolerance in ((robot.fk(q), last_digit), (pose, 5e-3)):
        solutions = robot.ik(target)
        assert len(solutions) == 8
        assert gaps(published, solutions).min(axis=1).max() < tolerance


def test_both_rules_in_case_b():
    robot, zero = load_robot(B), np.zeros(6)
    solutions = robot.ik(robot.fk(B_Q))
    assert robot.choose(solutions, zero) == pytest.approx(B_SOLUTIONS[1], abs=1e-4)
    assert gaps(robot.choose(solutions, zero, "wrist_first"), B_SOLUTIONS[6]) < 1e-4
    assert robot.choose(solutions, zero, weights=[100, 1, 1, 1, 1, 1])[0] == pytest.approx(0)


def test_both_rules_in_case_a():
    """No choice is published. Row 1 travels least; row 3's wrist-to-arm ratio, 4.7, is the largest."""
    robot, zero = load_robot(A), np.zeros(6)
    solutions = robot.ik(robot.fk(A_SOLUTIONS[0]))
    assert robot.choose(solutions, zero) == pytest.approx(A_SOLUTIONS[0])
    assert gaps(robot.choose(solutions, zero, "wrist_first"), A_SOLUTIONS[2]) < 1e-5


def test_quintic_move_of_case_b():
    robot = load_robot(B)
    goal = robot.choose(robot.ik(robot.fk(B_Q)), np.zeros(6))
    trace = run(
        {
            "robot": B,
            "duration": 2.5,
            "reference": {"type": "quintic", "times": [0, 2], "points": [[0] * 6, goal.tolist()]},
            "controller": {"type": "inverse_dynamics", "kp": 400, "kd": 40},
        }
    ).trace
    s = np.minimum(trace["t"][:, None] / 2, 1)
    np.testing.assert_allclose(trace["q"], goal * (10 * s**3 - 15 * s**4 + 6 * s**5), atol=1e-3)
    np.testing.assert_allclose(trace["tcp_pose"][-1, :3], np.array(B_POSE)[:3, 3], atol=1e-4)
    speed = np.linalg.norm(trace["tcp_twist"][:, :3], axis=1)
    assert max(speed[0], speed[400]) < 0.002 * speed.max()
    assert np.abs(np.diff(speed)).max() < 0.02 * speed.max()


@pytest.mark.parametrize("rule", ["shortest_travel", "wrist_first"])
def test_rules_take_the_nearest_legal_turn(rule):
    robot, q = arm("ur5"), np.array([-1, 0.2, -3, 0.1, 1, PI])
    current = [5, -6, 3, 6.2, 1, -PI]
    assert robot.choose([q], current, rule) == pytest.approx([2 * PI - 1, 0.2 - 2 * PI, -3, 0.1, 1, -PI])
    q = np.array([0.3, -1, 0.2, 0.4, 0.5, 0.6])
    assert robot.choose(robot.ik(robot.fk(q)), q, rule) == pytest.approx(q)
    with pytest.raises(InputError, match="no solution within the limits"):
        arm("scara").choose([[0, 0, 0.3]], [0, 0, 0], rule)


def test_command_line_round_trip_in_degrees(cli):
    lines = cli("fk", "ur5", "--deg", -30, -60, 45, "-pi/2", "-1rad", 10).stdout.splitlines()
    q = [*np.radians([-30, -60, 45, -90]), -1, np.radians(10)]
    np.testing.assert_allclose(np.loadtxt(lines[:4]), arm("ur5").fk(q), atol=1e-6)
    pose = lines[5].split()[1:4] + lines[6].split()[3:6]
    table = cli("ik", "ur5", *pose, "--deg", "--near", "-30,-60,45,-90,-57,10").stdout.splitlines()
    [chosen] = [line.split()[1:7] for line in table if "shortest travel" in line]
    np.testing.assert_allclose(np.array(chosen, float), np.degrees(q), atol=0.01)


def test_command_line_takes_a_scenario_file_or_a_urdf(cli):
    Path("b.yaml").write_text(json.dumps({"robot": B}))
    table = cli("ik", "b.yaml", *np.ravel(B_POSE[:3])).stdout.splitlines()[2:]
    assert gaps(B_SOLUTIONS, np.loadtxt(table, usecols=range(1, 7))).min(axis=1).max() < 5e-3
    urdf = Path(pybullet_data.getDataPath()) / "kuka_iiwa/model.urdf"
    assert "Found numerically" in cli("ik", urdf, "--tip", "lbr_iiwa_link_7", 0.4, -0.2, 0.5).stdout


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("ik ur5 2 0 0 0 0 0", 1, "out of reach"),
        ("ik ur5 0.3 0", 2, "POSE has 2 values"),
        ("ik ur5 1 0 0 0 0 1 0 0 0 0 -1 0", 2, "no rotation"),
        ("fk ur5 0 0", 2, "give 6"),
        ("fk scara 0 0 3deg", 2, "is an angle"),
        ("fk scara 0 0 0 --degs", 2, "no option --degs"),
        ("fk scara 30 60 0", 0, "add --deg"),
        ("fk scara 30 60 150 --deg", 0, "Did you mean '150 mm'?"),
        ("ik ur5 0.3 0 0.4 180 0 90", 0, "Did you mean '180 deg'?"),
    ],
)
def test_command_line_says_what_is_wrong(cli, command, status, message):
    result = cli(*command.split())
    assert result.returncode == status
    assert message in result.stdout + result.stderr
