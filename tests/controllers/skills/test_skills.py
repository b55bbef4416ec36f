"""Skills, put together as a user would."""

import numpy as np
import pytest

from armrig.assets.frames import transform, z_along
from armrig.assets.shapes import box
from armrig.assets.urdf import Joint, Limits, Link, urdf_text
from armrig.controllers.skills import SkillController, follow, grip, move_to, press, search, touch, wait
from armrig.scenarios import run
from armrig.sim import InputError, load_robot

ROBOT = load_robot("ur5", tool="probe")
HOME = ROBOT.fk(ROBOT.home)
TIP, DOWN = HOME[:3, 3], (0, 0, -1)


def scripted(script, scene=None, tool="probe", sensor=None, **parameters):
    law = type("Scripted", (SkillController,), {"script": lambda self, hand: script(hand)})
    scenario = {
        "robot": {"name": "ur5", "tool": tool},
        "duration": 20,
        "substeps": 1,
        "controller": {"type": law, **parameters},
        "scene": scene or {},
        "sensor": sensor or {},
    }
    return run(scenario)


def table(gap, size=(0.2, 0.2), offset=(0, 0), **keys):
    centre = np.add(TIP, (*offset, -gap - 0.01))
    return {"box": [*size, 0.02], "position": centre.tolist(), "friction": 0.2, **keys}


@pytest.mark.parametrize(
    "surface", [{}, {"stiffness": 1e6}, {"stiffness": 2e4}], ids=["rigid", "stiff", "soft"]
)
def test_a_press_settles_at_its_force_without_chatter(surface):
    def script(hand):
        assert (yield from touch(hand, DOWN, 0.02))
        assert (yield from press(hand, DOWN, 0.02, force=15))
        for _ in range(200):
            yield hand.give(np.array([0, 0, -15, 0, 0, 0]))

    result = scripted(script, {"table": table(0.005, **surface)})
    assert result.trace["wrench_true"][-60:, 2] == pytest.approx(15, abs=0.5)
    assert result.metrics["peak_force"] < 30


@pytest.mark.parametrize("noise", [0, 2])
def test_taring_measures_the_noise_and_finds_the_zero(noise):
    def script(hand):
        assert hand.force_noise == pytest.approx(noise, rel=0.2, abs=1e-6)
        readings = []
        for still in wait(hand, 5):
            yield still
            readings.append([hand.wrench[:3], hand.mean_wrench[:3]])
        raw, mean = np.swapaxes(readings, 0, 1)
        assert np.abs(raw.mean(axis=0)).max() < 0.4
        assert mean.std(axis=0).max() < 0.01 * hand.force_limit + 0.1
        assert np.array_equal(raw, mean) == (noise == 0)
        return "done"

    metrics = scripted(script, sensor={"force_noise": noise, "bias": [3, -4, 2, 0, 0, 0]}).metrics
    assert metrics["outcome"] == "done", metrics["message"]


def test_noise_is_not_taken_for_a_contact():
    def script(hand):
        assert (yield from move_to(hand, transform((0.05, 0, 0)) @ HOME))
        return str((yield from touch(hand, DOWN, 0.02)))

    result = scripted(
        script, {"table": table(0.01, stiffness=2e4)}, sensor={"force_noise": 2}, force_limit=25
    )
    assert result.metrics["outcome"] == "True", result.metrics["message"]
    assert 3 < result.metrics["peak_force"] < 15


def test_a_touch_ends_where_there_is_nothing():
    def script(hand):
        return "touched" if (yield from touch(hand, (1, 0, 0), 0.01)) else "free"

    result = scripted(script)
    assert result.metrics["outcome"] == "free"
    assert result.trace["tcp_pose"][-1, :3] == pytest.approx(np.add(TIP, (0.01, 0, 0)), abs=5e-4)


@pytest.mark.parametrize(("offset", "arrives"), [((0.05, -0.05, 0.1), True), ((0.8, 0, 0), False)])
def test_a_move_says_whether_it_arrived(offset, arrives):
    goal = transform(offset) @ HOME @ transform(rpy=(0.4, 0.2, 0))

    def script(hand):
        return str((yield from move_to(hand, goal)))

    result = scripted(script)
    assert result.metrics["outcome"] == str(arrives)
    assert np.allclose(ROBOT.fk(result.trace["q"][-1]), goal, atol=1e-3) == arrives


@pytest.mark.parametrize(("radius", "found"), [(0.02, True), (0.003, False)])
def test_a_search_finds_a_slot_within_its_radius(radius, found):
    def script(hand):
        yield from touch(hand, DOWN, 0.02)
        return str((yield from search(hand, radius, pitch=0.006, drop=0.0015)))

    slot = {"near": table(0.002, offset=(-0.094, 0)), "far": table(0.002, offset=(0.128, 0))}
    assert scripted(script, slot).metrics["outcome"] == str(found)


def test_a_drifting_hand_keeps_its_place_on_a_moving_part():
    def script(hand):
        hand.drift = np.array([0.02, 0, 0.01])
        yield from wait(hand, 1)
        hand.drift = None
        yield from wait(hand, 0.2)
        assert hand.position == pytest.approx(TIP, abs=2e-4)

    assert scripted(script).trace["tcp_pose"][-1, :3] == pytest.approx(np.add(TIP, (0.02, 0, 0.01)), abs=2e-4)


def test_it_gives_up_over_the_limit():
    def script(hand):
        yield from press(hand, DOWN, 0.02, force=30)
        return "done"

    result = scripted(script, {"table": table(0.002, stiffness=2e4)}, force_limit=20)
    assert result.metrics["outcome"] == "too_much_force"
    assert abs(result.trace["wrench_true"][-1, 2]) < 2


def test_a_direction_must_have_a_length():
    with pytest.raises(InputError, match="a direction is three numbers"):
        next(touch(None, (0, 0, 0), 0.01))


def test_it_follows_a_rail_that_runs_20_degrees_off_the_guess():
    knob, rail = box((0, 0, 0), (0.02, 0.02, 0.02), "steel"), z_along((0.94, 0, 0.34))
    slide = Joint("slide", "rail", "knob", rail, "prismatic", Limits(0, 0.3, 100, 1))
    links = [Link("rail"), Link("knob", knob.solid(1), [knob.moved(np.linalg.inv(rail))])]
    centre = load_robot("ur5", tool="parallel_gripper").fk(ROBOT.home)[:3, 3]
    drawer = {"urdf_text": urdf_text("drawer", links, [slide]), "position": centre.tolist(), "stiffness": 5e4}

    def script(hand):
        hand.state.grip(0.026)
        yield from wait(hand, 0.5)
        # Each pad sinks in by its force over the stiffness of four points.
        assert (yield from grip(hand, 0, 100)) == pytest.approx(0.02 - 2 * 100 / (4 * 5e4), abs=2e-4)
        return str((yield from follow(hand, (1, 0, 0), 0.1)))

    scene = {"drawer": {**drawer, "damping": 100, "joints": {"slide": {"friction": 5}}}}
    metrics = scripted(script, scene, "parallel_gripper", lever=0.2).metrics
    assert metrics["outcome"] == "True", metrics["message"]
    assert metrics["drawer.slide"] == pytest.approx(0.1, abs=0.003)
    assert metrics["peak_force"] < 20


@pytest.mark.parametrize(("engine", "sense", "angle"), [("pybullet", 1, np.pi / 2), ("mujoco", -1, 3.5)])
def test_a_valve_is_turned_about_the_tcp_with_the_torque_of_its_friction_and_damping(engine, sense, angle):
    pytest.importorskip(engine)
    friction, damping = 1.5, 0.1
    valve = f"""<robot name="valve"><link name="base"/><link name="wheel">
      <inertial><mass value="0.5"/><inertia ixx="8e-4" iyy="8e-5" izz="8e-4" ixy="0" ixz="0" iyz="0"/></inertial>
      <collision><geometry><box size="0.03 0.14 0.03"/></geometry></collision></link>
      <joint name="stem" type="continuous"><parent link="base"/><child link="wheel"/><axis xyz="0 0 1"/>
      <dynamics friction="{friction}" damping="{damping}"/></joint></robot>"""

    class Turn(SkillController):
        def script(self, hand):
            hand.state.grip(0, 60)
            yield from wait(hand, 1)
            return (
                "turned"
                if (yield from follow(hand, [0, 0, 0, 0, 0, sense], angle=angle, speed=0.15))
                else "stalled"
            )

    robot = load_robot("ur5", tool="parallel_gripper")
    body = {"urdf_text": valve, "position": robot.fk(robot.home)[:3, 3], "stiffness": 5e4, "friction": 0.8}
    scenario = {"robot": robot, "engine": engine, "duration": 20, "substeps": 5, "scene": {"valve": body}}
    result = run({**scenario, "controller": {"type": Turn, "lever": 0.15}})
    trace, stem = result.trace, sense * result.trace["valve.stem"]
    assert result.metrics["outcome"] == "turned"
    assert abs(trace["q"][-1, 5] - trace["q"][0, 5]) == pytest.approx(angle, abs=0.01)
    # In PyBullet a loaded grasp creeps, so the valve lags the tool.
    assert stem[-1] == pytest.approx(angle, rel=0.04 if engine == "pybullet" else 0.005)
    turning = (stem > 0.2 * angle) & (stem < 0.8 * angle)
    expected = friction + damping * np.gradient(stem, trace["t"])[turning].mean()
    assert -sense * trace["wrench_true"][turning, 5].mean() == pytest.approx(expected, rel=0.03)
