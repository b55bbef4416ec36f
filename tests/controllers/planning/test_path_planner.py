"""The path planner, judged by the plant. benchmarks/planning.py has the whole table."""

from itertools import combinations

import numpy as np
import pytest
from cluttered_scenes import CLEARANCE, box_obstacle, caged_part, cluttered_scene, play, touches
from random_arms import random_arm

from armrig.assets.frames import transform
from armrig.controllers.planning import path_planner
from armrig.controllers.planning.path_planner import ik_goals, plan_path, time_path
from armrig.controllers.skills import SkillController, move_around
from armrig.scenarios import run
from armrig.sim import InputError, load_robot
from armrig.sim.model.collision import CollisionModel

UR5 = load_robot("ur5", tool="parallel_gripper")
TCP = UR5.fk(UR5.home)
POST = {"post": {"cylinder": [0.03, 0.4], "position": [0.49, -0.08, 0.2]}}


def distance_from(path, points):
    """Of each point from the lines between the rows of the path."""
    steps, offsets = np.diff(path, axis=0), points[:, None] - path[:-1]
    shares = ((offsets * steps).sum(axis=2) / (steps**2).sum(axis=1)).clip(0, 1)
    return np.linalg.norm(offsets - shares[..., None] * steps, axis=2).min(axis=1)


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_a_path_through_clutter_repeats_and_touches_nothing(seed):
    scene = cluttered_scene(seed)
    path, again = (plan_path(scene.model, scene.start, [scene.goal], CLEARANCE) for _ in range(2))
    assert np.array_equal(path, again)
    assert path[[0, -1]] == pytest.approx(np.array([scene.start, scene.goal]))
    among_boxes = scene.model
    for links in combinations(
        {shape.label for shape in among_boxes.shape_pairs.shapes if "box" not in shape.label}, 2
    ):
        among_boxes = among_boxes.allowing(*links)
    assert among_boxes.first_collision(path, CLEARANCE) is None
    assert touches(scene, play(scene, path)) == []
    if seed == 1:
        assert touches(scene, play(scene, path[[0, -1]]))


def test_a_part_is_lifted_out_of_a_close_nest_and_not_dragged_over_the_table():
    centre = TCP[:3, 3] - (0, 0, 0.03)
    bodies = [
        box_obstacle("part", (0.04, 0.04, 0.08), centre),
        box_obstacle("table", (0.4, 1, 0.02), centre - (0, 0, 0.05)),
        *(
            box_obstacle(f"side{index}", (0.02, 0.02, 0.02), centre + 0.031 * np.array(side) - (0, 0, 0.03))
            for index, side in enumerate([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)])
        ),
    ]
    model = CollisionModel(UR5, bodies).holding("part", UR5.home)
    path = plan_path(model, UR5.home, ik_goals(UR5, transform((0, -0.3, 0)) @ TCP, UR5.home), 0.005)
    assert model.first_collision(path, -1e-4) is None
    moved = UR5.fk(path)[:, :3, 3] - TCP[:3, 3]
    assert moved[-1] == pytest.approx([0, -0.3, 0])
    under_way = np.abs(moved[:, 1] + 0.15) < 0.13
    assert model.first_collision(path[under_way], 0.005) is None


def test_a_refusal_says_what_is_in_the_way(monkeypatch):
    model = CollisionModel(UR5, [box_obstacle("crate", (0.2, 0.2, 0.2), (0.1, 0.5, 0.4))])
    caged, pose = caged_part("ur5")
    with pytest.raises(InputError, match=r"at the goal, the tool is .* mm inside 'crate'"):
        plan_path(model, UR5.home, ik_goals(UR5, pose, UR5.home))
    with pytest.raises(InputError, match="out of reach"):
        plan_path(model, UR5.home, ik_goals(UR5, transform((3, 0, 0)), UR5.home))
    for budget in ("_LINES_TO_NEAREST", "_LINES_TO_ALL", "_LINES_NARROW"):
        monkeypatch.setattr(path_planner, budget, 100)
    with pytest.raises(InputError, match="'cage' stops 'part'"):
        plan_path(caged, UR5.home, ik_goals(UR5, pose, UR5.home))


def test_another_solution_is_taken_if_the_nearest_is_blocked():
    goals = ik_goals(UR5, transform((-0.4, -0.75, -0.1)) @ TCP, UR5.home)
    elbow = UR5.chain.skeleton(goals[:1])[0, 2]
    model = CollisionModel(UR5, [box_obstacle("lamp", (0.05, 0.05, 0.05), elbow)])
    assert not model.is_clear(goals[0])
    assert UR5.fk(plan_path(model, UR5.home, goals)[-1]) == pytest.approx(UR5.fk(goals[0]), abs=1e-9)


@pytest.mark.parametrize("joints", [4, 5, 7])
def test_every_goal_meets_the_pose(joints):
    arm = random_arm(0, joints)
    robot, pose = arm.robot, arm.robot.fk(arm.start)
    goals = ik_goals(robot, pose, np.add(arm.start, 0.3))
    assert len(goals) >= (4 if joints == 7 else 1)
    assert np.abs(robot.fk(goals) - pose).max() < 1e-4


def test_timing_keeps_the_path_and_the_ratings_even_at_a_sharp_corner():
    path = UR5.home + np.array([[0] * 6, [1, 0, 0, 0, 0, 0], [1, 0.5, 0, 0, 0, 2], [1.1, 1, 0, 0, 0, 4]])
    trajectory = time_path(UR5, path, pace=0.5)
    target = trajectory(np.linspace(0, trajectory.end, 4000))
    assert distance_from(path, target.q).max() < 2e-4
    assert target.q[-1] == pytest.approx(path[-1])
    assert not target.dq[[0, -1]].any()
    assert 0.45 < (np.abs(target.dq) / UR5.max_speed).max() <= 0.5
    assert (np.abs(target.ddq) <= 0.25 * UR5.max_acceleration).all()


def test_a_skill_goes_round_a_post():
    goal = transform((0.45, -0.3, 0.312), (np.pi, 0, -np.pi / 2))

    class GoRound(SkillController):
        def script(self, hand):
            arrived = yield from move_around(hand, self.brief["cell"], goal)
            return "arrived" if arrived else "stopped"

    keys = {"robot": {"name": "ur5", "tool": "probe"}, "scene": POST, "duration": 10}
    result = run(keys | {"controller": {"type": GoRound}})
    assert (result.metrics["outcome"], result.metrics["post.peak_force"]) == ("arrived", 0)
    assert result.trace["tcp_pose"][-1, :3] == pytest.approx(goal[:3, 3], abs=1e-3)


def test_the_weld_planners_go_round_a_body_of_the_scene():
    reference = {"type": "reach", "target": [0.45, -0.3, 0.312], "direction": "down", "avoidance": "rrt"}
    keys = {"robot": {"name": "ur5", "tool": "probe"}, "scene": POST, "controller": "position"}
    assert run(keys | {"reference": reference}).metrics["post.peak_force"] == 0
