"""The command planners, judged by closed forms and by PyBullet's own geometry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from armrig.controllers.planning.commands.clearance import Clearance, LinkShape
from armrig.controllers.planning.commands.obstacles import Box, Capsule, segment_distance
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.studies import reach
from armrig.sim import InputError, load_robot
from armrig.sim.physics.bullet.client import bullet

ROBOT = load_robot("weld-arm")
TARGET = np.array([0.02, -0.2, 0.12])


def plan(name, **settings):
    """The joint values after each command, once the commands have been checked against the language."""
    experiment = Experiment(name, {f"reference.{key}": value for key, value in settings.items()})
    degrees = experiment.reference.degrees
    assert np.abs(degrees).max() <= 2
    assert_allclose(degrees * 10, np.rint(degrees * 10), atol=1e-7)
    q = experiment.start + np.radians(np.vstack([0 * degrees[:1], degrees]).cumsum(axis=0))
    assert ((q >= ROBOT.lower - 1e-9) & (q <= ROBOT.upper + 1e-9)).all()
    return q, experiment


def least_gap_in_pybullet(experiment, q):
    """To the scene, and between the forearm or torch and the column or upper arm, five times a command."""
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)
        body, clearances = plant.engine.arm, []
        pairs = [
            (body.links[far], near)
            for far, near in (("forearm", -1), ("torch", -1), ("torch", body.links["upper_arm"]))
        ]
        for place in np.arange(0, len(q) - 0.99, 0.2):
            for name, joint in zip(ROBOT.joint_names, q.T):
                body.place_joint(body.joints[name], np.interp(place, np.arange(len(q)), joint))
            own = [
                bullet.getClosestPoints(body.handle, body.handle, 0.01, *pair, physicsClientId=body.client)
                for pair in pairs
            ]
            clearances += [
                loop.plant.scene.observe()["clearance"],
                *(point[8] for points in own for point in points),
            ]
    return min(clearances)


@pytest.mark.parametrize(
    ("settings", "most"),
    [
        ({}, 63),
        ({"direction": "down"}, 88),
        ({"direction": "down", "method": "closed_form"}, 88),
        ({"method": "planar"}, 88),
    ],
)
def test_reach(settings, most):
    q, _ = plan("weld-reach", **settings)
    pose = ROBOT.fk(q[-1])
    assert len(q) - 1 <= most
    assert np.linalg.norm(pose[:3, 3] - TARGET) <= 0.00019
    if "direction" in settings:
        assert np.degrees(np.arccos(-pose[2, 2])) < 0.3
    if settings.get("method") == "planar":
        assert not q[:, 3].any()


def test_each_plan_is_best_at_its_own_cost():
    paths = [plan("weld-reach", cost=cost)[0] for cost in ("commands", "tip_path", "joint_motion")]
    costs = [
        (
            len(q),
            np.linalg.norm(np.diff(ROBOT.fk(q)[:, :3, 3], axis=0), axis=1).sum(),
            np.abs(np.diff(q, axis=0)).sum(),
        )
        for q in paths
    ]
    assert np.argmin(costs, axis=0).tolist() == [0, 1, 2]


def test_pseudo_inverse_steps_go_straight_and_spare_a_dear_joint():
    end, start = np.array([0.2, 0.3, 0.2]), np.array([0, 0.51, 0.075])
    even, dear = (
        plan("weld-reach", method="pseudo_inverse", target=end, weights=[1, 1, 1, 1, w, 1])[0]
        for w in (1, 10)
    )
    off_line = np.cross(ROBOT.fk(even)[:, :3, 3] - start, (end - start) / np.linalg.norm(end - start))
    assert np.linalg.norm(off_line, axis=1).max() < 0.001
    assert np.ptp(dear[:, 4]) < np.ptp(even[:, 4]) / 3


def from_the_crack(tips):
    z = np.linspace(0.06, 0.1575, 20_001)
    z = 0.1575 - (0.1575 - z) ** 2 / (0.1575 - 0.06)  # denser at the top, where the curve is level
    y = np.sqrt(np.maximum((0.168 - 0.4 * z) ** 2 - (2 * z - 0.21) ** 2, 0))
    return np.array(
        [
            np.linalg.norm(np.column_stack([2 * z, y, z]) - [x, abs(y0), z0], axis=1).min()
            for x, y0, z0 in tips
        ]
    )


@pytest.mark.parametrize(("method", "most"), [("adaptive", 100), ("differential", 100), ("fixed", 180)])
def test_the_crack(method, most):
    q, experiment = plan("weld-crack", method=method)
    ends = 1000 * experiment.reference.seam.curve.points[[0, -1]]
    assert_allclose(ends, [[137.429, -120.323, 68.715], [137.429, 120.323, 68.715]], atol=0.05)
    assert len(q) - 1 <= most
    assert from_the_crack(ROBOT.fk(q)[:, :3, 3]).max() < 0.0005
    assert from_the_crack(ROBOT.fk((q[1:] + q[:-1]) / 2)[:, :3, 3]).max() < 0.001
    assert ROBOT.fk(q)[:, 2, 2].max() < -np.cos(np.radians(0.3))


def test_the_crack_as_played_and_what_is_left_of_it(built_in):
    result = built_in("weld-crack")
    assert result.metrics["success"]
    assert from_the_crack(result.trace["tcp_pose"][::5, :3]).max() < 0.001
    assert 0 < result.metrics["free_direction_gain"] < result.metrics["unreached_length"]
    assert "out of reach" in result.notes[0]


def test_from_home_it_plans_the_way_to_the_crack():
    experiment = Experiment("weld-crack", {"start": None})
    assert experiment.reference.seam.first > 60
    assert (
        least_gap_in_pybullet(experiment, experiment.reference.lattice.joints(experiment.reference.path)) > 0
    )


def test_inside_the_cone():
    q, experiment = plan("weld-inside")
    spots = np.array(experiment.scenario.reference.targets)
    assert_allclose(np.hypot(spots[:, 0] - 0.21, spots[:, 1]), 0.166 - 0.4 * spots[:, 2], atol=1e-5)
    assert np.linalg.norm(ROBOT.fk(q)[:, None, :3, 3] - spots, axis=2).min(axis=0).max() < 0.00025
    assert_allclose(q[-1], ROBOT.home, atol=1e-9)
    assert least_gap_in_pybullet(experiment, q) > 0


SAFE = np.radians([[0, -50, -40, 0, -60, 0], [-70, -50, -40, 0, -60, 0]])


@pytest.mark.parametrize("avoidance", ["backward", "wavefront", "rrt", "safe_path"])
def test_each_avoidance_finds_its_own_way(avoidance):
    q, experiment = plan("weld-obstacle", avoidance=avoidance, safe_path=SAFE.tolist())
    assert not experiment.notes
    assert least_gap_in_pybullet(experiment, q) > 0
    assert least_gap_in_pybullet(experiment, np.linspace(q[0], q[-1], 60)) < 0


def test_rrt_takes_over_and_repeats_by_its_seed():
    (first, experiment), (again, _) = (plan("weld-obstacle", avoidance="safe_path") for _ in range(2))
    assert "RRT-Connect took over" in experiment.notes[0]
    assert_array_equal(first, again)


def box(centre, size):
    return {"type": "box", "centre": centre, "size": size}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"reference.target": [0.9, 0, 0.1]}, "out of reach"),
        ({"reference.target": [0, 0.05, 0.14]}, "out of reach"),
        ({"task.obstacles": [box(TARGET, [0.1, 0.1, 0.1])]}, "walled in"),
        ({"task.obstacles": [box([0, 0.3, 0.14], [0.1, 0.1, 0.1])]}, "starts in collision"),
    ],
)
def test_refusals(overrides, message):
    with pytest.raises(InputError, match=message):
        Experiment("weld-reach", overrides)


def test_planning_has_a_time_limit():
    with pytest.raises(InputError, match="time limit"):
        Experiment("weld-inside", {"reference.time_limit": 0.001})


def test_a_thin_plate_between_a_commands_ends_is_seen():
    plate = Box(type="box", centre=[-0.009, 0.51, 0.09], size=[0.0005, 0.05, 0.02])
    clearance = Clearance(ROBOT, LinkShape(0.004, 0, 0.005), [plate], 0, 0.0005)
    ends = np.array([ROBOT.home, ROBOT.home + np.radians([2, 0, 0, 0, 0, 0])])
    assert (clearance.least(ends) > 0.005).all()
    assert clearance.count_free_moves(ends) == 0


def test_gaps_to_a_post_and_to_the_arm_itself():
    post = Capsule(type="capsule", start=[0.05, 0.3, 0], end=[0.05, 0.3, 0.5], radius=0.01)
    assert Clearance(ROBOT, LinkShape(0.004, 0, 0), [post], 0, 0).least(ROBOT.home[None]) == pytest.approx(
        0.05 - 0.014
    )
    folded = np.radians([[0, -45, -170, 0, -90, 0]])
    assert Clearance(ROBOT, LinkShape(0.004, 0, 0), [], None, 0).least(folded) < 0


@given(st.integers(0, 2**32), st.booleans())
def test_segment_distance_against_brute_force(seed, parallel):
    a, b, c, d = np.random.default_rng(seed).uniform(-1, 1, (4, 3))
    d = c + 0.5 * (b - a) if parallel else d
    sampled = np.linalg.norm(np.linspace(a, b, 300)[:, None] - np.linspace(c, d, 300), axis=2).min()
    assert sampled - 0.01 < segment_distance(a, b, c, d) <= sampled + 1e-12


@pytest.mark.parametrize(
    "reference",
    [
        {"type": "reach", "target": [0.3, -0.25, 0.05], "direction": "down"},
        {"type": "follow", "points": [[0.35, -0.2, 0], [0.38, -0.15, 0.02], [0.36, -0.1, 0]]},
    ],
)
def test_the_teaching_arm_with_its_own_step_and_resolution(reference):
    hull = {"link_radius": 0.045, "tip_radius": 0.035, "step": "1 deg", "resolution": "0.02 deg"}
    post = {"type": "capsule", "start": [0.48, -0.14, 0.22], "end": [0.48, -0.14, 0.5], "radius": 0.02}
    scenario = {
        "robot": {"name": "teaching-arm", "tool": "gripper"},
        "controller": {"type": "inverse_dynamics", "kp": 2500, "kd": 100},
        "reference": reference | hull,
        "task": {"type": "weld", "floor": -0.25, "obstacles": [post]},
    }
    result = run(scenario)
    commands = np.loadtxt(result.files["commands.csv"].splitlines()[1:], delimiter=",")[:, 1:]
    assert result.metrics["success"]
    assert 0.9 < np.abs(commands).max() <= 1
    assert_allclose(commands * 50, np.rint(commands * 50), atol=1e-6)


ELBOW_ARM = {
    "dh": {"convention": "standard", "joints": [{"d": 0.3, "alpha": "90 deg"}, {"a": 0.4}, {"a": 0.3}]}
}


@pytest.mark.parametrize(
    ("robot", "direction"), [(ELBOW_ARM, None), ("package://pybullet_data/kuka_iiwa/model.urdf", "down")]
)
def test_arms_without_a_closed_form_reach_too(robot, direction):
    reference = {"type": "reach", "target": [0.4, 0.2, 0.3], "direction": direction, "tolerance": 0.001}
    found = Experiment({"robot": robot, "controller": "inverse_dynamics", "reference": reference}).reference
    pose = found.lattice.robot.fk(found.lattice.joints(found.path[-1]))
    assert np.linalg.norm(pose[:3, 3] - reference["target"]) <= 0.001
    assert direction is None or pose[2, 2] < -0.999


def test_a_seam_that_lies_between_two_ticks_is_judged():
    reference = {"type": "follow", "points": [[0.01, 0.5, 0.075], [0.01, 0.5, 0.07501]]}
    scenario = {"robot": "weld-arm", "controller": "inverse_dynamics", "reference": reference, "task": "weld"}
    metrics = run(scenario | {"period": 0.0037}).metrics
    assert metrics["seam_commands"] == 0 < metrics["commands"]
    assert 0 < metrics["deviation_between"] < 0.001


def test_the_reach_study():
    tables = reach(cell=0.008).tables
    core = 0.51 * np.cos(np.radians(69)) - 0.065
    assert tables["designs"][0]["core radius (mm)"] == pytest.approx(1000 * core, abs=0.1)
    assert tables["designs"][0]["blind (m³)"] == pytest.approx(4 / 3 * np.pi * core**3, rel=0.05)
    dome = 4 / 3 * np.pi * (0.575**3 - core**3) - np.pi * 0.435**2 * (0.575 - 0.435 / 3)
    assert tables["designs"][0]["reached (m³)"] == pytest.approx(dome, rel=0.01)
    assert [row["core radius (mm)"] < 1 for row in tables["designs"]] == [False, True, True]
    assert [claim["holds"] for claim in tables["claims"]][1:] == ["yes", "yes"]
