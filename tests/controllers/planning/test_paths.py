"""Lines and arcs: their shape, their timing, and the paths that are refused."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError

DOWN = [np.pi, 0, -np.pi / 2]
TILTED = [2.7, 0.2, -1.2]


def planned(reference, robot="ur5", **more):
    """The robot, and its reference at every millisecond."""
    experiment = Experiment(
        {"robot": robot, "controller": "inverse_dynamics", "reference": reference, **more}
    )
    return experiment.robot, experiment.reference(np.arange(0, experiment.reference.end + 0.002, 0.001))


def distance_from_segment(points, start, end):
    along = np.clip((points - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
    return np.linalg.norm(points - start - along[:, None] * (end - start), axis=1)


def distance_from_circle(points, a, b, c):
    normal = np.cross(b - a, c - a) / np.linalg.norm(np.cross(b - a, c - a))
    centre = np.linalg.solve([b - a, c - a, normal], [(b @ b - a @ a) / 2, (c @ c - a @ a) / 2, normal @ a])
    height = (points - centre) @ normal
    radius = np.linalg.norm(points - centre - height[:, None] * normal, axis=1)
    return np.hypot(height, radius - np.linalg.norm(a - centre))


@pytest.mark.parametrize("name", ["ur5-line", "ur5-arc"])
def test_the_tip_stays_within_a_fifth_of_a_millimetre(built_in, name):
    trace, move = built_in(name).trace, Experiment(name).scenario.reference
    tip, end = trace["tcp_pose"][:, :3], np.array(move.to)
    if name == "ur5-line":
        gap = distance_from_segment(tip, tip[0], end)
    else:
        gap = distance_from_circle(tip, tip[0], np.array(move.via), end)
    speed = np.linalg.norm(trace["tcp_twist"][:, :3], axis=1)
    assert gap.max() < 2e-4
    assert_allclose(tip[-1], end, atol=1e-6)
    assert np.median(speed[speed > 0.01]) == pytest.approx(0.1, rel=0.005)


def test_an_arc_in_a_plane_can_go_the_long_way_round():
    robot, target = planned({"type": "arc", "plane": "xz", "via": [0.6, 0.3], "to": [0.47, 0.41]})
    tip = robot.fk(target.q)[:, :3, 3]
    via, end = np.array([[0.6, tip[0, 1], 0.3], [0.47, tip[0, 1], 0.41]])
    assert distance_from_circle(tip, tip[0], via, end).max() < 1e-5
    assert np.linalg.norm(tip - via, axis=1).min() < 1e-4
    assert_allclose(tip[-1], end, atol=1e-9)


@pytest.mark.parametrize(
    ("orientation", "share"), [("hold", 0), ("before", 1), ("after", 0), ("during", 0.5)]
)
def test_the_four_ways_to_treat_orientation(orientation, share):
    end = np.array([0.4, -0.2, 0.3])
    robot, target = planned({"type": "line", "to": end, "rpy": TILTED, "orientation": orientation})
    poses = robot.fk(target.q)
    tip, turns = (
        poses[:, :3, 3],
        Rotation.from_matrix(poses[:, :3, :3]) * Rotation.from_euler("xyz", DOWN).inv(),
    )
    whole = (Rotation.from_euler("xyz", TILTED) * Rotation.from_euler("xyz", DOWN).inv()).as_rotvec()
    midway = np.linalg.norm(tip - (tip[0] + end) / 2, axis=1).argmin()
    assert distance_from_segment(tip, tip[0], end).max() < 1e-6
    assert_allclose(turns[midway].as_rotvec(), share * whole, atol=1e-3)
    assert_allclose(turns[-1].as_rotvec(), whole * (orientation != "hold"), atol=1e-8)


@pytest.mark.parametrize(
    ("robot", "start", "reference"),
    [
        ("ur5", None, {"type": "line", "to": [-0.4, 0.13, 0.4]}),  # close by the shoulder singularity
        ("ur5", None, {"type": "arc", "via": [0.6, 0, 0.2], "to": [0.3, -0.3, 0.4], "rpy": TILTED}),
        ("teaching-arm", [0, -1, 0, 0, 1, 0], {"type": "line", "to": [0.3, 0.2, 0.1]}),
        ("scara", [0, 1, 0], {"type": "line", "to": [-0.2, 0.1, 0.2]}),
    ],
)
def test_timing_keeps_to_the_joints_limits_and_uses_them(robot, start, reference):
    robot, target = planned(
        {**reference, "speed": 50, "acceleration": 500, "turn_speed": 100}, robot, start=start
    )
    speed, acceleration = np.gradient(target.q, 0.001, axis=0), np.gradient(target.dq, 0.001, axis=0)
    used = np.abs(speed / robot.max_speed).max(), np.abs(acceleration / robot.max_acceleration).max()
    assert 0.6 < max(used) <= 1
    assert_allclose(speed, target.dq, atol=0.01)
    assert np.median(np.abs(acceleration - target.ddq)) < 1e-3


@pytest.mark.parametrize(
    ("robot", "start", "reference", "message"),
    [
        ("ur5", None, {"to": [1.5, 0.109, 0.43]}, r"leaves the workspace at 30% of its way, at \(0\.793"),
        ("ur5", None, {"to": [-0.3, 0, 0.43]}, "leaves the workspace"),  # through the column round the base
        ("scara", [0, 1, 0], {"to": [0.3, 0.2, 0.4]}, "joint 'slide' past its limit at 5.%"),
        ("teaching-arm", None, {"to": [0.3, 0.1, 0.3]}, "starts at the wrist singularity"),
        (
            "teaching-arm",
            [0, "-90 deg", 0, 0, 0.3, 0],
            {"to": [0.322, 0, 0.3], "rpy": [0, -1.2, np.pi]},
            "meets the wrist",
        ),
        ("scara", [0, 1, 0], {"to": [0.3, 0.2, 0], "rpy": [0, 0, 1]}, "too few joints"),
        ("ur5", None, {"to": [0.4, 0, 0.4], "orientation": "after"}, "needs 'rpy'"),
        ("scara", [0, 1, 0], {"type": "arc", "via": [0.3, 0.2, 0], "to": [0.3, 0.2, 0]}, "on one line"),
    ],
)
def test_a_bad_path_is_refused_before_the_run(robot, start, reference, message):
    with pytest.raises(InputError, match=message):
        run(
            {
                "robot": robot,
                "start": start,
                "controller": "position",
                "reference": {"type": "line", **reference},
            }
        )
