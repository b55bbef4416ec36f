"""The collision model, judged by closed forms."""

import numpy as np
import pytest
import trimesh
from cluttered_scenes import box_obstacle

from armrig.assets.frames import transform
from armrig.assets.shapes import ball, box
from armrig.assets.urdf import Joint, Limits, Link, urdf_text
from armrig.sim import InputError, load_robot
from armrig.sim.model.collision import CollisionModel, Obstacle

UR5 = load_robot("ur5", tool="parallel_gripper")
TCP = UR5.fk(UR5.home)


@pytest.fixture
def pendulum(tmp_path):
    """Loads an arm whose first joint turns these shapes about z. Its second joint is 1 m out along x."""

    def load(*shapes):
        mass, limits = ball((0, 0, 0), 0.1, "blue").solid(1), Limits(-3, 3, 10, 1)
        links = [Link("base"), Link("bob", mass, shapes), Link("end", mass)]
        joints = [
            Joint("first", "base", "bob", np.eye(4), "revolute", limits),
            Joint("second", "bob", "end", transform((1, 0, 0)), "revolute", limits),
        ]
        (path := tmp_path / "arm.urdf").write_text(urdf_text("arm", links, joints))
        return load_robot(path)

    return load


def test_a_path_of_two_rows_cannot_step_over_a_thin_wall(pendulum):
    wall = box_obstacle("wall", (0.4, 1e-5, 0.4), (1, 0, 0))
    model = CollisionModel(pendulum(ball((1, 0, 0), 0.001, "blue")), [wall])
    assert model.nearest([-0.1, 0]) == (pytest.approx(np.sin(0.1) - 0.001005), "link 'bob'", "'wall'")
    for clearance in (0, 0.05):
        hit = model.first_collision([[-2, 0], [-1, 0], [1.37, 0]], clearance)
        assert hit.row == 1
        assert hit.q[0] == pytest.approx(-np.arcsin(clearance + 0.001), abs=2e-4)
    assert model.ignoring("wall").first_collision([[-1, 0], [1.37, 0]]) is None
    with pytest.raises(InputError, match="wall"):
        model.ignoring("wal")


def test_a_link_with_no_shape_is_a_rod_with_a_note(pendulum):
    model = CollisionModel(pendulum(), [Obstacle.of_shapes("ball", [ball((0.5, 0.3, 0), 0.1, "blue")])])
    assert model.nearest([0, 0]).distance == pytest.approx(0.3 - 0.1 - 0.02)
    assert [each.code for each in model.diagnostics] == ["missing_shapes"]


def test_a_mesh_keeps_its_hole(pendulum, tmp_path):
    trimesh.creation.annulus(0.1, 0.2, 0.05, sections=16).export(path := tmp_path / "ring.stl")
    shape = f'<collision><geometry><mesh filename="{path}"/></geometry></collision>'
    ring = Obstacle(
        "ring", f'<robot name="ring"><link name="ring">{shape}</link></robot>', transform((1, 0, 0))
    )
    model = CollisionModel(pendulum(ball((1, 0, 0), 0.01, "blue")), [ring])
    assert model.nearest([0, 0]).distance == pytest.approx(0.1 * np.cos(np.pi / 16) - 0.01, abs=2e-4)
    assert not model.is_clear([0.15, 0])


def test_an_obstacles_joint_moves_its_link(pendulum):
    links = [Link("frame"), Link("drawer", shapes=[box((0, 0, 0), (0.2, 0.2, 0.2), "blue")])]
    urdf = urdf_text("chest", links, [Joint("slide", "frame", "drawer", np.eye(4), "prismatic")])
    chest = Obstacle("chest", urdf, transform((1, 0, 0)), {"slide": 0.5})
    model = CollisionModel(pendulum(ball((1, 0, 0), 0.01, "blue")), [chest])
    assert model.nearest([0, 0]).distance == pytest.approx(0.39)


def test_the_fingers_close_on_a_part_which_then_moves_with_the_tool():
    part = Obstacle.of_shapes("part", [ball(TCP[:3, 3], 0.015, "blue")])
    table = box_obstacle("table", (0.3, 0.3, 0.1), TCP[:3, 3] - (0, 0, 0.15))
    model = CollisionModel(UR5, [part, table], self_collision=False)
    assert model.with_grip_width(0.04).nearest(UR5.home) == (pytest.approx(0.005), "the tool", "'part'")

    held = model.holding("part", UR5.home).allowing("the tool", "'table'")
    lower = UR5.choose(UR5.ik(transform((0, 0, -0.09)) @ TCP), UR5.home)
    assert held.nearest(lower) == (pytest.approx(-0.005, abs=1e-6), "'part'", "'table'")
    assert held.released(lower).obstacles["part"].pose == pytest.approx(transform((0, 0, -0.09)))
    assert model.held == held.released(lower).held == ()


def test_a_folded_arm_hits_itself():
    folded = UR5.home * [1, 1, 0, 1, 1, 1] + [0, 0, 3.1, 0, 0, 0]
    assert CollisionModel(UR5).is_clear(UR5.home)
    assert not CollisionModel(UR5).is_clear(folded)
    assert CollisionModel(UR5, self_collision=False).is_clear(folded)
