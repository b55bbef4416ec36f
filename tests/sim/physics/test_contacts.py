"""Contacts, stops and blows, judged by the joint torques, closed forms and SciPy."""

import re

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from random_arms import random_arm
from scipy.integrate import solve_ivp

from armrig.assets.shapes import ball, box
from armrig.assets.urdf import Link, urdf_text
from armrig.controllers import Controller
from armrig.scenarios import run, verify
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import ArmrigError, InputError, load_robot
from armrig.sim.physics.bullet.visuals import visuals_of
from armrig.sim.physics.bullet.world import World

UR5 = load_robot("ur5", tool="probe")
TIP = UR5.fk(UR5.home)[:3, 3]
FLANGE = load_robot("ur5").fk(UR5.home)
INERTIAL = '<inertial><origin xyz="0 0 0.1"/><mass value="0.8"/><inertia ixx="1e-3" iyy="1e-3" izz="1e-3"/></inertial>'


def among(*shapes, friction=0.0, **spring):
    text = urdf_text("blocks", [Link("blocks", shapes=shapes)])
    return {"scene": {"blocks": {"urdf_text": text, "friction": friction, **spring}}, "substeps": 1}


def floor_at(height):
    return box((TIP[0], TIP[1], height - 0.02), (0.2, 0.2, 0.04), "blue")


def tool_of(folder, geometry, height=0.1):
    collision = f'<collision><origin xyz="0 0 {height}"/><geometry>{geometry}</geometry></collision>'
    (folder / "tool.urdf").write_text(f'<robot name="t"><link name="t">{INERTIAL}{collision}</link></robot>')
    return {"urdf": str(folder / "tool.urdf")}


def unexplained(robot, trace, rows):
    """Inverse dynamics less the drives, and Jᵀw for the sensor's w. A row's wrench is the step's before it."""
    for row in rows:
        q, dq, ddq, tau = (trace[name][row] for name in ("q", "dq", "ddq", "tau"))
        yield robot.inverse_dynamics(q, dq, ddq) - tau, trace["wrench"][row + 1] @ robot.jacobian(q)


class Push(Controller):
    """A force at the TCP on top of gravity compensation, with some damping of every joint."""

    force: tuple[float, float, float]
    calming: float = 0

    def control(self, state, target):
        robot, q = self.robot, state.q
        return (
            robot.inverse_dynamics(q, state.dq, -self.calming * state.dq) + self.force @ robot.jacobian(q)[:3]
        )


def test_friction_has_its_sign_on_a_tool_of_one_shape_centred_on_its_mass(tmp_path):
    tool = tool_of(tmp_path, '<sphere radius="0.02"/>') | {"position": [0, 0, 0.12]}
    changes = {"robot.tool": tool, "task.friction": 0.4, "sensor": None, "duration": 10}
    trace, robot, rows = (
        run("ur5-surface-follow", changes).trace,
        load_robot("ur5", tool=tool),
        range(1600, 2000),
    )
    loads = [load for load, _ in unexplained(robot, trace, rows)]
    judged = [np.linalg.solve(robot.jacobian(trace["q"][row]).T, load) for row, load in zip(rows, loads)]
    assert_allclose(trace["wrench_true"][1601:2001], judged, atol=0.05)
    assert trace["wrench_true"][1601:, 1].max() < -10


@pytest.mark.parametrize("rotors", [True, False])
@pytest.mark.parametrize("joints", [3, 4, 5, 6, 7])
def test_in_contact_the_sensor_agrees_with_the_joint_torques_on_any_arm(joints, rotors, tmp_path):
    arm = random_arm(5, joints, rotors, tool_of(tmp_path, '<sphere radius="0.02"/>', 0.25))
    robot = arm.robot
    centre = robot.sensor_chain.pose(np.array(arm.start))[:3] @ [0, 0, 0.25, 1]
    # The way in which the ball moves most freely.
    shift = np.cross(robot.jacobian(arm.start)[3:].T, centre - robot.fk(arm.start)[:3, 3]).T
    outward = np.linalg.svd(robot.jacobian(arm.start)[:3] + shift)[0][:, 0]
    post = ball(centre + (0.02 + 0.02) * outward, 0.02, "blue")
    slanted = 15 * outward + 3 * np.cross(outward, [0.6, 0, 0.8])
    push = {"type": "wrench", "force": slanted.tolist(), "shape": "ramp", "stop": 0.5}
    steady = {"type": "wrench", "force": slanted.tolist(), "start": 0.5}
    law = {"type": "inverse_dynamics", "kp": 100, "kd": 30}
    scenario = {"robot": arm.section, "start": arm.start, "duration": 1.2, "controller": law, "substeps": 2}
    result = run(
        {**scenario, "disturbances": [push, steady], **among(post, friction=0.6, stiffness=2e4, damping=200)}
    )
    loads, felt = np.transpose(list(unexplained(robot, result.trace, range(200, 240))), (1, 0, 2))
    assert result.metrics["peak_arm_force"] == 0
    assert np.linalg.norm(result.trace["wrench_true"][-1, :3] - slanted) > 1  # the post bears a part
    assert_allclose(loads, felt, atol=0.02)


@pytest.mark.parametrize(("name", "joint"), [("ur5", 5), ("weld-arm", 4)])
def test_a_joint_with_a_heavy_rotor_leaves_its_stop_at_once(name, joint):
    robot = load_robot(name)
    start = robot.home.copy()
    start[joint] = robot.upper[joint] - 0.01

    class HoldTheRest(Controller):
        def control(self, state, target):
            held = (400 * (target.q - state.q) - 40 * state.dq) * (np.arange(6) != joint)
            held[joint] = 10 if state.t < 2 - 1e-9 else -10
            return self.robot.inverse_dynamics(state.q, state.dq, held)

    trace = run({"robot": name, "start": start, "duration": 2.3, "controller": {"type": HoldTheRest}}).trace
    assert trace["q"][399, joint] == pytest.approx(robot.upper[joint], abs=1e-3)
    assert robot.upper[joint] - trace["q"][-1, joint] == pytest.approx(10 * 0.3**2 / 2, rel=0.03)


def test_a_torque_step_against_rigid_posts_is_felt_at_once(tmp_path):
    posts = [ball((0.04 * side, 0.02 * side, 0.1), 0.01, "blue").moved(FLANGE) for side in (1, -1)]
    robot = {"name": "ur5", "tool": tool_of(tmp_path, '<box size="0.1 0.02 0.02"/>')}
    step = {"type": "joint_torque", "value": [0, 0, 0, 0, 0, 2], "start": 0.1}
    law = {"type": "pd", "kp": [1200, 1500, 900, 45, 42, 0], "kd": [120, 150, 90, 4.5, 4.2, 0]}
    trace = run(
        {"robot": robot, "duration": 0.5, "controller": law, "disturbances": [step], **among(*posts)}
    ).trace
    assert_allclose(trace["wrench"][30:, 3:] @ FLANGE[:3, 2], -2, rtol=0.02)


def falling(**more):
    surface = among(floor_at(TIP[2] - 0.01), stiffness=2e4, damping=40)
    law = {"type": Push, "force": (0, 0, -10)}
    return {"robot": {"name": "ur5", "tool": "probe"}, "duration": 0.2, "controller": law, **surface, **more}


@pytest.fixture(scope="module")
def true_peak(engine):
    def contact(q, dq):
        depth = TIP[2] - 0.01 - (UR5.fk(q) @ [0, 0, -0.01, 1])[2] + 0.01
        return max(0, 2e4 * depth - 40 * UR5.tip_velocity(q, dq)[2]) * (depth > 0)

    def slope(_, x):
        q, dq = x.reshape(2, 6)
        return [*dq, *np.linalg.solve(UR5.mass_matrix(q), (contact(q, dq) - 10) * UR5.jacobian(q)[2])]

    rows = solve_ivp(slope, (0, 0.2), [*UR5.home, *[0] * 6], max_step=2e-4).y.T
    return max(contact(*row.reshape(2, 6)) for row in rows)


def test_a_blow_that_the_step_shaves_gets_a_note_whose_substeps_mend_it(true_peak):
    coarse = run(falling())
    assert coarse.metrics["peak_force"] < 0.95 * true_peak
    (substeps,) = re.findall(r"too low. About 'substeps: (\d+)'", " ".join(coarse.notes))
    fine = run(falling(substeps=int(substeps)))
    assert fine.metrics["peak_force"] == pytest.approx(true_peak, rel=0.05)
    assert "too low" not in " ".join(fine.notes)


def test_verify_gives_the_peaks_error_and_the_substeps_that_mend_it(true_peak):
    peak = verify(falling()).peak
    assert peak.error == pytest.approx(peak.force / true_peak - 1, abs=0.02)
    assert run(falling(substeps=peak.enough_substeps)).metrics["peak_force"] == pytest.approx(
        true_peak, rel=0.05
    )


def test_a_rigid_blow_is_said_to_have_no_peak():
    scenario = falling(**among(floor_at(TIP[2] - 0.01)), duration=0.12)
    assert "rigid" in " ".join(run(scenario).notes)
    assert verify(scenario, {"substeps": 250}).peak.error is None


def test_a_blow_on_a_link_is_reported_though_the_sensor_is_blind():
    elbow = UR5.chain.skeleton(UR5.home[None])[0, 2:4].mean(axis=0)
    rest = ball(elbow - (0, 0, 0.1), 0.05, "blue")
    law = {"type": Push, "force": (0, 0, -30), "calming": 30}
    result = run(falling(controller=law, duration=1, **among(rest, stiffness=2e4, damping=200)))
    assert result.metrics["peak_force"] == 0
    assert result.metrics["peak_arm_force"] > 40
    assert "arm link was struck" in " ".join(result.notes)
    ((load, _),) = unexplained(UR5, result.trace, [199])
    assert_allclose(result.trace["tau_ext"][-1], load, atol=0.05)
    assert np.abs(load).max() > 5


def socket_mesh(folder, name="socket.stl", closed=True):
    """In millimetres: a bore of radius 7.3 and depth 16, in a face 120 from the sensor."""
    mesh = trimesh.creation.revolve(
        [[0, 0], [32, 0], [32, 120], [7.3, 120], [7.3, 104], [0, 104]], sections=24
    )
    trimesh.Trimesh(mesh.vertices, mesh.faces[0 if closed else 1 :]).export(folder / name)
    return {"name": "ur5", "tool": tool_of(folder, f'<mesh filename="{name}" scale="0.001 0.001 0.001"/>', 0)}


@pytest.mark.parametrize("name", ["socket.stl", "socket.obj", "socket.dae"])
def test_a_meshs_bore_is_hollow_and_its_size_true(name, tmp_path):
    knob = ball((0, 0, 0.13), 0.007, "blue").moved(FLANGE)
    line = {"type": "line", "to": (FLANGE[:3, 3] - (0, 0, 0.02)).tolist(), "speed": 0.02}
    scenario = {"robot": socket_mesh(tmp_path, name), "controller": "inverse_dynamics", "reference": line}
    result = run({**scenario, **among(knob)})
    travel = FLANGE[2, 3] - result.trace["tcp_pose"][:, 2]
    touching = result.trace["wrench_true"].any(axis=1)
    assert travel[touching].min() == pytest.approx(0.13 - 0.007 - 0.104, abs=1e-4)
    assert not any("off its surface" in note for note in result.notes)


def test_a_tools_mesh_with_a_lost_triangle_is_filled_with_a_note(tmp_path):
    scenario = {"robot": socket_mesh(tmp_path, closed=False), "controller": "position", **among(floor_at(0))}
    assert any("socket.stl" in note and "were filled" in note for note in Experiment(scenario).notes)


def test_an_arm_that_starts_inside_a_body_is_refused():
    with pytest.raises(InputError, match=r"'blocks' overlaps the tool by 5 mm"):
        run(falling(**among(floor_at(TIP[2] + 0.005))))
    with pytest.raises(InputError, match="overlaps"):
        Experiment("twistlock-open", {"task.position": [0.5, 0, 0.4]})


def test_a_closed_world_cannot_move_the_next_ones_bodies():
    with World(0.005, UR5.spec.gravity) as closed:
        stale = closed.load(UR5.urdf)
    with World(0.005, UR5.spec.gravity) as world:
        body = world.load(UR5.urdf)
        with pytest.raises(ArmrigError, match="closed"):
            stale.place_joint(0, 1.0)
        assert body.joint_state(0) == (0, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_text_stl_in_a_urdf_collides_and_is_drawn(encoding, tmp_path):
    text = trimesh.creation.box([0.1, 0.1, 0.2]).export(file_type="stl_ascii")
    (tmp_path / "box.stl").write_text(text, encoding=encoding)
    shape = '<geometry><mesh filename="box.stl"/></geometry>'
    mass = '<inertial><mass value="1"/><inertia ixx="0.01" iyy="0.01" izz="0.01"/></inertial>'
    link = f'<link name="box">{mass}<collision>{shape}</collision><visual>{shape}</visual></link>'
    (body := tmp_path / "box.urdf").write_text(f'<robot name="box">{link}</robot>')
    scene = {"box": {"urdf": body, "free": True, "position": [0, 2, -0.895]}}
    dropped = run({"robot": "ur5", "controller": "position", "duration": 0.3, "floor": -1, "scene": scene})
    assert dropped.metrics["box.z"] == pytest.approx(-0.9, abs=2e-4)

    slide = '<parent link="base"/><child link="box"/><axis xyz="0 0 1"/>'
    slide += '<limit lower="-1" upper="1" effort="50" velocity="3"/>'
    (arm := tmp_path / "arm.urdf").write_text(
        f'<robot name="arm"><link name="base"/>{link}<joint name="z" type="prismatic">{slide}</joint></robot>'
    )
    scenario = {"robot": {"urdf": arm}, "controller": "idle", "duration": 0.5, "floor": -0.11}
    assert run(scenario).trace["q"][-1, 0] == pytest.approx(-0.01, abs=0.0015)
    with World(0.005, UR5.spec.gravity) as world:
        ((_, look),) = visuals_of(world.load(Experiment(scenario).robot.urdf))
    assert_allclose(np.ptp(look.vertices, axis=0), [0.1, 0.1, 0.2], atol=1e-6)
    (tmp_path / "box.stl").write_text(text[: len(text) // 2])
    assert any("unreadable" in note for note in Experiment(scenario).notes)
